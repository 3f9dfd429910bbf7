"""The solver-by-puzzle table and the runs behind its cells, cut down to what a page can hold."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup, escape

from judge.model.run import Run, Verdict
from judge.reports.pages import environment
from judge.reports.pictures import pictures_of
from judge.reports.rerun_command import RerunCommands
from judge.results.results import Results
from judge.text import printable

MOST_CELLS = 6000
MOST_PUZZLES = 400
MOST_DETAILS = 1500
DETAIL_BYTES = 5_000_000


@dataclass(frozen=True)
class Cell:
    solver: str
    puzzle: str
    anchor: str
    verdict: Verdict  # of several repeats, the one that is listed first
    solved: int
    runs: int
    slowest: float
    details: Sequence[Markup]


@dataclass(frozen=True)
class VerdictTable:
    solvers: Sequence[str]
    rows: Mapping[str, Sequence[Cell | None]]  # by puzzle
    detailed_runs: int
    css: str


def verdict_table(results: Results, solvers: Sequence[str]) -> VerdictTable:
    runs = _most_telling_first(results.runs, set(solvers))
    most_puzzles = min(MOST_PUZZLES, MOST_CELLS // max(1, len(solvers)))
    puzzles = set(list(dict.fromkeys(run.puzzle for run in runs))[:most_puzzles])
    runs = [run for run in runs if run.puzzle in puzzles]
    styles: dict[str, None] = {}
    details = _details(results, runs[:MOST_DETAILS], styles)
    members: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for run in runs:
        members[run.solver, run.puzzle].append(run)
    precedence = list(Verdict)

    def cell(solver: str, puzzle: str, anchor: str) -> Cell | None:
        if not (own := members.get((solver, puzzle))):
            return None
        shown = details.get((solver, puzzle), {})
        return Cell(
            *(solver, puzzle, anchor),
            verdict=min({run.verdict for run in own}, key=precedence.index),
            solved=sum(run.solved for run in own),
            runs=len(own),
            slowest=max(run.cpu_s for run in own),
            details=[shown[repeat] for repeat in sorted(shown)],
        )

    rows = {
        puzzle: [cell(solver, puzzle, f"run-{row}-{column}") for column, solver in enumerate(solvers, 1)]
        for row, puzzle in enumerate((name for name in results.puzzles if name in puzzles), 1)
    }
    return VerdictTable(solvers, rows, sum(map(len, details.values())), "".join(styles))


def _most_telling_first(runs: Sequence[Run], solvers: set[str]) -> list[Run]:
    """Each solver's first run of each verdict, then its second, and so on; so a rare failure is kept."""
    seen: Counter[tuple[str, Verdict]] = Counter()

    def turn(run: Run) -> tuple[int, bool]:
        seen[run.solver, run.verdict] += 1
        return seen[run.solver, run.verdict], run.solved

    return sorted((run for run in runs if run.solver in solvers), key=turn)


def _details(
    results: Results, runs: Sequence[Run], styles: dict[str, None]
) -> dict[tuple[str, str], dict[int, Markup]]:
    """By solver and puzzle, then by repeat. The pictures' CSS is added to `styles`."""
    draw_run = vars(environment().get_template("run.html").module)["draw_run"]
    commands = RerunCommands(results)
    details: dict[tuple[str, str], dict[int, Markup]] = defaultdict(dict)
    room = DETAIL_BYTES
    for run in runs:
        pictures = pictures_of(results, run)
        styles.update(dict.fromkeys(picture.css for picture in pictures))
        markup = draw_run(run, run.detail, results.cases[run.case].about, pictures, commands.of(run))
        room -= len(markup.encode()) + len(
            escape(printable(run.solver + run.puzzle)).encode()
        )  # and its heading
        if room < 0:
            break
        details[run.solver, run.puzzle][run.repeat] = markup
    return details
