"""Several contests on the same cases, as one contest."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from judge.errors import JudgeError
from judge.model.run import Run, StoredSubmission
from judge.results.results import Results
from judge.text import counted
from judge.text.display import distinct_names


def join(parts: Sequence[Results]) -> Results:
    """Ranked by the first part's rule. A name that several parts use gains the name of its folder."""
    first = parts[0]
    if len(parts) == 1:
        return first
    _check_joinable(parts)
    labels = distinct_names([[part.folder.name, str(part.folder)] if part.folder else [""] for part in parts])
    uses = Counter(name for part in parts for name in part.submissions)
    submissions: dict[str, StoredSubmission] = {}
    runs: list[Run] = []
    for part, label in zip(parts, labels, strict=True):
        cases, names = _matched_cases(first, part), {}
        for name, submission in part.submissions.items():
            joined = name
            while joined in submissions or uses[joined] > (joined == name):
                joined += f" ({label or '.'})"
            names[name], submissions[joined] = joined, replace(submission, name=joined)
        runs += [replace(run, solver=names[run.submission], puzzle=cases[run.case]) for run in part.runs]
    about = _joined_about(parts)
    return replace(first, runs=tuple(runs), submissions=submissions, about=about, folder=None, parts=parts)


def _check_joinable(parts: Sequence[Results]) -> None:
    folders = [part.folder and part.folder.resolve() for part in parts]
    for part, folder in zip(parts, folders, strict=True):
        if folder and folders.count(folder) > 1:
            raise JudgeError(f"{part.folder}: this folder is given twice")
        if len(part.minimised) != len(parts[0].minimised):
            raise JudgeError(
                f"{parts[0].folder} and {part.folder} have different objectives; choose one with --objective"
            )


def _matched_cases(first: Results, other: Results) -> dict[str, str]:
    """The first contest's name for each case of the other. A case is known by its digest."""
    names = {
        name: name
        for name, case in other.cases.items()
        if name in first.cases and first.cases[name].digest == case.digest
    }
    spare = defaultdict(list)
    for name, case in first.cases.items():
        if name not in names:
            spare[case.digest].append(name)
    for name, case in other.cases.items():
        if name not in names and spare[case.digest]:
            names[name] = spare[case.digest].pop(0)
    only_first = [name for left in spare.values() for name in left]
    only_other = [name for name in other.cases if name not in names]
    if not only_first and not only_other:
        return names
    if changed := [name for name in only_other if name in first.cases]:
        reason = f"{changed[0]} has another content, checker or option in each"
    else:
        owner, extra = (first, only_first) if only_first else (other, only_other)
        reason = f"only {owner.folder} has {extra[0]}"
        if len(extra) > 1:
            reason += f" and {counted(len(extra) - 1, 'other')}"
    raise JudgeError(f"{first.folder} and {other.folder} were not run on the same {first.noun}s: {reason}")


def _joined_about(parts: Sequence[Results]) -> dict[str, Any]:
    """The first part's, with the totals of all and the weakest sandbox."""
    abouts = [part.about for part in parts]
    sandboxes = [about["sandbox"] for about in abouts]
    weakest = max(sandboxes, key=lambda sandbox: (sandbox["mode"] == "off", len(sandbox["missing"])))
    missing = {name: why for sandbox in sandboxes for name, why in sandbox["missing"].items()}
    repeats = max(about["settings"]["repeats"] for about in abouts)
    return {
        **abouts[0],
        "settings": {**abouts[0]["settings"], "repeats": repeats},
        "planned": sum(about["planned"] for about in abouts),
        "sandbox": {**weakest, "missing": missing},
    }
