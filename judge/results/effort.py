"""How many cases each submission solved without search. Only a case's problem kind can tell."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence

from judge.model.kind import ProblemKind
from judge.model.run import Run, StoredCase, StoredSubmission, Verdict

log = logging.getLogger(__name__)


def cases_without_search(
    runs: Sequence[Run],
    submissions: Mapping[str, StoredSubmission],
    cases: Mapping[str, StoredCase],
    kinds: Mapping[str, ProblemKind],
) -> dict[str, int]:
    """By submission, for those of which the kind can tell. Every repeat must be solved without search."""
    names = {case.kind for case in cases.values()}
    asking = {name: searched for name in names if name in kinds and (searched := kinds[name].searched)}
    if not asking:
        return {}
    abouts = {name: submission.about for name, submission in submissions.items()}
    easy: dict[str, dict[str, bool]] = defaultdict(dict)
    told = set()
    for run in runs:
        case = cases[run.case]
        if case.kind not in asking or run.verdict is Verdict.JE:
            continue
        try:
            answer = asking[case.kind](case, abouts[run.submission], run) if run.solved else None
        except Exception as error:
            log.warning("the problem kind %s failed to say which runs searched: %r", case.kind, error)
            return {}
        if answer is not None:
            told.add(run.submission)
        so_far = easy[run.submission].get(run.case, True)
        easy[run.submission][run.case] = so_far and answer is not None and not answer
    return {name: sum(easy[name].values()) for name in told}
