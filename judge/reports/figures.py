"""Numbers as people read them."""


def seconds(value: float) -> str:
    return f"{value * 1000:.1f} ms" if value < 0.1 else f"{value:.2f} s"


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


def score(value: float | None, *, mean: bool) -> str:
    """A ranking rule's score. Means have fixed decimals, so that a column of them lines up."""
    if value is None:
        return "-"
    if abs(value) >= 1e12:
        return f"{value:.3g}"
    return f"{value:.4f}" if mean else f"{value:.2f}".removesuffix(".00")
