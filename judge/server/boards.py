"""The scoreboards of a live contest. Only the problems on which something has changed are scored again."""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from judge.model.run import Run, Verdict
from judge.results.scoreboard import ProblemColumn, Scoreboard, rank_teams, score_problem
from judge.results.scoring import Attempt
from judge.server.changes import EVERYONE
from judge.server.contest import LiveContest
from judge.server.records import Account, ContestSubmission, Job, Judging
from judge.server.times import SECOND

# A board that is slow to make is kept for this many times as long, so that it cannot fill the server's time.
KEPT_FACTOR = 20
QUICK_S = 0.004

Previews = Mapping[tuple[int, bool], Judging]  # in place of the current ones, by submission and `final`
Among = Sequence[ContestSubmission] | None  # None: all submissions


@dataclass(frozen=True)
class Outlook:
    """What a scoreboard may know."""

    has_problems: bool = True
    hidden_from: int | None = None
    final: bool = False  # a leaderboard's hidden cases count


@dataclass
class _Kept:
    board: Scoreboard | None = None
    revisions: Mapping[str, int] = field(default_factory=dict)
    until: float = 0.0


class Boards:
    def __init__(self, contest: LiveContest) -> None:
        self._contest = contest
        self._kept: dict[Outlook, _Kept] = {}
        self._runs: dict[tuple[str, str], Sequence[Run]] = {}  # by problem and judging

    def outlook(self, *, jury: bool) -> Outlook:
        state, has_final = self._contest.state, self._contest.is_leaderboard
        if jury:
            return Outlook(final=has_final and state.ended is not None)
        return Outlook(state.started is not None, state.hidden_from, has_final and state.is_revealed)

    def board(self, outlook: Outlook) -> Scoreboard:
        revisions = self._contest.revisions
        kept = self._kept.setdefault(outlook, _Kept())
        began = time.monotonic()
        if kept.board and (kept.revisions == revisions or began < kept.until):
            return kept.board
        unchanged = {}
        if kept.board and kept.revisions.get(EVERYONE, 0) == revisions[EVERYONE]:
            for column in kept.board.columns:
                if kept.revisions.get(column.id, 0) == revisions[column.id]:
                    unchanged[column.id] = column
        cpu_before = time.thread_time()
        kept.board, kept.revisions = self._made(outlook, {}, unchanged, kept.board), revisions.copy()
        cost = time.thread_time() - cpu_before
        kept.until = began + min(cost * KEPT_FACTOR, 5) if cost > QUICK_S else 0
        return kept.board

    def with_previews(self, previews: Mapping[Job, Judging]) -> Scoreboard:
        """The jury's board as it would be with these judgings."""
        by_submission = {(job.submission, job.final): judging for job, judging in previews.items()}
        return self._made(self.outlook(jury=True), by_submission, {}, None)

    def of_one_team(self, team: Account) -> Scoreboard:
        """Without the freeze, and as if it had no rivals."""
        own = self._contest.by_username[team.username]
        columns = [self._column(label, Outlook(), {}, own) for label in self._contest.problems]
        return rank_teams({team.id: team.name}, columns, self._contest.scoring, self._contest.rules)

    def _made(
        self,
        outlook: Outlook,
        previews: Previews,
        ready: Mapping[str, ProblemColumn],
        earlier: Scoreboard | None,
    ) -> Scoreboard:
        contest = self._contest
        columns = [
            ready.get(label) or self._column(label, outlook, previews)
            for label in (contest.problems if outlook.has_problems else ())
        ]
        names = {account.id: account.name for account in contest.accounts.values() if account.competes}
        return rank_teams(names, columns, contest.scoring, contest.rules, earlier)

    def _column(self, label: str, outlook: Outlook, previews: Previews, among: Among = None) -> ProblemColumn:
        contest = self._contest
        attempts = defaultdict(list)
        for submission, attempt in self.attempts(label, outlook, previews, among):
            attempts[submission.account.id].append(attempt)
        problem = contest.problems[label]
        rules = replace(contest.rules, minimised=frozenset(problem.minimised), max_score=problem.max_score)
        teams = (account.id for account in contest.accounts.values() if account.competes)
        return score_problem(label, label, attempts, teams, contest.scoring, rules)

    def attempts(
        self, label: str, outlook: Outlook, previews: Previews, among: Among = None
    ) -> Iterator[tuple[ContestSubmission, Attempt]]:
        contest = self._contest

        def judging_of(submission: ContestSubmission, final: bool = False) -> Judging | None:
            """None while it is pending."""
            if outlook.hidden_from is not None and submission.time >= outlook.hidden_from:
                return None
            judging = previews.get((submission.id, final)) or submission.current(final=final)
            return judging if judging and judging.verdict is not Verdict.JE else None

        judgings = [
            (submission, judging_of(submission))
            for submission in (contest.by_problem[label] if among is None else among)
            if submission.problem == label and contest.counts(submission) and submission.account.competes
        ]
        ranked = {}  # on a leaderboard, the id of each team's submission that is ranked
        for submission, judging in judgings if contest.is_leaderboard else ():
            if (judging and judging.verdict is not Verdict.CE) or (not judging and outlook.final):
                ranked[submission.account.username] = submission.id
        in_use = set()
        for submission, judging in judgings:
            seconds = (submission.time - contest.schedule.start) / SECOND
            is_ranked = ranked.get(submission.account.username) == submission.id
            if is_ranked and outlook.final:
                judging = judging_of(submission, final=True)
            if judging is None:
                yield submission, Attempt(seconds, pending=True)
                continue
            runs: Sequence[Run] = ()
            if is_ranked:
                runs = self._runs_of(label, judging)
                in_use.add(judging.id)
            accepted, free = contest.is_solved(judging), judging.verdict is Verdict.CE
            yield submission, Attempt(seconds, False, accepted, free, judging.score, judging.subtasks, runs)
        for key in [key for key in self._runs if key[0] == label and key[1] not in in_use]:
            del self._runs[key]

    def _runs_of(self, label: str, judging: Judging) -> Sequence[Run]:
        key = label, judging.id
        if key not in self._runs:
            # No rule needs the output of a failed run, which is most of its size.
            self._runs[key] = [
                run if run.solved else replace(run, message="", detail_json="{}")
                for run in self._contest.store.runs(judging)
            ]
        return self._runs[key]
