"""The server counts time in whole milliseconds. These are its spellings in the Contest API and on pages."""

import re
import time
from datetime import UTC, datetime

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE


def now() -> int:
    return time.time_ns() // 1_000_000


def moment_of(when: datetime) -> int:
    """A time without a zone is local time."""
    return round(when.timestamp() * SECOND)


def iso_time(moment: int) -> str:
    return datetime.fromtimestamp(moment / SECOND, UTC).isoformat(timespec="milliseconds")


def clock_length(length: int) -> str:
    """Such as 1:05:09."""
    hours, rest = divmod(abs(length), HOUR)
    minutes, rest = divmod(rest, MINUTE)
    return f"{'-' if length < 0 else ''}{hours}:{minutes:02}:{rest // SECOND:02}"


def exact_length(length: int) -> str:
    return f"{clock_length(length)}.{abs(length) % SECOND:03}"


def read_length(text: str) -> int | None:
    """Hours and minutes, and perhaps seconds: 5:00, 0:20:00 or -1:05:09.250."""
    found = re.fullmatch(r"(-?)([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9])(?:\.([0-9]{1,9}))?)?", text.strip())
    if not found:
        return None
    sign, hours, minutes, seconds, fraction = found.groups("0")
    length = (
        int(hours) * HOUR + int(minutes) * MINUTE + int(seconds) * SECOND + int(fraction[:3].ljust(3, "0"))
    )
    return -length if sign else length
