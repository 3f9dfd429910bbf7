"""Finding a problem's statement, and turning Markdown or HTML into what a page may safely hold."""

import base64
import glob
import logging
import mimetypes
import re
from functools import lru_cache
from html import escape
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import nh3
from markdown_it import MarkdownIt
from mdit_py_plugins.footnote import footnote_plugin

from judge.errors import JudgeError
from judge.server.formulas import formulas_plugin, with_bars_kept, with_mathml, without_dollars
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
_POLYGON_HEADING = re.compile(r'<div class="section-title">([^<]*)</div>', re.IGNORECASE)
_FRONT_MATTER = re.compile(r"(?s)---\s*\n[\w-]+:.*?\n---[ \r]*(?:\n|$)")
_TAGS = nh3.ALLOWED_TAGS | _MATHS_TAGS
_REMOVED_TAGS = {"script", "style", "title"}


def find_statement(folder: Path) -> Path | None:
    for place in (*_PLACES, glob.escape(folder.name)):
        for suffix in SUFFIXES[:-1]:
            any_case = re.sub(
                "[A-Za-z]", lambda letter: f"[{letter[0]}{letter[0].swapcase()}]", place + suffix
            )
            if found := sorted(folder.glob(any_case)):
                return found[0]
    return None


def is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"


def heading_of(path: Path) -> str:
    """The title with which a Markdown statement begins, if it has one."""
    title = _title_and_body(read_text(path, MAX_BYTES))[0] if path.suffix.lower() == ".md" else ""
    return without_dollars(title)


def _title_and_body(markdown: str) -> tuple[str, str]:
    """The title is in a first heading, or else in YAML front matter."""
    title = ""
    if front_matter := _FRONT_MATTER.match(markdown):
        stated = re.search(r"(?m)^title: *(.+)", front_matter[0])
        title, markdown = stated[1].strip("\"' \r") if stated else "", markdown[front_matter.end() :]
    if heading := re.match(r"\s*# +(.+)", markdown):
        title, markdown = heading[1].strip(" #\r"), markdown[heading.end() :]
    return title, markdown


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
            _, body = _title_and_body(text)  # the page has the title already
            html = _from_markdown(_with_svg_as_pictures(body, path))
        case ".txt":
            html = f"<pre>{escape(text)}</pre>"
        case _:
            html = _POLYGON_HEADING.sub(r"<h2>\1</h2>", with_mathml(_with_svg_as_pictures(text, path)))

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
    markdown.use(formulas_plugin)
    for rule in ("html_inline", "html_block"):
        markdown.add_render_rule(rule, lambda _, tokens, index, *rest: _known_html(tokens[index].content))

    return str(markdown.render(with_bars_kept(text)))


def _known_html(html: str) -> str:
    """In Markdown, `vector<int>` and `a<b and c>d` look like HTML, which cleaning would remove."""

    def escaped(tag: re.Match[str]) -> str:
        has_only_words = tag[2].strip(" /") and "=" not in tag[2]
        return tag[0] if tag[1].lower() in _TAGS | _REMOVED_TAGS and not has_only_words else escape(tag[0])

    return re.sub(r"</?([A-Za-z][\w-]*)([^<>]*)>", escaped, html)


def _with_svg_as_pictures(text: str, path: Path) -> str:
    """Cleaning would remove a drawing. In an `img`, it is shown and can run no script."""

    def as_picture(found: re.Match[str]) -> str:
        svg = found[0]
        if "xmlns=" not in svg.partition(">")[0]:
            svg = f'<svg xmlns="http://www.w3.org/2000/svg"{svg.removeprefix("<svg")}'
        try:
            ElementTree.fromstring(svg)
        except ElementTree.ParseError as error:
            log.warning("%s: an <svg> is left out, because it is not valid XML: %s", path, error)
            return ""
        return f'<img src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'

    return re.sub(r"(?s)<svg\b.*?</svg>", as_picture, text)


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
