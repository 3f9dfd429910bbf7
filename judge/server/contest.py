"""The state of a live contest, and every change to it. A change is stored before anyone can see it.

All of this belongs to one thread, the server's event loop.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from http import HTTPStatus

from judge.config.toml_files import place_of
from judge.errors import JudgeError, blaming
from judge.model.program import Language
from judge.model.run import Verdict
from judge.registry import Registry
from judge.results.loading import store_errors
from judge.results.scoring import ContestRules, Scoring
from judge.server import times
from judge.server.changes import EVERYONE, ChangeLog
from judge.server.config import ContestConfig
from judge.server.rates import RateLimit
from judge.server.records import (
    Account,
    CaseRun,
    Clarification,
    ContestSubmission,
    Job,
    Judging,
    Problem,
)
from judge.server.refusal import Refusal, forbidden
from judge.server.schedule import Adjustments, Schedule
from judge.server.store import ContestStore
from judge.server.uploads import ProgramUpload
from judge.text import printable

MAX_WAITING = 30  # submissions of one team
QUESTIONS_PER_MINUTE = 5
LONGEST_MESSAGE = 4000


class LiveContest:
    def __init__(self, config: ContestConfig, store: ContestStore, registry: Registry) -> None:
        self.config, self.store, self.registry = config, store, registry
        with blaming(place_of(config.path, "scoring")):
            self.scoring = registry.scorings.find(config.scoring)
        with blaming(place_of(config.path, "rank")):
            self.rules = ContestRules(config.penalty, config.best, registry.rankings.find(config.rank))
            if config.rank != ContestConfig.rank and not self.is_leaderboard:
                raise JudgeError('rank is for scoring = "leaderboard"')
        self.changes = ChangeLog()
        self.revisions: Counter[str] = Counter()  # by problem, and by EVERYONE for what bears on them all
        self.on_job: Callable[[Job], None] = lambda job: None  # is told of each judging that becomes due
        self.alert = ""  # for the jury: a failure that belongs to no one submission
        self._submitting = RateLimit(config.submissions_per_minute, 60, "submissions")
        self._asking = RateLimit(QUESTIONS_PER_MINUTE, 60, "questions")
        _check_scoring_is_unchanged(config, store, self.scoring)
        with store_errors(store.path, "read the store"):
            self._load()

    def _load(self) -> None:
        store = self.store
        stored = {problem.label: problem for problem in store.problems()}
        labels = [problem.label for problem in self.config.problems]
        self.problems: dict[str, Problem] = {label: stored[label] for label in labels if label in stored}
        self.languages: Mapping[str, Language] = {
            name: self.registry.languages[name]
            for name in store.noted("languages", ())
            if name in self.registry.languages
        }
        self.accounts = {account.username: account for account in store.accounts()}
        self.submissions = store.submissions(self.accounts)
        self.by_problem: dict[str, list[ContestSubmission]] = defaultdict(list)
        self.by_username: dict[str, list[ContestSubmission]] = defaultdict(list)
        self.failed: set[Job] = set()  # their current verdict is JE
        for submission in self.submissions.values():
            self._index(submission)
            self._note_failures(submission)
        self.clarifications = {message.id: message for message in store.clarifications(self.accounts)}
        self.rejudging = store.open_rejudging()
        self._applied = store.applied_rejudgings()
        planned_start = self.config.start or store.noted("first served", times.now())
        adjustments = Adjustments(**store.noted("schedule", {"planned_start": planned_start}))
        self.schedule = Schedule(self.config, adjustments.for_start(planned_start), self.is_leaderboard)
        self.state = self.schedule.state_at(times.now())
        self._log_everything()

    def _log_everything(self) -> None:
        for type in ("contest", "judgement-types", "languages"):
            self.changes.add(type)
        for label in self.problems:
            self.changes.add("problems", label)
        for account in self.accounts.values():
            self.changes.add("teams", account)
        self.changes.add("state")
        for submission in self.submissions.values():
            self.changes.add("submissions", submission)
            for judging in submission.judgings:
                self._log_judging(judging)
        for message in self.clarifications.values():
            self.changes.add("clarifications", message)

    def _log_judging(self, judging: Judging) -> None:
        self.changes.add("judgements", judging)
        self.changes.add("runs", judging)

    def _index(self, submission: ContestSubmission) -> None:
        self.by_problem[submission.problem].append(submission)
        self.by_username[submission.account.username].append(submission)

    def _note_failures(self, submission: ContestSubmission) -> None:
        for final in (False, True):
            judging = submission.current(final=final)
            if judging and judging.verdict is Verdict.JE and submission.problem in self.problems:
                self.failed.add(Job(submission.id, final))
            else:
                self.failed.discard(Job(submission.id, final))

    @property
    def is_leaderboard(self) -> bool:
        return self.scoring.kind == "leaderboard"

    def counts(self, submission: ContestSubmission) -> bool:
        """Whether it is part of the contest, unlike a trial, a test by the jury or a rehearsal."""
        return (
            not submission.is_trial
            and not submission.account.is_jury
            and submission.problem in self.problems
            and self.schedule.covers(submission.time)
        )

    def is_solved(self, judging: Judging) -> bool:
        """A checker may accept every output, and still give only some of the points."""
        submission = self.submissions[judging.submission]
        max_score = None if submission.is_trial else self.problems[submission.problem].max_score
        return judging.verdict is Verdict.AC and judging.score >= (max_score or judging.score)

    def last_to_compile(self, account: Account, label: str) -> ContestSubmission | None:
        """The submission that a leaderboard ranks at the end. It may not have been judged yet."""
        for submission in reversed(self.by_username[account.username]):
            if submission.problem == label and self.counts(submission):
                judging = submission.current()
                if not (judging and judging.verdict is Verdict.CE):
                    return submission
        return None

    # Time

    def tick(self) -> int:
        """Bring the state up to the present moment, which is returned."""
        now = times.now()
        before, self.state = self.state, self.schedule.state_at(now)
        if self.state == before:
            return now
        if self.state.started and not before.started:
            for label in self.problems:
                self.changes.add("problems", label)
            for message in self.clarifications.values():
                if message.problem:
                    self.changes.add("clarifications", message)
        if self.state.is_revealed and not before.is_revealed:
            for submission in self.submissions.values():
                was_frozen = before.hidden_from is not None and submission.time >= before.hidden_from
                for judging in submission.judgings:
                    if was_frozen or submission.current(final=True):
                        self.changes.add("judgements", judging)
        self.changes.add("state")
        self._tell_everyone()
        if self.state.ended and not before.ended:
            self._offer(self._final_jobs())
        return now

    def reschedule(self, change: Callable[[Schedule, int], Schedule]) -> None:
        """`change` is given the schedule and the present moment."""
        now = self.tick()
        schedule = change(self.schedule, now)
        if self.is_leaderboard and self.state.ended and schedule.end != self.schedule.end:
            raise forbidden("The hidden cases have been used, so the contest cannot go on.")
        self._keep(schedule)
        self.changes.add("contest")
        self._tell_everyone()
        self.tick()

    def _keep(self, schedule: Schedule) -> None:
        self.store.note(schedule=asdict(schedule.adjustments))
        self.schedule = schedule

    def _tell_everyone(self) -> None:
        self.revisions[EVERYONE] += 1
        self.changes.tell(EVERYONE)

    # Accounts and problems

    def save_account(self, account: Account, **changes: str | bool) -> None:
        """Add an account, or change one."""
        competed = account.username in self.accounts and account.competes
        self.store.save_accounts([replace(account, **changes)])  # type: ignore[arg-type]
        for name, value in changes.items():
            setattr(account, name, value)
        self.accounts[account.username] = account
        if competed == account.competes:
            return
        self.changes.add("teams", account)
        self.revisions[EVERYONE] += 1
        self.changes.tell()
        self._offer(self._final_jobs([account]))

    def save_problem(self, problem: Problem) -> None:
        if self.problems[problem.label] != problem:
            self.store.save_problem(problem)
            self.problems[problem.label] = problem
            self.changes.add("problems", problem.label)
            self.revisions[problem.label] += 1
            self.changes.tell(*([EVERYONE] if self.state.started else []))

    # Submissions

    def check_may_submit(self, account: Account) -> None:
        if account.is_jury:
            return
        if not self.state.is_running:
            raise forbidden("The contest has ended." if self.state.ended else "The contest has not started.")
        self._submitting.check(account.username)
        if sum(not earlier.judgings for earlier in self.by_username[account.username]) >= MAX_WAITING:
            message = f"{MAX_WAITING} of your submissions are waiting. Submit again when one has been judged."
            raise Refusal(message, HTTPStatus.TOO_MANY_REQUESTS, wait_s=10)

    def submit(
        self, account: Account, problem: Problem, upload: ProgramUpload, *, trial: bool
    ) -> ContestSubmission:
        now = self.tick()
        self.check_may_submit(account)
        if trial and not problem.can_be_tried:
            raise Refusal("This problem has no samples to try a program on.")
        if self.state.frozen and not self.schedule.adjustments.frozen:
            self._keep(self.schedule.with_freeze_kept(now))
        id = next(reversed(self.submissions), 0) + 1
        submission = ContestSubmission(
            id, account, problem.label, upload.language, now, upload.entry_point, trial
        )
        self.store.add_submission(submission, upload.files)
        self._submitting.note(account.username)
        self.submissions[id] = submission
        self._index(submission)
        self.changes.add("submissions", submission)
        self._note_change(submission)
        self.on_job(Job(id))
        return submission

    def due_jobs(self) -> Iterator[Job]:
        """All that is still to be judged, and all that the judge failed on."""
        for submission in self.submissions.values():
            if submission.current() is None and submission.problem in self.problems:
                yield Job(submission.id)
        yield from sorted(self.failed)
        yield from self._final_jobs()
        yield from self._jobs_of_rejudging()

    def retry_failed(self) -> None:
        self._offer(sorted(self.failed))

    def _final_jobs(self, accounts: Sequence[Account] | None = None) -> list[Job]:
        if not (self.is_leaderboard and self.state.ended):
            return []
        jobs = []
        for account in self.accounts.values() if accounts is None else accounts:
            for label in self.problems if account.competes else ():
                last = self.last_to_compile(account, label)
                if (
                    last
                    and last.current()
                    and not last.current(final=True)
                    and Job(last.id) not in self.failed
                ):
                    jobs.append(Job(last.id, final=True))
        return jobs

    def _offer(self, jobs: Sequence[Job]) -> None:
        for job in jobs:
            self.on_job(job)

    def is_wanted(self, job: Job) -> bool:
        """False for a job of a rejudging that was cancelled, or of a problem that has left the contest."""
        is_open = job.rejudging is None or bool(self.rejudging and self.rejudging.id == job.rejudging)
        return is_open and self.submissions[job.submission].problem in self.problems

    def record(self, judging: Judging, message: str, runs: Sequence[CaseRun]) -> None:
        submission = self.submissions[judging.submission]
        judging.number, judging.current = len(submission.judgings) + 1, judging.rejudging is None
        self.store.add_judging(judging, message, runs)
        if judging.current:
            self._make_current(judging)
        else:
            submission.judgings.append(judging)
            self.changes.tell()

    def _make_current(self, judging: Judging) -> None:
        submission = self.submissions[judging.submission]
        replaced = submission.current(final=judging.final)
        if replaced:
            replaced.current = False
        judging.current = True
        if judging not in submission.judgings:
            submission.judgings.append(judging)
        # The Contest API has one current judgement, so a final one also replaces that of the public cases.
        for earlier in (replaced, submission.current() if judging.final else None):
            if earlier:
                self.changes.add("judgements", earlier)
        self._log_judging(judging)
        self._note_failures(submission)
        self._note_change(submission)
        self._offer(self._final_jobs([submission.account]))

    def _note_change(self, submission: ContestSubmission) -> None:
        if not submission.is_trial:
            self.revisions[submission.problem] += 1
        self.changes.tell(submission.account.username)

    # Rejudging

    def start_rejudging(self, submissions: Sequence[ContestSubmission], description: str) -> None:
        """The new verdicts change nothing until the rejudging is applied."""
        if self.rejudging:
            raise Refusal("Apply or cancel the open rejudging first.", HTTPStatus.CONFLICT)
        jobs = [
            Job(submission.id, final)
            for submission in submissions
            for final in (False, True)
            if submission.current(final=final) and submission.problem in self.problems
        ]
        if not jobs:
            raise Refusal("No judged submission fits this choice.")
        self.store.add_rejudging(times.now(), description, jobs)
        self.rejudging = self.store.open_rejudging()
        assert self.rejudging
        self.changes.tell()
        self._offer(self.rejudging.jobs)

    def has_counted(self, judging: Judging) -> bool:
        """False for one of a rejudging that is still open, or was cancelled."""
        return judging.rejudging is None or judging.rejudging in self._applied

    def previews(self) -> dict[Job, Judging]:
        """The open rejudging's results so far."""
        return {
            job: judging
            for job in (self.rejudging.jobs if self.rejudging else ())
            for judging in self.submissions[job.submission].judgings
            if (judging.rejudging, judging.final) == (job.rejudging, job.final)
        }

    def _jobs_of_rejudging(self) -> list[Job]:
        """Those that are still to be done."""
        previews = self.previews()
        jobs = self.rejudging.jobs if self.rejudging else ()
        return [job for job in jobs if job not in previews and self.is_wanted(job)]

    def rejudging_has_finished(self) -> bool:
        return not self._jobs_of_rejudging()

    def close_rejudging(self, id: str, *, apply: bool) -> None:
        """`id` is that of the rejudging that the jury was shown."""
        if not self.rejudging or str(self.rejudging.id) != id:
            raise Refusal("That rejudging is not open any more.", HTTPStatus.CONFLICT)
        if apply and not self.rejudging_has_finished():
            raise Refusal("The rejudging has not finished yet.", HTTPStatus.CONFLICT)
        applied = list(self.previews().values()) if apply else []
        self.store.close_rejudging(self.rejudging, applied)
        if applied:
            self._applied.add(self.rejudging.id)
        self.rejudging = None
        for judging in applied:
            self._make_current(judging)
        self.changes.tell()

    # Questions and answers

    def ask(self, team: Account, text: str, problem: Problem | None) -> Clarification:
        text = _message_text(text)
        self._asking.spend(team.username)
        return self._add_message(
            Clarification(0, 0, text, sender=team, problem=problem.label if problem else None)
        )

    def tell(
        self, text: str, recipient: Account | None, problem: Problem | None, question: Clarification | None
    ) -> Clarification:
        """A message from the jury to one team, or without a `recipient` to all."""
        label = problem.label if problem else question.problem if question else None
        reply_to = question.id if question else None
        return self._add_message(Clarification(0, 0, _message_text(text), None, recipient, label, reply_to))

    def _add_message(self, draft: Clarification) -> Clarification:
        message = replace(draft, id=len(self.clarifications) + 1, time=self.tick())
        self.store.add_clarification(message)
        self.clarifications[message.id] = message
        self.changes.add("clarifications", message)
        if team := message.sender or message.recipient:
            self.changes.tell(team.username)
        elif self.state.started or not message.problem:
            self.changes.tell(EVERYONE)
        else:
            self.changes.tell()
        return message


def _message_text(text: str) -> str:
    text = text.replace("\r\n", "\n").strip()
    if not 0 < len(text) <= LONGEST_MESSAGE:
        raise Refusal(f"A message must have from 1 to {LONGEST_MESSAGE:,} characters.")
    return printable(text)


def _check_scoring_is_unchanged(config: ContestConfig, store: ContestStore, scoring: Scoring) -> None:
    """Each kind of scoring judges in its own way, so the verdicts of another cannot be used."""
    earlier = store.noted("scoring")
    if earlier and earlier["kind"] != scoring.kind and store.has_submissions():
        raise JudgeError(
            f"{place_of(config.path, 'scoring')}: the stored submissions were judged for {earlier['name']}; "
            f"to start again with {scoring.name}, move {store.path.parent} away"
        )
