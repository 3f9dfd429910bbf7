"""Reading the dates and lengths of time that course systems write in words."""

import re
from datetime import datetime, timedelta

from judge.grading.students import folded

# English, German, French, Spanish, Portuguese, Italian, Dutch, Catalan and Swedish, in full or cut short.
_MONTHS = (
    "jan|jän|ene|gen", "feb|fév|fev", "mar|mär|maa|mrt", "apr|avr|abr", "may|mai|mag|mei|maj",
    "jun|juin|giu", "jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|out|ott", "nov", "dec|dez|déc|dic|des",
)  # fmt: skip
# The units of Moodle's language packs, by their length in seconds.
_UNITS = {
    365 * 86400: r"years?|jahre?|ans?|años?|anos?|ann[oi]|jaar|jaren|anys?|ani|år|yıl|г|рік|роки|年|년",
    86400: r"d|days?|tage?|jours?|d[ií]as?|dies|giorn[oi]|dag(en|ar)?|zi(le)?|egun|gün|день|дн(ів)?|日|天|일",
    3600: r"h|hours?|stunden?|heures?|hor(as?|es)|or[aeă]|uur|uren|timm(e|ar)|ordu|saat|ч|час|годин[аи]"
    r"|時間|小时|시간?",
    60: r"m|min\w*|dk|мин|хв|分钟?|분",
    1: r"s|se[ckg]\w*|sn|сек|秒|초",
}
_AMOUNT = re.compile(r"(\d{1,6}(?:\.\d+)?)\s*([^\W\d]*)")
_CLOCK = re.compile(r"(?<!\d)(\d{1,2})[:_h]?(\d\d)\s*(?:([ap])\.? ?m\.?)?\s*$")


def read_duration(text: str) -> timedelta | None:
    """The sum of amounts such as `2 days 3 hours`. None unless every number has a known unit."""
    seconds = []
    for amount, word in _AMOUNT.findall(folded(text)):
        units = [length for length, words in _UNITS.items() if re.fullmatch(words, word)]
        if not units:
            return None
        seconds.append(float(amount) * units[0])
    return timedelta(seconds=sum(seconds)) if seconds else None


def read_time(text: str) -> datetime | None:
    """A time such as `2026-03-01-21-26-00`, `Mar 1, 2026 926 PM` or `Sunday, 1 March 2026, 21:26`.

    None if it is in any other form. In `1/3/2026`, for example, the month could be either number.
    """
    text = folded(text)
    try:
        if re.fullmatch(r"\d{4}(-\d\d){5}", text):
            return datetime.strptime(text, "%Y-%m-%d-%H-%M-%S")
        if re.match(r"\d{4}-\d\d-\d\d \d", text):
            return datetime.fromisoformat(text)
        return _time_in_words(text)
    except ValueError:
        return None


def _time_in_words(text: str) -> datetime | None:
    date = re.search(r"(?:(\d{1,2})\.? (?:de |d['’])?(\w+)\.?|(\w+)\.? (\d{1,2})),? (?:del? )?(\d{4})", text)
    if not date:
        return None
    clock = _CLOCK.search(text[date.end() :])
    months = [number for number, start in enumerate(_MONTHS, 1) if re.match(start, date[2] or date[3])]
    if not clock or not months or "marras" in text:  # Finnish November starts like March
        return None
    hour = int(clock[1])
    if clock[3]:
        hour = hour % 12 + (12 if clock[3] == "p" else 0)
    return datetime(int(date[5]), months[0], int(date[1] or date[4]), hour, int(clock[2]))
