"""What a package says of each of its submissions, and whether the runs bear that out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from judge.model.run import Run, Verdict
from judge.problems.standard.package import Package
from judge.problems.standard.yaml_files import Table

ANY = ("AC", "WA", "TLE", "RTE")

_KATTIS_NAMES = {
    Verdict.AC: "AC",
    Verdict.WA: "WA",
    Verdict.PE: "WA",
    Verdict.TLE: "TLE",
    Verdict.RE: "RTE",
    Verdict.MLE: "RTE",
    Verdict.OLE: "RTE",
}


@dataclass(frozen=True)
class Promise:
    permitted: tuple[str, ...] = ANY  # every case has one of these
    required: tuple[str, ...] = ANY  # some case has one of these
    cases: str = "*"  # a pattern for the cases or groups that are meant
    score: tuple[float, ...] = ()  # one value, or the least and the most
    message: str = ""  # in what the validator said of some case
    partial: bool = False
    bounds_time: bool = True  # False: a slow run of this submission does not raise an inferred limit

    def covers(self, case: str) -> bool:
        return matches(self.cases, case)

    def breaches(self, runs: Sequence[Run], scores: Mapping[str, float]) -> Iterator[str]:
        """`scores` is by group, with "" for the whole problem."""
        runs = [run for run in runs if self.covers(run.puzzle)]
        where = "" if self.cases == "*" else f" in {self.cases}"
        if bad := next((run for run in runs if _KATTIS_NAMES.get(run.verdict) not in self.permitted), None):
            yield f"{bad.verdict} on {bad.puzzle}: {bad.message}".removesuffix(": ")
        elif not runs:
            yield f"no case matches {self.cases}"
        elif not any(_KATTIS_NAMES[run.verdict] in self.required for run in runs):
            yield f"no case{where} got {' or '.join(self.required)}"
        if self.message and not any(self.message in run.message for run in runs):
            yield f"the validator never said {self.message!r}{where}"
        for group, score in scores.items() if self.score else ():
            meant = not group if self.cases == "*" else matches(self.cases, group, exactly=True)
            if meant and not self.score[0] - 1e-6 <= score <= self.score[-1] + 1e-6:
                yield f"scored {score:g}{where}, not {' to '.join(f'{end:g}' for end in self.score)}"


_FOLDERS = {
    "accepted": Promise(("AC",)),
    "partially_accepted": Promise(partial=True),
    "wrong_answer": Promise(("AC", "WA"), ("WA",)),
    "time_limit_exceeded": Promise(("AC", "TLE"), ("TLE",)),
    "run_time_error": Promise(("AC", "RTE"), ("RTE",)),
    "rejected": Promise(ANY, ("WA", "TLE", "RTE")),
    "brute_force": Promise(("AC", "TLE", "RTE"), ("TLE", "RTE")),
}
_LEGACY_FOLDERS = _FOLDERS | {
    "wrong_answer": Promise(("AC", "WA"), ("WA",), bounds_time=False),
    "time_limit_exceeded": Promise(("AC", "WA", "TLE"), ("TLE",)),
    "run_time_error": Promise(ANY, ("RTE",)),
}
_NOT_GROUPS = ("authors", "entrypoint")


def promises_of(name: str, package: Package, listed: Table) -> list[Promise]:
    """For a submission named FOLDER/FILE. `listed` is submissions.yaml."""
    folder = name.partition("/")[0]
    usual = (_LEGACY_FOLDERS if package.is_legacy else _FOLDERS).get(folder)
    promises = [usual] if usual and folder not in listed else []
    for pattern in listed.values:
        if matches(pattern, name):
            entry = listed.table(pattern)
            promises.append(_amended((usual if pattern == folder else None) or Promise(), entry))
            promises += [
                _amended(Promise(cases=key), entry.table(key))
                for key, value in entry.values.items()
                if isinstance(value, dict) and key not in _NOT_GROUPS
            ]
    return [promise for promise in promises if promise != Promise()]


def matches(pattern: str, name: str, *, exactly: bool = False) -> bool:
    """The pattern fits the name or a folder above it. It may hold * and {one,other}."""
    if braces := re.search(r"\{([^{}]*)\}", pattern):
        head, tail = pattern[: braces.start()], pattern[braces.end() :]
        return any(matches(head + choice + tail, name, exactly=exactly) for choice in braces[1].split(","))
    wanted, parts = pattern.strip("/").replace("[", "[[]").split("/"), name.split("/")
    fits = len(wanted) == len(parts) if exactly else len(wanted) <= len(parts)
    return fits and all(map(fnmatchcase, parts, wanted))


def _amended(promise: Promise, entry: Table) -> Promise:
    def verdicts(key: str) -> tuple[str, ...]:
        return tuple(word.upper() for word in entry.choices(key, *map(str.lower, ANY)))

    return replace(
        promise,
        permitted=verdicts("permitted") or promise.permitted,
        required=verdicts("required") or promise.required,
        score=entry.numbers("score"),
        message=str(entry.values.get("message", "")),
        bounds_time=promise.bounds_time
        and entry.choices("use_for_time_limit", "true", "false", "lower", "upper") != ("false",),
    )
