"""Turning the TeX formulas in a statement into MathML, which a browser shows without a script."""

import re
from html import escape, unescape
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from mdit_py_plugins.dollarmath import dollarmath_plugin

_IN_DOLLARS = re.compile(r"\$(?!\s)[^$]+(?<!\s)\$(?!\d)")  # unlike in "from $5 to $10"
_IN_BRACKETS = re.compile(r"\\\((?P<inline>.+?)\\\)|\\\[(?P<display>.+?)\\\]", re.DOTALL)
_LOOKS_LIKE_TEX = re.compile(r"^\s|\\[A-Za-z]|[\^=]")
# Polygon's marks and then MathJax's, each with whether its formula gets a line of its own.
_MARKS_IN_HTML = (
    (r"\${6}(.+?)\${6}", True),
    (r"\${3}(.+?)\${3}", False),
    (r"\$\$(.+?)\$\$", True),
    (r"\\\[(.+?)\\\]", True),
    (r"\\\((.+?)\\\)", False),
)
_SINGLE_DOLLARS = r"\$(?!\s)([^$<]+)(?<!\s)\$(?!\d)", False
_VERBATIM = re.compile(r"(?is)(<(?:pre|code|script|style)\b.*?</(?:pre|code|script|style)>)")


def formulas_plugin(markdown: MarkdownIt) -> None:
    markdown.use(
        dollarmath_plugin, renderer=_mathml, double_inline=True, allow_labels=False, allow_digits=False
    )
    markdown.inline.ruler.before("escape", "math_in_brackets", _formula_in_brackets)


def _formula_in_brackets(state: StateInline, silent: bool) -> bool:
    r"""In Markdown, `a\[i\]` is also a way to write plain brackets."""
    found = _IN_BRACKETS.match(state.src, state.pos, state.posMax)
    if not found or (found["display"] and not _LOOKS_LIKE_TEX.search(found["display"])):
        return False
    if not silent:
        token = state.push("math_inline" if found["inline"] else "math_inline_double", "math", 0)
        token.content = found["inline"] or found["display"]
    state.pos = found.end()
    return True


def with_bars_kept(markdown: str) -> str:
    """A bar in a formula would end the cell of a table."""

    def in_row(row: re.Match[str]) -> str:
        return _IN_DOLLARS.sub(lambda formula: re.sub(r"(?<!\\)\|", r"\\|", formula[0]), row[0])

    return re.sub(r"(?m)^\|.*", in_row, markdown)


def without_dollars(title: str) -> str:
    return _IN_DOLLARS.sub(lambda formula: formula[0][1:-1], title)


def with_mathml(html: str) -> str:
    """A single dollar marks a formula only in a page that was written for MathJax or KaTeX."""
    marks = list(_MARKS_IN_HTML)
    if re.search("(?i)mathjax|katex", html) and "$$$" not in html:
        marks.append(_SINGLE_DOLLARS)
    formula = re.compile("|".join(pattern for pattern, _ in marks), re.DOTALL)

    def converted(found: re.Match[str]) -> str:
        assert found.lastindex
        _, is_display = marks[found.lastindex - 1]
        return _mathml(unescape(found[found.lastindex]), {"display_mode": is_display})

    parts = _VERBATIM.split(html)  # code is at the odd places
    parts[::2] = [formula.sub(converted, part) for part in parts[::2]]
    return "".join(parts)


def _mathml(formula: str, options: dict[str, Any]) -> str:
    try:
        known = formula.replace("{aligned}", "{align*}")  # the converter has only the second
        return convert(known, display="block" if options["display_mode"] else "inline")
    except Exception:  # the converter raises many kinds, and the formula is still readable as it was typed
        return f"<code>{escape(formula)}</code>"
