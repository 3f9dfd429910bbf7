"""A student's files as highlighted HTML, for the teacher to read."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape

from judge.engine.submission import Code
from judge.grading.cpu_timeout import CpuTimeout
from judge.text import decode, printable

LONGEST_SHOWN = 200_000  # bytes of all the files of one student
_BATCH = 25  # students for each child process, which has to load the lexers again


def highlighted(codes: Sequence[Code]) -> Iterator[dict[str, str]]:
    """For each of these, safe HTML by file name."""
    with CpuTimeout(__name__, "pygments.lexers") as timeout:
        for start in range(0, len(codes), _BATCH):
            batch = codes[start : start + _BATCH]
            yield from as_html([texts_of(code.files, getattr(code, "main", "")) for code in batch], timeout)


def as_html(batch: Sequence[Mapping[str, str]], timeout: CpuTimeout) -> list[dict[str, str]]:
    try:
        return timeout.call(_highlight, batch)
    except Exception:  # a lexer can take very long on odd text, which is then shown without colours
        return [{name: f"<pre>{escape(text)}</pre>" for name, text in texts.items()} for texts in batch]


def texts_of(files: Mapping[str, bytes], main: str) -> dict[str, str]:
    """By file name, with the main file first."""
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
    return texts


def highlighting_css() -> str:
    from pygments.formatters import HtmlFormatter

    light, dark = (
        "\n".join(HtmlFormatter(style=style).get_token_style_defs(".highlight"))
        for style in ("default", "github-dark")
    )
    return (
        f"@media not (prefers-color-scheme: dark) {{{light}}} @media (prefers-color-scheme: dark) {{{dark}}}"
    )


def _highlight(batch: Sequence[Mapping[str, str]]) -> list[dict[str, str]]:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import TextLexer, find_lexer_class_for_filename

    formatter = HtmlFormatter(linenos="inline")

    def coloured(name: str, text: str) -> str:
        lexer = find_lexer_class_for_filename(name) or TextLexer
        return str(highlight(text, lexer(stripnl=False), formatter))

    return [{name: coloured(name, text) for name, text in texts.items()} for texts in batch]
