"""The order in which submissions are judged. Teams take turns, so that one cannot hold up the others."""

import asyncio
import logging
from collections import deque
from concurrent.futures import Executor

from judge.errors import JudgeError
from judge.model.run import Verdict
from judge.server.contest import LiveContest
from judge.server.judging import Judged, SubmissionJudge
from judge.server.records import Job

log = logging.getLogger(__name__)

REJUDGING = "/rejudging"  # takes its turns like a team
RETRY_S = 2


def slots_for(workers: int) -> int:
    """More than the workers: the Judge shares those run by run, so a quick submission passes a slow one."""
    return max(8, 2 * workers)


class JudgingQueue:
    """Each team has a line of its own, and only the first job of a line is judged at a time."""

    def __init__(self, contest: LiveContest, judge: SubmissionJudge, threads: Executor) -> None:
        self._contest, self._judge, self._threads = contest, judge, threads
        self._lines: dict[str, deque[Job]] = {}
        self._turns: asyncio.Queue[str] = asyncio.Queue()
        self.jobs: set[Job] = set()  # waiting, or being judged

    def add(self, job: Job) -> None:
        if job in self.jobs:
            return
        self.jobs.add(job)
        owner = REJUDGING if job.rejudging else self._contest.submissions[job.submission].account.username
        if owner not in self._lines:
            self._lines[owner] = deque()
            self._turns.put_nowait(owner)
        self._lines[owner].append(job)

    async def work(self) -> None:
        """Judge until cancelled. A job that is cut off leaves nothing, so the next start finds it due."""
        self._contest.on_job = self.add
        for job in self._contest.due_jobs():
            self.add(job)
        async with asyncio.TaskGroup() as slots:
            for _ in range(slots_for(self._judge.workers)):
                slots.create_task(self._take_turns())

    async def _take_turns(self) -> None:
        while True:
            owner = await self._turns.get()
            line = self._lines[owner]
            job = line.popleft()
            if self._contest.is_wanted(job):
                await self._do(job)
            self.jobs.remove(job)
            if line:
                self._turns.put_nowait(owner)
            else:
                del self._lines[owner]

    async def _do(self, job: Job) -> None:
        submission = self._contest.submissions[job.submission]
        files = self._contest.store.files(submission.id)
        loop = asyncio.get_running_loop()
        judged = await loop.run_in_executor(self._threads, self._judge.judge, job, submission, files)
        if judged.judging.verdict is Verdict.JE:
            log.warning("submission %d stays pending, because %s", submission.id, judged.message)
        await self._record(judged)

    async def _record(self, judged: Judged) -> None:
        """A full disk must not lose a verdict, so this tries until the store takes it."""
        contest, complaint = self._contest, None
        while True:
            try:
                contest.record(judged.judging, judged.message, judged.runs)
                break
            except JudgeError as error:
                if complaint is None:
                    log.warning("%s", error)
                contest.alert = complaint = str(error)
                contest.changes.tell()
                await asyncio.sleep(RETRY_S)
        if contest.alert == complaint:
            contest.alert = ""
