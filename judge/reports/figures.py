"""Numbers as people read them."""

import math


def seconds(value: float) -> str:
    if 0 < abs(value) < 0.000995:
        return f"{significant(value * 1000, 2)} ms"
    return f"{value * 1000:.1f} ms" if abs(value) < 0.1 else f"{value:.2f} s"


def significant(value: float, digits: int, decimals: int = 0) -> str:
    """With at least this many significant digits, and an exponent only where it would be very long."""
    if not 1e-6 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(decimals, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def percent(share: float) -> str:
    """Only all is 100%, and only none is 0%."""
    whole = round(100 * share)
    if whole == 100 and share < 1:
        return ">99%"
    if whole == 0 and share > 0:
        return "<1%"
    return f"{whole}%"


def number(value: float | None) -> str:
    """At least three significant digits."""
    if value is None:
        return "-"
    if 100 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.3g}"


def score(value: float | None, digits: int = 4, decimals: int = 0) -> str:
    """A score without a unit. A whole number has no decimals."""
    if value is None:
        return "-"
    text = significant(value, digits, decimals)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
