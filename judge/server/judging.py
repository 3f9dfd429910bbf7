"""Judging one submission of a live contest with the Judge, and summing its runs up in one verdict."""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from judge.engine.judge import Judge
from judge.engine.machine import usable_cores
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.grading.code_pages import as_html, texts_of
from judge.grading.cpu_timeout import CpuTimeout
from judge.model.case import Case
from judge.model.run import Run, Verdict
from judge.results.ranking import rounded
from judge.server import times
from judge.server.points import all_or_nothing
from judge.server.problems import LoadedProblem
from judge.server.records import CaseRun, ContestSubmission, Job, Judging
from judge.server.reloading import ProblemLoader
from judge.server.uploads import ProgramUpload, find_code
from judge.solvers.plugins import ContestantPlugin

READING_CPU_S = 3.0
BATCH_PER_WORKER = 4


@dataclass(frozen=True)
class Judged:
    judging: Judging
    message: str = ""  # why it did not compile, or why the judge failed
    runs: Sequence[CaseRun] = ()


class SourceReader:
    """Reads the teams' source in a child process, so that a crafted file cannot stall the server."""

    def __init__(self, timeout: CpuTimeout) -> None:
        self._timeout, self._lock = timeout, threading.Lock()

    def submission(self, upload: ProgramUpload, name: str, judge: Judge) -> Submission:
        with self._lock:
            code = self._timeout.call(find_code, upload, judge.registry.languages)
        loaded = judge.load([Submission(name, code, author=name)])
        if len(loaded) > 1:
            raise JudgeError("the plugin registers more than one solver; hand in one")
        return loaded[0]

    def highlighted(self, files: Mapping[str, bytes], main: str) -> dict[str, str]:
        with self._lock:
            return as_html([texts_of(files, main)], self._timeout)[0]


class SubmissionJudge:
    """Its method blocks, and may be called from several threads."""

    def __init__(self, judge: Judge, problems: ProblemLoader, reader: SourceReader, kind: str) -> None:
        self._judge, self._problems, self._reader, self._kind = judge, problems, reader, kind
        self.workers = judge.settings.jobs or usable_cores()

    def judge(self, job: Job, submission: ContestSubmission, files: Mapping[str, bytes]) -> Judged:
        """Whatever goes wrong is a JE, which stays pending."""
        blank = Judging(job.submission, Verdict.JE, times.now(), 0, final=job.final, rejudging=job.rejudging)
        try:
            problem = self._problems.fresh(submission.problem)
            judged = self._on_problem(blank, submission, files, problem)
            # After a change, the runs may have seen a mixture of old and new files.
            while (latest := self._problems.fresh(submission.problem)) is not problem:
                problem = latest
                judged = self._on_problem(blank, submission, files, problem)
        except JudgeError as error:
            judged = Judged(blank, str(error))
        except Exception as error:
            judged = Judged(blank, f"the judge failed: {error!r}")
        judged.judging.ended = times.now()
        return judged

    def _on_problem(
        self,
        blank: Judging,
        submission: ContestSubmission,
        files: Mapping[str, bytes],
        problem: LoadedProblem,
    ) -> Judged:
        judging = replace(blank, problem_digest=problem.problem.digest)
        upload = ProgramUpload(files, submission.language, submission.entry_point)
        try:
            loaded = self._reader.submission(upload, submission.account.id, self._judge)
        except JudgeError as error:
            if error.__cause__:  # the judge's own process failed, and not the team's files
                raise
            return Judged(replace(judging, verdict=Verdict.CE), str(error))
        if isinstance(loaded.code, ContestantPlugin) and loaded.code.failure:
            return Judged(replace(judging, verdict=Verdict.CE), loaded.code.failure)

        is_hidden = judging.final and bool(problem.hidden)
        cases = problem.samples if submission.is_trial else problem.hidden if is_hidden else problem.cases
        runs = self._runs(
            loaded, cases, problem, stop_early=self._kind == "pass-fail" and not submission.is_trial
        )
        # A plugin loads again in each run. What it says then could tell of the case, and cost no penalty.
        if (
            runs[0].verdict is Verdict.CE
            and not isinstance(loaded.code, ContestantPlugin)
            and not judging.final
        ):
            return Judged(replace(judging, verdict=Verdict.CE), runs[0].message)
        runs = [replace(run, verdict=Verdict.RE) if run.verdict is Verdict.CE else run for run in runs]

        kept = [
            CaseRun(
                run, problem.stored(run.case, final=is_hidden), not is_hidden and run.case in problem.public
            )
            for run in runs
        ]
        judging.passed, judging.run_count = sum(run.solved for run in runs), len(runs)
        judging.slowest_s = max(run.cpu_s for run in runs)
        if failure := next((run for run in runs if run.verdict is Verdict.JE), None):
            return Judged(judging, f"{failure.case}: {failure.message}", kept)
        judging.verdict = next((run.verdict for run in runs if not run.solved), Verdict.AC)
        if problem.points and not submission.is_trial:
            earned = problem.points.earned(runs)
            judging.score = rounded(math.fsum(earned.values()))
            judging.subtasks = earned if len(earned) > 1 else {}
        elif self._kind == "leaderboard":
            judging.score = judging.passed
        return Judged(judging, runs=kept)

    def _runs(
        self, submission: Submission, cases: Sequence[Case], problem: LoadedProblem, *, stop_early: bool
    ) -> list[Run]:
        """With `stop_early`, they end at the first failure in the order of the cases."""
        # The public cases end before any other starts. Runs that overlap can signal to each other, for
        # example by locking a system file, and a public run could then print a hidden input.
        first = len(list(takewhile(lambda case: case.name in problem.public, cases)))
        size = len(cases)
        if stop_early:
            first, size = first or self.workers, self.workers * BATCH_PER_WORKER
        later = [cases[start : start + size] for start in range(first, len(cases), size)]
        runs: list[Run] = []
        for batch in filter(None, [cases[:first], *later]):
            for run in self._batch(submission, batch, problem):
                runs.append(run)
                if stop_early and not run.solved:
                    return runs
        return runs

    def _batch(self, submission: Submission, cases: Sequence[Case], problem: LoadedProblem) -> list[Run]:
        runs = self._judge.submit(submission, cases, **problem.keywords).result()
        if self._kind != "pass-fail":
            return runs
        named = {case.name: case for case in cases}
        return [all_or_nothing(run, named[run.case], problem.config.full_score) for run in runs]
