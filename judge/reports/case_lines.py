"""One program's results, case by case: a line for each, and the story of a failure."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from rich.cells import cell_len
from rich.console import Console

from judge.model.run import Run, Verdict
from judge.reports.console import VERDICT_STYLES, print_text, seconds
from judge.reports.pictures import pictures_of
from judge.results.results import Results
from judge.text import counted, printable, shorten

MOST_STORIES = 5
MOST_LINES = 30
MOST_CHARACTERS = 1500  # less than a run keeps of its output, so a cut always shows
MOST_MESSAGE_LINES = 40
LONGEST_LINE = 200
WIDEST_NAME = 40

# Of a sanitizer's report: its memory dump, and the temporary folder in which the program was built.
_NOISE = re.compile(r"(?m)^Shadow bytes around .*(\n(  |=>)0x.*)*\n?|/\S*/judge-\w+/scratch/")
_CAUSE = re.compile(r"(?m)^SUMMARY: \w+: (.*)|^(.*: runtime error: .*)|^([\w.]+(?:Error|Exception)\b.*)")


def label(run: Run) -> str:
    return printable(run.puzzle, one_line=True) + (f" (repeat {run.repeat})" if run.repeat > 1 else "")


def print_line(console: Console, run: Run, name_width: int) -> None:
    name = label(run)
    padding = " " * (min(name_width, WIDEST_NAME) - cell_len(name))
    cost = f"{seconds(run.cpu_s):>8}  {run.memory_mb:6.1f} MB" if run.wall_s else f"{'-':>8}  {'-':>9}"
    reason = "" if run.solved or run.verdict is Verdict.CE else shorten(_reason(run), 100)
    line = f"{run.verdict:<7}  {name}{padding}  {cost}  {reason}".rstrip()
    if console.is_terminal:
        print_text(console, line, VERDICT_STYLES[run.verdict])
    else:
        print(line, file=console.file, flush=True)  # rich would cost a third as much as the run


def print_stories(console: Console, results: Results) -> None:
    """The first few failures, and every output that had no answer file to be compared with."""
    failures: list[Run] = []
    unjudged: list[Run] = []
    told: set[str] = set()
    for run in results.runs:
        if run.verdict is Verdict.SKIPPED:
            unjudged += [run] if run.wall_s else []
        elif not run.solved and not (run.verdict in (Verdict.CE, Verdict.JE) and run.message in told):
            failures.append(run)
            told.add(run.message)
    for run in (*unjudged, *failures[:MOST_STORIES]):
        print_text(console)
        heading = "It did not compile" if run.verdict is Verdict.CE else f"{run.verdict} on {label(run)}"
        print_text(console, heading, VERDICT_STYLES[run.verdict])
        print_text(console, "\n".join(f"  {line}" for line in story(run, results)))
    if rest := failures[MOST_STORIES:]:
        print_text(console, f"\n... and {counted(len(rest), 'more failure')}; --only NAME shows one.")


def summary(results: Results) -> str:
    runs, planned = results.runs, results.about["planned"]
    counts = Counter(run.verdict for run in runs)
    parts = [f"{counts.pop(Verdict.AC, 0):,} of {counted(planned, 'case')} passed"]
    parts += [f"{count:,} {verdict}" for verdict, count in counts.items()]
    parts += [f"{planned - len(runs):,} not run"] if len(runs) < planned else []
    text = ", ".join(parts)
    if timed := [run for run in runs if run.wall_s]:
        slowest = max(timed, key=lambda run: run.cpu_s)
        text += f"; slowest {seconds(slowest.cpu_s)} of {slowest.time_limit:g} s"
        text += f", most memory {max(run.memory_mb for run in timed):.1f} MB"
    return text


def story(run: Run, results: Results) -> Iterator[str]:
    """The lines that explain a run that was not accepted."""
    about, detail, message = results.cases[run.case].about, run.detail, run.message
    if run.verdict is Verdict.RE and "stderr" in detail:
        message = detail.get("cause", message)  # the rest is the end of stderr
    yield from _clipped(message, MOST_MESSAGE_LINES)
    if run.verdict is Verdict.CE:
        return
    if difference := detail.get("difference"):
        yield from _difference(difference)
    pictures = [picture for picture in pictures_of(results, run) if picture.text]
    for picture in pictures:
        yield from _block(picture.caption, picture.text, 100)
    for heading, key in (("input", "input"), ("expected", "answer")):
        if isinstance(about.get(key), str) and (about[key] or key == "input"):
            yield from _block(heading, _start(about[key]))
    is_drawn = any(picture.shows_answer for picture in pictures)
    if not is_drawn and ("stdout" in detail or run.verdict is Verdict.SKIPPED):
        yield from _block("output", _start(detail.get("stdout", "")))
    if "stderr" in detail:
        yield from _block("stderr", _NOISE.sub("", detail["stderr"]))


def _reason(run: Run) -> str:
    """For a crash, what the runtime or the sanitizer called it says more than the exit status."""
    if run.verdict is Verdict.RE and (causes := _CAUSE.findall(_NOISE.sub("", run.detail.get("stderr", "")))):
        return "".join(causes[-1])
    return run.message.partition("\n")[0]


def _difference(places: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    margins = {side: f"{side}, line {place['line']}" for side, place in places.items()}
    width = max(map(len, margins.values()))
    for side, place in places.items():
        yield f"{margins[side]:>{width}} | {place['before']}{place['after']}"
    yield " " * (width + 3 + cell_len(places["output"]["before"])) + "^"


def _block(heading: str, text: str, most: int = MOST_MESSAGE_LINES) -> Iterator[str]:
    yield f"{heading}:" if text else f"{heading}: (empty)"
    yield from (f"  {line}" for line in _clipped(text, most))


def _start(text: str) -> str:
    lines = shorten(text, MOST_CHARACTERS).splitlines()
    return "\n".join(lines[:MOST_LINES] + ["..."] * (len(lines) > MOST_LINES))


def _clipped(text: str, most: int) -> list[str]:
    lines = [shorten(line, LONGEST_LINE) for line in printable(text).splitlines()]
    return lines if len(lines) <= most else [*lines[: most // 2], "...", *lines[-most // 2 :]]
