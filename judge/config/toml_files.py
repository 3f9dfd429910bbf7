"""Reading a TOML file as people save or paste it, with errors that name the line."""

import re
import tomllib
from pathlib import Path
from typing import Any

from judge.errors import JudgeError
from judge.text import read_text

MAX_BYTES = 1 << 20
MAX_KEY_PARTS = 32  # tomllib takes quadratic time over them

_QUOTED = r""""{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?"""


def read_toml(path: Path) -> dict[str, Any]:
    text = _without_paste_marks(read_text(path, MAX_BYTES))
    _check_keys(path, text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise JudgeError(f"{path}: {error}{_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise JudgeError(f"{path}: a value is nested too deeply or is too long") from None


def place_of(path: Path, key: str) -> str:
    """`file:line` of a top-level key or table."""
    starts = re.compile(rf"""\s*\[*\s*["']?{re.escape(key)}["']?\s*[=.\]]""")
    lines = read_text(path).split("\n")
    return next((f"{path}:{n}" for n, line in enumerate(lines, 1) if starts.match(line)), str(path))


def _check_keys(path: Path, text: str) -> None:
    """Refuse a key of very many parts, such as a.a.a.a."""
    bare = re.sub(f"#.*|{_QUOTED}", lambda found: "\n" * found[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), 1):
        if any(part.count(".") >= MAX_KEY_PARTS for part in re.split("[=,]", line)):
            raise JudgeError(f"{path}:{number}: a key may have at most {MAX_KEY_PARTS} parts")


def _without_paste_marks(text: str) -> str:
    """A web page or a chat adds a code fence and no-break spaces. Those inside quotes are meant."""
    text = re.sub(r"\A(\s*)```\w*(\n.*\n)```\s*\Z", r"\1\2", text, flags=re.DOTALL)
    return re.sub(f"(#.*|{_QUOTED})|[\xa0\u202f\u200b]", lambda found: found[1] or " ", text)


def _hint(text: str, message: str) -> str:
    number = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(number[1]) - 1 if number else -1]
    if re.search("[“”‘’„]", line):
        return "; use straight quotes instead of curly ones"
    if "\\" in line:
        return "; write paths with / instead of \\"
    if re.search(r"=\s*\d+,\d+\s*$", line):
        return "; write decimals with a point"
    if re.search(r"=\s*(True|False|TRUE|FALSE)\b", line):
        return "; write true and false in lower case"
    if re.search(r"=\s*\d+:\d+\s*(#.*)?$", line):
        return "; a length of time needs quotes around it"
    if re.search(r"=\s*\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?!:)", line):
        return "; a time needs its seconds, as in 10:00:00"
    return "; text needs quotes around it" if re.search(r"=\s*\[?\s*[^\W\d]", line) else ""
