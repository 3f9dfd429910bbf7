"""The one filter between a contest and whoever looks at it. Every page, stream and endpoint reads from here.

- Before the start, only the jury knows of the problems, and of anything that names one.
- A team knows of a hidden case only through its own verdict and score.
- The results of frozen submissions are known to their team and to the jury.
- Source is for its team and the jury, and so are a question and its private answer.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from judge.model.run import Verdict
from judge.registry import Registry
from judge.results.scoreboard import UNTRIED, Scoreboard
from judge.results.scoring import ProblemScore
from judge.server.boards import Boards, Outlook
from judge.server.changes import EVERYONE, JURY
from judge.server.config import ContestConfig
from judge.server.contest import LiveContest
from judge.server.records import Account, CaseRun, Clarification, ContestSubmission, Judging, Problem
from judge.server.refusal import not_found
from judge.server.store import ContestStore
from judge.server.times import SECOND


@contextmanager
def stored_view(config: ContestConfig, registry: Registry) -> Iterator["View"]:
    """The organiser's view of a contest as it is stored now, whether or not it is being served."""
    with ContestStore(config.folder, writing=False) as store:
        contest = LiveContest(config, store, registry)
        yield View(contest, Boards(contest), Account("", "", "jury"))


@dataclass(frozen=True)
class View:
    contest: LiveContest
    boards: Boards
    account: Account | None  # None: the public

    @property
    def is_jury(self) -> bool:
        return bool(self.account and self.account.is_jury)

    @property
    def version(self) -> str:
        """Changes when something that this viewer's pages show has changed, apart from the scoreboard."""
        audience = JURY if self.is_jury else self.account.username if self.account else EVERYONE
        return self.contest.changes.version(audience)

    def public(self) -> "View":
        return replace(self, account=None)

    @property
    def outlook(self) -> Outlook:
        return self.boards.outlook(jury=self.is_jury)

    def board(self) -> Scoreboard:
        """A team sees the public one, on which its own frozen submissions are pending too."""
        return self.boards.board(self.outlook)

    def own_scores(self) -> dict[str, ProblemScore]:
        """By problem, with frozen results. A leaderboard's depend on rivals, so those stay frozen."""
        if not self.account or self.is_jury:
            return {}
        board = self.board() if self.contest.is_leaderboard else self.boards.of_one_team(self.account)
        return {
            column.label: column.scores.get(self.account.id, UNTRIED)
            for column in board.columns
            if column.label in self.problems
        }

    def teams(self) -> list[Account]:
        return list(filter(None, map(self.team, self.contest.accounts.values())))

    def team(self, account: Account) -> Account | None:
        """The name of a team that is off the scoreboard may be the reason, so only the jury still sees it."""
        if account.is_jury:
            return None
        return account if account.competes or self.is_jury else replace(account, name="(removed)")

    @property
    def problems(self) -> Mapping[str, Problem]:
        return self.contest.problems if self.is_jury or self.contest.state.started else {}

    def problem(self, label: str) -> Problem:
        for problem in self.problems.values():
            if problem.label.lower() == label.lower():
                return problem
        raise not_found("problem")

    def knows_of(self, submission: ContestSubmission) -> bool:
        """Whether it is among the contest's submissions, of which all may know the team, problem and time."""
        return submission.problem in self.problems and self.contest.counts(submission)

    def known(self, id: str) -> ContestSubmission | None:
        submission = self.contest.submissions.get(_number(id))
        return submission if submission and self.knows_of(submission) else None

    def may_open(self, submission: ContestSubmission) -> bool:
        return submission.problem in self.problems and (self.is_jury or submission.account is self.account)

    def opened(self, id: str) -> ContestSubmission:
        submission = self.contest.submissions.get(_number(id))
        if not (submission and self.may_open(submission)):
            raise not_found("submission")
        return submission

    def own_submissions(self) -> list[ContestSubmission]:
        """The latest first."""
        own = self.contest.by_username[self.account.username] if self.account else []
        return [submission for submission in reversed(own) if self.may_open(submission)]

    def is_ranked(self, submission: ContestSubmission) -> bool:
        """Whether it is the one that a leaderboard ranks, or will rank if it compiles."""
        contest = self.contest
        if not (contest.is_leaderboard and self.may_open(submission)):
            return False
        return contest.last_to_compile(submission.account, submission.problem) is submission

    def files(self, submission: ContestSubmission) -> dict[str, bytes]:
        return self.contest.store.files(submission.id) if self.may_open(submission) else {}

    def judgings(self, submission: ContestSubmission) -> list[Judging]:
        """Those that this viewer may know of, and for anyone but the jury without exact times."""
        if self.is_jury:
            return submission.judgings
        state = self.contest.state
        is_frozen = state.hidden_from is not None and submission.time >= state.hidden_from
        if not (self.may_open(submission) or (self.knows_of(submission) and not is_frozen)):
            return []
        return [
            self._blurred(judging, submission)
            for judging in submission.judgings
            if judging.verdict is not Verdict.JE
            and (state.is_revealed or not judging.final)
            and self.contest.has_counted(judging)
        ]

    def _blurred(self, judging: Judging, submission: ContestSubmission) -> Judging:
        ended = max(submission.time, judging.ended - judging.ended % SECOND)
        blurred = replace(judging, started=submission.time, ended=ended, slowest_s=0.0)
        if submission.is_trial or self.contest.is_leaderboard:
            return blurred
        return replace(blurred, passed=0, run_count=0)  # they would tell which hidden case failed

    def result(self, submission: ContestSubmission, *, final: bool = False) -> Judging | None:
        """None while it is pending."""
        current = (judging for judging in self.judgings(submission) if judging.current)
        return next((judging for judging in current if judging.final == final), None)

    def was_rejudged(self, submission: ContestSubmission) -> bool:
        """Whether it had another result before."""
        results = {
            (each.verdict, each.score)
            for each in self.judgings(submission)
            if not each.final and self.contest.has_counted(each) and each.verdict is not Verdict.JE
        }
        return len(results) > 1

    def message(self, judging: Judging) -> str:
        submission = self.contest.submissions[judging.submission]
        if self.is_jury or (
            self.may_open(submission) and judging.verdict is Verdict.CE and not judging.final
        ):
            return self.contest.store.message(judging)
        return ""

    def runs(self, judging: Judging) -> Sequence[CaseRun]:
        if not self.may_open(self.contest.submissions[judging.submission]):
            return []
        return [run for run in self.contest.store.case_runs(judging) if self.is_jury or run.is_public]

    def clarifications(self) -> Iterator[Clarification]:
        return filter(None, map(self.clarification, list(self.contest.clarifications.values())))

    def from_the_jury(self) -> list[Clarification]:
        return [message for message in self.clarifications() if not (message.sender or self.is_jury)]

    def unanswered(self) -> list[Clarification]:
        messages = list(self.clarifications())
        answered = {message.reply_to for message in messages}
        return [message for message in messages if message.sender and message.id not in answered]

    def clarification(self, message: Clarification) -> Clarification | None:
        """An answer to all does not lead others to the private question."""
        if not self._may_read(message):
            return None
        if message.reply_to and not self._may_read(self.contest.clarifications[message.reply_to]):
            return replace(message, reply_to=None)
        return message

    def clarification_numbered(self, id: str) -> Clarification:
        stored = self.contest.clarifications.get(_number(id))
        message = stored and self.clarification(stored)
        if not message:
            raise not_found("question")
        return message

    def _may_read(self, message: Clarification) -> bool:
        if message.problem and message.problem not in self.problems:
            return False
        team = message.sender or message.recipient
        return team is None or (self.is_jury and not team.is_jury) or team is self.account


def _number(id: str) -> int:
    return int(id) if id.isascii() and id.isdigit() and len(id) < 19 else 0
