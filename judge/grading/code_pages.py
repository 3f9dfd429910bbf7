"""A student's files as highlighted HTML, for the teacher to read."""

from collections.abc import Mapping
from contextlib import suppress
from html import escape

from judge.grading.cpu_timeout import CpuTimeout
from judge.text import decode, printable

LONGEST_SHOWN = 200_000  # bytes of all the files of one student


def highlighted_files(files: Mapping[str, bytes], main: str, timeout: CpuTimeout) -> dict[str, str]:
    """Safe HTML by file name, with the main file first."""
    texts, room = {}, LONGEST_SHOWN
    for name in sorted(files, key=lambda name: (name != main, name)):
        data = files[name]
        text = decode(data[:room])
        if "\0" in text:
            texts[name] = "(This file is not text.)"
            continue
        texts[name] = printable(text.replace("\r\n", "\n").expandtabs(4))
        if len(data) > room:
            texts[name] += "\n(The rest is not shown.)"
        room = max(room - len(data), 0)
    with suppress(Exception):  # a lexer can take very long on odd text, which is then shown without colours
        return timeout.call(_highlight, texts)
    return {name: f"<pre>{escape(text)}</pre>" for name, text in texts.items()}


def highlighting_css() -> str:
    from pygments.formatters import HtmlFormatter

    light, dark = (
        "\n".join(HtmlFormatter(style=style).get_token_style_defs(".highlight"))
        for style in ("default", "github-dark")
    )
    return (
        f"@media not (prefers-color-scheme: dark) {{{light}}} @media (prefers-color-scheme: dark) {{{dark}}}"
    )


def _highlight(texts: Mapping[str, str]) -> dict[str, str]:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import TextLexer, find_lexer_class_for_filename

    formatter = HtmlFormatter(linenos="inline")
    pages = {}
    for name, text in texts.items():
        lexer = find_lexer_class_for_filename(name) or TextLexer
        pages[name] = highlight(text, lexer(stripnl=False), formatter)
    return pages
