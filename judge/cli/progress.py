"""How far a contest has come: a live display on a terminal, an occasional plain line in a pipe."""

import time
from collections import Counter, defaultdict
from typing import Self

from rich.console import Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from judge.contest import Observer
from judge.engine.plan import Plan, PlannedRun
from judge.model.run import Run, Verdict
from judge.reports.console import make_console, print_text
from judge.reports.styles import VERDICT_STYLES
from judge.text import counted, printable, shorten

PLAIN_INTERVAL_S = 10
SOLVERS_SHOWN = 15


class Progress(Observer):
    def __init__(self) -> None:
        self._console = make_console(stderr=True)
        self._verdicts: dict[str, Counter[Verdict]] = defaultdict(Counter)
        self._total = self._kept = self._done = 0
        self._began = self._last_line = time.monotonic()
        self._live: Live | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._live:
            self._live.stop()

    def started(self, plan: Plan, kept: int) -> None:
        self._total, self._kept, self._done, self._began = len(plan), kept, kept, time.monotonic()
        if kept:
            print_text(self._console, f"Keeping {counted(kept, 'run')}; {self._total - kept:,} to go.")
        if self._console.is_interactive:
            for submission in plan.submissions:
                self._verdicts[submission.name] = Counter(dict.fromkeys(reversed(Verdict), 0))
            self._live = Live(
                console=self._console, get_renderable=self._picture, transient=True, redirect_stdout=False
            )
            self._live.start()

    def finished(self, planned: PlannedRun, run: Run) -> None:
        self._done += 1
        self._verdicts[run.solver][run.verdict] += 1
        if not self._live and time.monotonic() - self._last_line > PLAIN_INTERVAL_S:
            self._last_line = time.monotonic()
            print_text(self._console, self._status())

    def _status(self) -> str:
        elapsed, new = time.monotonic() - self._began, self._done - self._kept
        status = f"{self._done:,} of {self._total:,} runs in {clock(elapsed)}"
        if new >= len(self._verdicts) * 2 > 0:
            return f"{status}, about {clock(elapsed / new * (self._total - self._done))} left"
        return f"{status} (first use compiles each solver)" if elapsed > 3 else status

    def _picture(self) -> RenderableType:
        table = Table.grid(padding=(0, 2))
        for solver, counts in list(self._verdicts.items())[:SOLVERS_SHOWN]:
            tally = (Text(f"{n} {verdict}", VERDICT_STYLES[verdict]) for verdict, n in counts.items() if n)
            table.add_row(Text(shorten(printable(solver, one_line=True), 40)), Text("  ").join(tally))
        hidden = len(self._verdicts) - SOLVERS_SHOWN
        more = [Text(f"and {hidden} more", "dim")] if hidden > 0 else []
        return Group(
            table, *more, ProgressBar(self._total, self._done, width=60), Text(), Text(self._status())
        )


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
