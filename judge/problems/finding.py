"""What a stress test finds, in either kind of problem, and where it is kept."""

import os
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from judge.engine.judge import Judge
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.model.case import Case
from judge.model.run import Run, Verdict


@dataclass(frozen=True)
class Finding:
    cases: int  # how many were tried
    run: Run | None = None  # the failure on the smallest input
    input: str | None = None
    path: Path | None = None
    seed: int = 0  # the --seed under which the saved input gives this run
    case: Case | None = field(default=None, repr=False)

    @property
    def found(self) -> bool:
        return self.run is not None

    @property
    def verdict(self) -> Verdict | None:
        return self.run.verdict if self.run else None


def unused_path(folder: Path, *suffixes: str) -> Path:
    """A path with the first suffix, whose name is free with each of them."""
    stems = (folder / f"stress-{n}" for n in count(1))
    free = next(stem for stem in stems if not any(os.path.lexists(f"{stem}{end}") for end in suffixes))
    return Path(f"{free}{suffixes[0]}")


def judge_once(judge: Judge, submission: Submission, case: Case, seed: int) -> Run:
    """A run that says nothing about the program must neither pass for a success nor be shrunk."""
    (run,) = judge.submit(submission, case, seed=seed).result()
    if run.verdict in (Verdict.JE, Verdict.SKIPPED):
        raise JudgeError(f"{run.submission} cannot be tested ({run.verdict}): {run.message}")
    return run
