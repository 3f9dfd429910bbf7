"""One program's results, case by case: a line for each, and the explanations of failures."""

from collections import Counter

from judge.model.run import Run, Verdict
from judge.reports.explaining import case_label, explain, full_lines, one_line_reason
from judge.reports.figures import seconds
from judge.reports.styles import VERDICT_STYLES, display_width, print_styled
from judge.results.results import Results
from judge.text import counted, shorten

MOST_EXPLAINED = 5
WIDEST_NAME = 40


def print_line(run: Run, name_width: int) -> None:
    name = case_label(run)
    padding = " " * (min(name_width, WIDEST_NAME) - display_width(name))
    cost = f"{seconds(run.cpu_s):>8}  {run.memory_mb:6.1f} MB" if run.wall_s else f"{'-':>8}  {'-':>9}"
    reason = "" if run.solved or run.verdict is Verdict.CE else shorten(one_line_reason(run), 100)
    line = f"{run.verdict:<7}  {name}{padding}  {cost}  {reason}".rstrip()
    print_styled(line, VERDICT_STYLES[run.verdict])


def print_stories(results: Results, *, verbose: bool = False) -> None:
    """The first few failures, and every output that had no answer file. With `verbose`, every run."""
    failures: list[Run] = []
    others: list[Run] = []
    told: set[str] = set()
    for run in results.runs:
        if run.verdict is Verdict.SKIPPED:
            if run.wall_s:
                others.append(run)
        elif run.solved:
            if verbose:
                others.append(run)
        elif not (run.verdict in (Verdict.CE, Verdict.JE) and run.message in told):
            failures.append(run)
            told.add(run.message)
    explained = len(failures) if verbose else MOST_EXPLAINED
    for run in (*others, *failures[:explained]):
        print_styled()
        heading = "It did not compile" if run.verdict is Verdict.CE else f"{run.verdict} on {case_label(run)}"
        print_styled(heading, VERDICT_STYLES[run.verdict])
        print_styled("\n".join(f"  {line}" for line in full_lines(explain(run, results))))
    if rest := failures[explained:]:
        print_styled(f"\n... and {counted(len(rest), 'more failure')}; --only NAME shows one.")


def summary(results: Results) -> str:
    runs, planned = results.runs, results.about["planned"]
    counts = Counter(run.verdict for run in runs)
    parts = [f"{counts.pop(Verdict.AC, 0):,} of {counted(planned, 'case')} passed"]
    parts += [f"{count:,} {verdict}" for verdict, count in counts.items()]
    if len(runs) < planned:
        parts.append(f"{planned - len(runs):,} not run")
    text = ", ".join(parts)
    if timed := [run for run in runs if run.wall_s]:
        slowest = max(timed, key=lambda run: run.cpu_s)
        text += f"; slowest {seconds(slowest.cpu_s)} of {slowest.time_limit:g} s"
        text += f", most memory {max(run.memory_mb for run in timed):.1f} MB"
    return text
