"""Writing files safely: whole or not at all, and CSV in which no text can become a formula."""

import csv
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from judge.errors import JudgeError
from judge.text.display import printable


@contextmanager
def replacing(path: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    """Open a draft that replaces `path` when the block ends well. Line ends are written as given."""
    # A device or a pipe, such as /dev/stdout, is written to and never replaced.
    special = path.exists() and not path.is_file()
    target = draft = path
    if not special:
        target = path.resolve()
        draft = target.with_name(f".judge-{os.getpid()}-{id(path)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "w", encoding=encoding, errors="backslashreplace", newline="") as file:
            yield file
        if not special:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise JudgeError(f"{path}: cannot write: {error.strerror}") from error
    finally:
        if not special and draft.exists():
            draft.unlink()


def inert(cell: object) -> object:
    """Text that a spreadsheet would evaluate gets a leading apostrophe. Numbers pass unchanged."""
    if isinstance(cell, str) and (cell.lstrip()[:1] in set("=+-@＝＋－＠") or cell[:1] in set("\t\r\n")):
        return "'" + cell
    return cell


def _safe(cell: object) -> object:
    """A CSV file may be printed in a terminal, too. Tabs and line breaks stay."""
    if cell is None or isinstance(cell, int | float):
        return cell
    return printable(str(inert(str(cell))).replace("\r\n", "\n"))


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    # Without a byte-order mark, Excel reads UTF-8 as a legacy code page. Text is always quoted, so that
    # a spreadsheet that splits on semicolons finds no cell of its own inside it.
    with replacing(path, encoding="utf-8-sig") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([_safe(cell) for cell in row] for row in rows)
