"""Gradescope's autograder zip: two scripts, a wheel of the judge, and the rubric with all that it names."""

import glob
import os
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from judge.errors import JudgeError
from judge.grading.course import open_assignment
from judge.grading.gradescope.autograding import check_for_gradescope
from judge.grading.rubric import Rubric, read_rubric
from judge.languages.imports import HEADERS
from judge.problems.standard.folders import package_of
from judge.problems.standard.package import hidden_files_of
from judge.starters.wheel import files_under, own_wheel
from judge.text.zips import zipped

_TEMPLATES = Path(__file__).parent
_FOLDER = "assignment"


def autograder_zip(rubric_path: Path) -> bytes:
    rubric = read_rubric(rubric_path)
    check_for_gradescope(rubric)
    cases = _case_digests(rubric, rubric_path)
    needed = [Path(os.path.abspath(path)) for path in (rubric_path, *_needed_by(rubric))]
    top = os.path.commonpath([path.parent for path in needed])
    files: dict[str, bytes] = {}
    for path in needed:
        name = f"{_FOLDER}/{path.relative_to(top)}"
        files |= files_under(path, name) if path.is_dir() else {name: path.read_bytes()}
        files |= {f"{name}/{file.relative_to(path)}": file.read_bytes() for file in hidden_files_of(path)}
    packed_rubric = next(iter(files))
    _check_copy(files, packed_rubric, cases, rubric_path)
    script = (_TEMPLATES / "run_autograder.txt").read_bytes()
    wheel_name, wheel = own_wheel()
    return zipped(
        {
            "setup.sh": (_TEMPLATES / "setup.sh.txt").read_bytes(),
            "run_autograder": script.replace(b"$RUBRIC", os.fsencode(shlex.quote(packed_rubric))),
            f"wheel/{wheel_name}": wheel,
            **files,
        }
    )


def _named_by(rubric: Rubric) -> Iterator[Path]:
    """Without the bundled sets and registered solvers, which are in the wheel."""
    names = [rubric.speed_bonus.reference] if rubric.speed_bonus else []
    for settings in (rubric.settings, *(group.settings for group in rubric.groups)):
        names += [*settings.get("puzzles", ()), *settings.get("plugins", ()), *settings.get("provide", ())]
        names += [settings[key] for key in ("checker", "interactor", "driver") if settings.get(key)]
    for name in names:
        spellings = (name, name.partition(":")[0], *sorted(glob.glob(f"{glob.escape(name)}.*")))
        if found := next(filter(os.path.exists, spellings), None):
            yield Path(found)


def _needed_by(rubric: Rubric) -> Iterator[Path]:
    for path in _named_by(rubric):
        yield package_of(path) or path
        if path.is_file():  # a checker includes headers, and an input has its answer beside it
            yield from (
                other
                for other in sorted(path.parent.iterdir())
                if other.suffix in HEADERS or (other.stem == path.stem and other.suffix in (".out", ".ans"))
            )


def _case_digests(rubric: Rubric, path: Path) -> list[str]:
    # Only the teacher's own files are read here, and their machine need not have the whole sandbox.
    with open_assignment(rubric, {"sandbox": "auto"}, path) as assignment:
        return [planned.case.digest for planned in assignment.plan.cases]


def _check_copy(files: Mapping[str, bytes], packed_rubric: str, cases: list[str], original: Path) -> None:
    """Better to learn here than from the first student that the zip lacks something."""
    with TemporaryDirectory(prefix="judge-autograder-") as folder:
        for name, data in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(data)
        rubric = read_rubric(Path(folder, packed_rubric))
        for path in _named_by(rubric):
            if path.is_absolute() and not path.is_relative_to(folder):
                raise JudgeError(f"{original}: Gradescope has no {path}; give a path relative to the rubric")
        if _case_digests(rubric, Path(folder)) != cases:
            raise JudgeError(
                f"{original}: its cases depend on files that it does not name; put them in its folders"
            )
