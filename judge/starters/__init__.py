"""What `judge new` writes. Each starter runs as it is."""

import logging
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from tempfile import TemporaryDirectory

from judge.errors import JudgeError
from judge.text.folders import walk

log = logging.getLogger(__name__)

_TEMPLATES = Path(__file__).parent
LIVE = "live"  # the one starter that is a folder

# The starters that are made from a rubric. Their modules are slow to import.
ZIPS = {
    "gradescope": "judge.starters.gradescope:autograder_zip",
    "handout": "judge.starters.handout:handout_zip",
}


@dataclass(frozen=True)
class Starter:
    default_name: str
    content: Callable[[Path], bytes]
    next_step: str  # with {path} for the new file


def _template(name: str, path: Path) -> bytes:
    solver = "".join(char if char.isalnum() or char in "-_" else "_" for char in path.stem)
    return (_TEMPLATES / f"{name}.txt").read_bytes().replace(b"$NAME", solver.encode())


def _program(path: Path) -> bytes:
    known = sorted(
        template.name.removeprefix("program")[:-4] for template in _TEMPLATES.glob("program.*.txt")
    )
    if path.suffix not in known:
        raise JudgeError(f"{path}: there are starter programs for {', '.join(known)}")
    return _template(f"program{path.suffix}", path)


def _rubric(path: Path) -> bytes:
    # With a seed that everyone has, a student could work out the shuffled puzzles.
    return _template("rubric.toml", path).replace(b"$SEED", b"%d" % secrets.randbelow(2**62))


def zip_of_rubric(kind: str, rubric: Path | None) -> bytes:
    make_zip: Callable[[Path], bytes] = resolve_name(ZIPS[kind])
    if rubric or Path("rubric.toml").exists():
        return make_zip(rubric or Path("rubric.toml"))
    log.warning("there is no rubric.toml here, so the zip has the starter rubric; --rubric names your own")
    with TemporaryDirectory(prefix="judge-rubric-") as folder:
        return make_zip(write_starter(STARTERS["rubric"], Path(folder)))


STARTERS = {
    "plugin": Starter(
        "my_solver.py", lambda path: _template("plugin.py", path), "judge run {path} dlx -p easy"
    ),
    "program": Starter("solution.py", _program, "judge test {path} -p easy"),
    "contest": Starter(
        "judge.toml", lambda path: _template("contest.toml", path), "judge run --config {path}"
    ),
    "rubric": Starter("rubric.toml", _rubric, "judge grade SUBMISSIONS --rubric {path}"),
    "gradescope": Starter(
        "autograder.zip",
        lambda path: zip_of_rubric("gradescope", None),
        "upload {path} under Configure Autograder",
    ),
    "handout": Starter(
        "handout.zip",
        lambda path: zip_of_rubric("handout", None),
        "give {path} to your students, who unpack it and run judge grade FILE there",
    ),
}


def write_live_contest(folder: Path | None) -> Path:
    """The folder of a contest with two problems. It may exist already, but none of the files may."""
    folder, example = folder or Path("contest"), _TEMPLATES / LIVE
    files = {folder / file.relative_to(example): file for file in walk(example)}
    for path in files:
        if path.exists():
            raise JudgeError(f"{path} already exists; give another folder")
    for path, template in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(template.read_bytes())
    return folder


def write_starter(starter: Starter, path: Path | None) -> Path:
    """`path` may be a folder, or a name without its extension. An existing file is never replaced."""
    default = Path(starter.default_name)
    path = path or default
    if path.is_dir() or (not path.suffix and default.name == "judge.toml"):
        path /= default
    elif not path.suffix:
        path = path.with_suffix(default.suffix)
    content = starter.content(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with open(path, "xb") as file:
            file.write(content)
    except FileExistsError:
        raise JudgeError(f"{path} already exists; give another name") from None
    return path
