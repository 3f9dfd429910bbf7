"""What has changed in a contest, for the event feed and for pages that update themselves."""

import asyncio
import secrets
from array import array
from collections import Counter
from contextlib import suppress
from typing import Any

EVERYONE = "/everyone"  # no username has a slash
JURY = "/jury"
_PARTIAL = "-part"


class ChangeLog:
    """Each entry names an object that changed. A reader looks it up through their own view."""

    def __init__(self) -> None:
        self.types: list[str] = []  # as in the Contest API
        self.objects: list[Any] = []
        # Random, since the gaps in a running number would count the events that a reader may not see.
        self._tokens = array("Q")
        self._epoch = secrets.token_hex(4)
        self._news: Counter[str] = Counter()
        self._changed = asyncio.Event()

    def add(self, type: str, changed: Any = None) -> None:
        self.types.append(type)
        self.objects.append(changed)
        self._tokens.append(secrets.randbits(64))
        self._wake()

    def token(self, position: int, *, is_complete: bool) -> str:
        """For a reader who has had all of this entry, or else only a part of it."""
        return f"{self._tokens[position]:016x}{'' if is_complete else _PARTIAL}"

    def position_after(self, token: str) -> int | None:
        """None for a token that this server has not given out since it started."""
        with suppress(OverflowError, ValueError):
            position = self._tokens.index(int(token.removesuffix(_PARTIAL), 16))
            return position if token.endswith(_PARTIAL) else position + 1
        return None

    def tell(self, *audiences: str) -> None:
        """Note that the pages of these usernames, or of EVERYONE, are out of date. The jury's always are."""
        self._news.update({JURY, *audiences})
        self._wake()

    def version(self, audience: str) -> str:
        return f"{self._epoch}-{self._news[EVERYONE]}-{self._news[audience]}"

    async def wait(self, seconds: float) -> None:
        """Return at the next change, or after this long."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._changed.wait()

    def _wake(self) -> None:
        self._changed.set()
        self._changed.clear()
