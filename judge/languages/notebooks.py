"""A Jupyter notebook as a Python script: its code cells in order, without magics."""

import ast
import json
import re
import warnings

from judge.errors import JudgeError
from judge.text import decode

_CELL_MAGIC = re.compile(r"\s*%%(\w+).*")
_MAGICS_AROUND_PYTHON = ("time", "timeit", "capture", "prun")
_TIMED_STATEMENT = re.compile(r"^([ \t]*(?:[\w, ]+= *)?)%time +", re.MULTILINE)
# %magic, !command, `name = !command`, a request for help, and `pip install` without its sign
_LINE_MAGIC = re.compile(
    r"^([ \t]*)(?:(?:[\w, ]+= *)?(?:%[A-Za-z]|!(?!=))|\?|[\w.]+\?+[ \t]*$"
    r"|(?:pip|conda) install )(?:.*\\\n)*.*",
    re.MULTILINE,
)


def is_notebook(name: str) -> bool:
    return name.lower().endswith(".ipynb")


def script_of(name: str, data: bytes) -> bytes:
    """Raises JudgeError if the file is not a notebook."""
    try:
        cells = json.loads(decode(data))["cells"]
        sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    except (KeyError, RecursionError, TypeError, ValueError):
        raise JudgeError(f"{name}: this notebook is damaged; open it in Jupyter and save it again") from None
    return "".join(_without_magics(source) + "\n" for source in sources).encode(errors="replace")


def _without_magics(cell: str) -> str:
    if magic := _CELL_MAGIC.match(cell):
        cell = cell[magic.end() :] if magic[1] in _MAGICS_AROUND_PYTHON else ""
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse(cell)
    except (MemoryError, RecursionError, SyntaxError, ValueError):
        return _LINE_MAGIC.sub(r"\1pass", _TIMED_STATEMENT.sub(r"\1", cell))
    return cell  # a line of plain Python may start with % too
