"""What every report says about a contest beside its figures."""

from collections import Counter

from judge.model.run import Verdict
from judge.results.confidence import FEWEST_PUZZLES, Assessment
from judge.results.results import Results
from judge.text import counted, printable, shorten

_PROCESSORS_NAMED = 4


def extent(results: Results) -> str:
    repeats = results.about["settings"]["repeats"]
    limits = sorted({run.time_limit for run in results.runs})
    parts = [counted(len(results.solvers), "solver"), counted(len(results.puzzles), results.noun)]
    if repeats > 1:
        parts.append(counted(repeats, "repeat"))
    if limits:
        parts.append(
            f"{limits[0]:g} s each" if len(limits) == 1 else f"{limits[0]:g} to {limits[-1]:g} s each"
        )
    return ", ".join(parts)


def warnings(results: Results) -> list[str]:
    """Reasons to distrust the figures."""
    notes = []
    if not results.complete:
        notes.append(f"Partial: {len(results.runs):,} of {results.about['planned']:,} runs.")
    if errors := sum(run.verdict is Verdict.JE for run in results.runs):
        notes.append(
            f"{counted(errors, 'run')} failed in the judge (JE): not scored, and run again by --resume."
        )
    if mixed := mixed_processors(results):
        notes.append(mixed)
    sandbox = results.about["sandbox"]
    if sandbox["mode"] == "off":
        notes.append("These runs had limits but no sandbox.")
    elif sandbox["missing"]:
        notes.append(f"The sandbox lacked: {', '.join(sandbox['missing'])}.")
    return notes


def processors(results: Results) -> Counter[str]:
    """How many runs each one timed."""
    return Counter(run.processor for run in results.runs if run.processor and (run.cpu_s or run.solved))


def mixed_processors(results: Results) -> str | None:
    if len(used := processors(results)) < 2:
        return None
    named = [
        f"{shorten(printable(name, one_line=True), 80)} ({counted(count, 'run')})"
        for name, count in used.most_common(_PROCESSORS_NAMED)
    ]
    more = f" and {len(used) - len(named)} more" if len(used) > len(named) else ""
    return f"Times come from different processors and may not be comparable: {', '.join(named)}{more}."


def too_few_puzzles(assessment: Assessment, noun: str) -> str | None:
    if assessment.puzzles >= FEWEST_PUZZLES or len(assessment.scored) < 2:
        return None
    return f"It takes {FEWEST_PUZZLES} {noun}s to tell solvers apart; this has {assessment.puzzles}."
