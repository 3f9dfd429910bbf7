"""Every setting, with its check and its help text."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from judge.config import values as check
from judge.errors import JudgeError, unknown

DEFAULT_TIME_LIMIT = 2.0
DEFAULT_MEMORY_LIMIT = 512
DEFAULT_OUTPUT_LIMIT = 64

_seconds = check.number(0.001, 1e6)
_megabytes = check.whole(1, 2**24)
_count = check.whole(1, 10**9)


def _setting(default: Any, parse: check.Parse, metavar: str = "", help: str = "") -> Any:
    return field(default_factory=lambda: default, metadata={"parse": parse, "metavar": metavar, "help": help})


@dataclass(frozen=True)
class Settings:
    solvers: tuple[str, ...] = _setting((), check.texts)
    puzzles: tuple[str, ...] = _setting(
        (), check.texts, "PATH", "A file, a folder, a bundled set, or - for stdin. May be repeated."
    )
    plugins: tuple[str, ...] = _setting(
        (), check.texts, "DIR", "A folder of trusted plugins. May be repeated."
    )

    time_limit: float | None = _setting(
        None, _seconds, "SECONDS", f"CPU time per run (default: the problem's, else {DEFAULT_TIME_LIMIT:g})."
    )
    wall_limit: float | None = _setting(
        None, _seconds, "SECONDS", "Clock time per run (default: twice the time limit, plus 1)."
    )
    memory_limit: int | None = _setting(
        None, _megabytes, "MB", f"Memory per run (default: the problem's, else {DEFAULT_MEMORY_LIMIT})."
    )
    stack_limit: int | None = _setting(None, _megabytes, "MB", "Stack size (default: the memory limit).")
    output_limit: float | None = _setting(
        None,
        check.number(0.001, 2**20),
        "MB",
        f"Output per run (default: the problem's, else {DEFAULT_OUTPUT_LIMIT}).",
    )
    sandbox: str = _setting(
        "auto",
        check.one_of("require", "auto", "off"),
        "MODE",
        "require: stop if a protection is missing; auto: warn (default); off: keep only the limits.",
    )
    allow_processes: bool = _setting(False, check.switch, "", "Let contestants start a few processes.")

    repeats: int = _setting(1, _count, "N", "Runs per solver and puzzle, each with its own seed.")
    seed: int = _setting(0, check.whole(-1, 2**63 - 1), "N", "All seeds derive from this; -1 picks one.")
    jobs: int | None = _setting(None, check.whole(1, 4096), "N", "Parallel runs (default: one per core).")
    cluster: str | None = _setting(None, check.text, "ADDRESS", "A Dask scheduler's address, or 'local'.")
    rank: str = _setting("solved", check.text, "RULE", "solved (default), par2, relative or points.")
    out: str | None = _setting(None, check.text, "DIR", "The folder for the results.")
    resume: bool = _setting(False, check.switch, "", "Keep the results in --out; run only what is new.")

    variant: str | None = _setting(
        None, check.text, "NAME", "classic or x (default: the file's, else classic)."
    )
    box: tuple[int, int] | None = _setting(None, check.box, "RxC", "Rows and columns of one box.")
    alphabet: str | None = _setting(
        None, check.text, "SYMBOLS", "The puzzle files' symbols in order, such as 0-F, 1-9A-G or A-P."
    )
    layout: str | None = _setting(None, check.text, "FORMAT", "The puzzle files' format (default: detected).")
    column: str | None = _setting(
        None, check.text, "NAME", "The CSV column or JSON key that holds the puzzles."
    )
    limit: int | None = _setting(None, _count, "N", "Take only the first N puzzles.")
    sample: int | None = _setting(None, _count, "N", "Take N puzzles at random, by --seed.")
    only: tuple[str, ...] = _setting(
        (), check.texts, "NAME", "Take only the puzzle of this name. May be repeated."
    )
    shuffle: bool = _setting(False, check.switch, "", "Apply a seeded symmetry to each puzzle.")
    format: str = _setting("auto", check.text, "DIALECT", "How programs are fed (default: auto, by probing).")
    strict: bool = _setting(False, check.switch, "", "Demand the dialect's exact output format.")

    compare: str | None = _setting(
        None,
        check.one_of("tokens", "exact"),
        "MODE",
        "Compare with answer files by tokens (default) or exact.",
    )
    tolerance: float | None = _setting(
        None, check.number(0, 1e9, zero=True), "EPS", "Absolute or relative error allowed in numbers."
    )
    checker: str | None = _setting(
        None, check.text, "FILE", "A testlib checker, a Kattis validator, or FILE.py:FUNCTION."
    )
    interactor: str | None = _setting(None, check.text, "FILE", "The other side of an interactive problem.")
    protocol: str | None = _setting(
        None, check.one_of("testlib", "kattis"), "NAME", "testlib or kattis, for --checker and --interactor."
    )

    languages: Mapping[str, Mapping[str, Any]] = _setting({}, check.named_tables)
    dialects: Mapping[str, Mapping[str, Any]] = _setting({}, check.named_tables)
    sweep: tuple[Mapping[str, Any], ...] = _setting((), check.tables)
    generate: tuple[Mapping[str, Any], ...] = _setting((), check.tables)

    def updated(self, values: Mapping[str, Any], spell: Callable[[str], str] = str) -> "Settings":
        """A copy with these values checked and set, skipping None. `spell` names a setting in errors."""
        known = {setting.name: setting.metadata["parse"] for setting in fields(self)}
        changes = {}
        for name, value in values.items():
            if name not in known:
                raise unknown("setting", name, known)
            if value is not None:
                try:
                    changes[name] = known[name](value)
                except ValueError as error:
                    raise JudgeError(f"{spell(name)} must be {error}, not {value!r}") from None
        return replace(self, **changes)
