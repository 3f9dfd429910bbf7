"""Finding a problem's statement, and turning Markdown or HTML into what a page may safely hold."""

import base64
import logging
import mimetypes
import re
from functools import lru_cache
from html import escape, unescape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin

from judge.errors import JudgeError
from judge.text import read_text

log = logging.getLogger(__name__)

SUFFIXES = (".md", ".html", ".htm", ".pdf", ".txt")
MAX_BYTES = 4 << 20  # of a text, and of each picture

# Ours, then Kattis's, DOMjudge's and Polygon's. A README is not among them: it may explain the solution.
_PLACES = (
    "statement", "statement/problem.en", "statement/problem", "problem_statement/problem.en",
    "problem_statement/problem", "problem.en", "problem", "statement/problem.*",
    "problem_statement/problem.*", "statements/.pdf/english/problem", "statements/.html/english/problem",
    "statements/.pdf/*/problem", "statements/.html/*/problem", "statements/english/statement",
    "statements/*/statement", "statements/*/problem",
)  # fmt: skip
_MATHS_TAGS = {
    "math", "menclose", "mfrac", "mi", "mn", "mo", "mover", "mpadded", "mphantom", "mroot", "mrow", "mspace",
    "msqrt", "mstyle", "msub", "msubsup", "msup", "mtable", "mtd", "mtext", "mtr", "munder", "munderover",
}  # fmt: skip
_MATHS_ATTRIBUTES = {
    "accent", "columnalign", "display", "displaystyle", "fence", "form", "linethickness", "lspace",
    "mathvariant", "maxsize", "minsize", "movablelimits", "rspace", "scriptlevel", "stretchy", "width",
}  # fmt: skip
_POLYGON_MATHS = re.compile(r"(\${6}|\${3})(.+?)\1", re.DOTALL)
_POLYGON_HEADING = re.compile(r'<div class="section-title">([^<]*)</div>', re.IGNORECASE)
_TIGHT_FORMULA = re.compile(r"\$(?!\s)[^$]+(?<!\s)\$(?!\d)")
_TAGS = nh3.ALLOWED_TAGS | _MATHS_TAGS
_REMOVED_TAGS = {"script", "style", "title"}


def find_statement(folder: Path) -> Path | None:
    for place in _PLACES:
        for suffix in SUFFIXES[:-1]:
            if found := sorted(folder.glob(place + suffix)):
                return found[0]
    return None


def is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"


def heading_of(path: Path) -> str:
    """The title with which a Markdown statement begins, if it has one."""
    found = path.suffix.lower() == ".md" and re.match(r"\s*# +(.+)", read_text(path, MAX_BYTES))
    return _TIGHT_FORMULA.sub(lambda formula: formula[0][1:-1], found[1].strip(" #")) if found else ""


def statement_html(path: Path) -> str:
    """A statement that is corrected during the contest is read again."""
    try:
        return _rendered(path, path.stat().st_mtime_ns)
    except OSError as error:
        raise JudgeError(f"{path}: {error.strerror}") from None


@lru_cache(maxsize=128)
def _rendered(path: Path, changed_at: int) -> str:
    text = read_text(path, MAX_BYTES)
    match path.suffix.lower():
        case ".md":
            html = _from_markdown(re.sub(r"\A\s*# +.+", "", text))  # the page has the title already
        case ".txt":
            html = f"<pre>{escape(text)}</pre>"
        case _:
            html = _POLYGON_MATHS.sub(
                lambda found: _mathml(unescape(found[2]), {"display_mode": len(found[1]) == 6}), text
            )
            html = _POLYGON_HEADING.sub(r"<h2>\1</h2>", html)

    def embed_pictures(tag: str, attribute: str, value: str) -> str | None:
        if (tag, attribute) == ("img", "src"):
            picture = _picture(path.parent, value)
            if not picture:
                log.warning(
                    "%s: %.80r is left out; it is no picture of up to 4 MB in this folder", path, value
                )
            return picture
        return None if value.strip().lower().startswith("data:") else value

    return nh3.clean(
        html,
        tags=_TAGS,
        clean_content_tags=_REMOVED_TAGS,
        attributes={**nh3.ALLOWED_ATTRIBUTES, **dict.fromkeys(_MATHS_TAGS, _MATHS_ATTRIBUTES)},
        attribute_filter=embed_pictures,
        url_schemes={"http", "https", "mailto", "data"},
    )


def _from_markdown(text: str) -> str:
    markdown = MarkdownIt("commonmark").enable(["table", "strikethrough"]).use(footnote_plugin)
    markdown.use(
        dollarmath_plugin, renderer=_mathml, double_inline=True, allow_labels=False, allow_digits=False
    )
    for rule in ("html_inline", "html_block"):
        markdown.add_render_rule(rule, lambda _, tokens, index, *rest: _known_html(tokens[index].content))

    def with_bars_kept(row: re.Match[str]) -> str:
        """A bar in a formula would end the table's cell."""
        return _TIGHT_FORMULA.sub(lambda formula: re.sub(r"(?<!\\)\|", r"\\|", formula[0]), row[0])

    return str(markdown.render(re.sub(r"(?m)^\|.*", with_bars_kept, text)))


def _known_html(html: str) -> str:
    """In Markdown, `vector<int>` and `a<b and c>d` look like HTML, which cleaning would remove."""

    def escaped(tag: re.Match[str]) -> str:
        has_only_words = tag[2].strip(" /") and "=" not in tag[2]
        return tag[0] if tag[1].lower() in _TAGS | _REMOVED_TAGS and not has_only_words else escape(tag[0])

    return re.sub(r"</?([A-Za-z][\w-]*)([^<>]*)>", escaped, html)


def _mathml(formula: str, options: dict[str, Any]) -> str:
    try:
        known = formula.replace("{aligned}", "{align*}")  # the converter has only the second
        return convert(known, display="block" if options["display_mode"] else "inline")
    except Exception:  # the converter raises many kinds, and the formula is still readable as it was typed
        return f"<code>{escape(formula)}</code>"


def _picture(folder: Path, source: str) -> str | None:
    """The picture goes into the page, so no route hands out files from a problem's folder."""
    if source.startswith("data:image/"):
        return source
    media_type = mimetypes.guess_type(source)[0] or ""
    try:
        path = (folder / unquote(source)).resolve()
        if not (media_type.startswith("image/") and path.is_relative_to(folder.resolve())):
            return None
        if path.stat().st_size > MAX_BYTES:
            return None
        return f"data:{media_type};base64,{base64.b64encode(path.read_bytes()).decode()}"
    except (OSError, ValueError):
        return None
