"""Writing the folder of a problem that Competitive Companion sent. No file is ever replaced."""

import json
import logging
import re
from itertools import count
from pathlib import Path

from judge.config.merge import CONFIG_NAME
from judge.problems.standard.companion import Problem
from judge.text import printable, read_text

log = logging.getLogger(__name__)

LONGEST_NAME = 60  # characters, of which each may take four of the 255 bytes that a name can have


def save_problem(problem: Problem, top: Path, template: Path | None) -> Path:
    """Write TOP/CONTEST/PROBLEM, and return it."""
    folder = _folder_for(problem, top)
    (folder / "tests").mkdir(parents=True, exist_ok=True)
    _write_new(folder / CONFIG_NAME, _settings(problem).encode())
    for name, content in problem.sample_files("tests/sample-").items():
        if not _write_new(folder / name, content) and (folder / name).read_bytes() != content:
            log.warning("%s differs from the sample that was sent, and is kept as it is", folder / name)
    # The user may have renamed their solution since the problem was first sent.
    if template and not any(file.suffix == template.suffix for file in folder.iterdir() if file.is_file()):
        _write_new(folder / f"solution{template.suffix}", template.read_bytes())
    return folder


def _folder_for(problem: Problem, top: Path) -> Path:
    """The folder that the problem already has, or else a new one. Two problems may have one name."""
    contest, name = top / _plain(problem.group), _plain(problem.name) or "problem"
    folders = (contest / (name if n == 1 else f"{name}-{n}") for n in count(1))
    return next(folder for folder in folders if _is_free_for(problem, folder))


def _is_free_for(problem: Problem, folder: Path) -> bool:
    if folder.is_symlink() or folder.is_file():
        return False
    settings = folder / CONFIG_NAME
    return not settings.exists() or _heading(problem) in read_text(settings)


def _plain(name: str) -> str:
    """Only letters, digits, _ and -, so that the name is neither a path nor a flag."""
    return "-".join(re.findall(r"\w+", name))[:LONGEST_NAME].rstrip("-")


def _heading(problem: Problem) -> str:
    lines = (printable(text[:300], one_line=True).strip() for text in (problem.name, problem.url))
    return "".join(f"# {line}\n" for line in lines if line)


def _settings(problem: Problem) -> str:
    values = {
        "time_limit": problem.time_limit,
        "memory_limit": problem.memory_limit,
        "input_file": problem.interface.input_file,
        "output_file": problem.interface.output_file,
    }
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items() if value]
    return _heading(problem) + "".join(lines)


def _write_new(path: Path, content: bytes) -> bool:
    """Whether the file was written, which it is not if it exists."""
    try:
        with open(path, "xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    return True
