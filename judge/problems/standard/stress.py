"""Stress testing with input files: a generator makes the inputs, and a reference their answers."""

import logging
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from judge.engine.cases import load_cases
from judge.engine.judge import Judge
from judge.engine.outcomes import failure_of
from judge.engine.submission import Submission
from judge.errors import JudgeError
from judge.languages.executor import CompileError
from judge.languages.toolchains import MissingToolchain
from judge.model.case import Feed
from judge.model.program import Program
from judge.model.run import Verdict
from judge.problems.finding import Finding, judge_once, unused_path
from judge.sandbox import Capture, HostFailed, Limits
from judge.text import counted, decode

log = logging.getLogger(__name__)

# A reference is usually brute force, so it is not held to the program's limits.
TOOL_LIMITS = Limits(cpu_s=60, wall_s=120, memory_mb=2048, output_mb=256)


def stress_on_generated(
    judge: Judge, submission: Submission, generator: str, reference: str | None, cases: int, folder: Path
) -> Finding:
    settings, kept = judge.settings, unused_path(folder, "")
    if not (reference or settings.checker or settings.interactor):
        raise JudgeError("--generator needs --reference, a program whose answers are right, or --checker")
    make_input = _tool(judge, "generator", generator)
    make_answer = _tool(judge, "reference", reference) if reference else None
    finding, smallest, inputs = Finding(cases), None, set()
    with tempfile.TemporaryDirectory(prefix="judge-stress-") as temporary:
        draft = Path(temporary, kept.name)
        draft.mkdir()
        for seed in range(settings.seed + 1, settings.seed + 1 + cases):
            feed = Feed(args=(str(seed),), env={"JUDGE_SEED": str(seed)})
            made = make_input(feed, seed)
            inputs.add(hash((made.size, made.head(4096), made.tail(4096))))
            if smallest is not None and made.size >= smallest:
                continue
            _save(made, draft / "1.in")
            if make_answer:
                _save(make_answer(Feed(made), seed), draft / "1.ans")
            (case,) = load_cases(replace(settings, puzzles=(str(draft),)), judge.registry)
            run = judge_once(judge, submission, case, settings.seed)
            if run.verdict is Verdict.CE:
                return Finding(1, run)
            if not run.solved:
                log.info("Seed %d gives %s on an input of %s.", seed, run.verdict, counted(made.size, "byte"))
                shutil.copytree(draft, kept, dirs_exist_ok=True)
                smallest = made.size
                finding = Finding(cases, run, decode(made.head(made.size)), kept, settings.seed, case)
    if len(inputs) == 1 < cases:
        log.warning("%s printed the same input every time; its seed is its first argument", generator)
    return finding


def _save(capture: Capture, path: Path) -> None:
    with capture.open() as source, open(path, "wb") as target:
        shutil.copyfileobj(source, target)


def _tool(judge: Judge, role: str, spec: str) -> Callable[[Feed, int], Capture]:
    """A function that runs the generator or the reference for a seed, and returns its output."""
    program = judge.load_one(spec).code
    if not isinstance(program, Program):
        raise JudgeError(f"{spec}: the {role} must be a program")

    def run(feed: Feed, seed: int) -> Capture:
        try:
            outcome = judge.execute(program, feed, TOOL_LIMITS)
        except (CompileError, HostFailed, MissingToolchain) as error:
            raise JudgeError(f"{spec}: the {role} cannot run: {error}") from None
        failure = failure_of(outcome, TOOL_LIMITS)
        if failure:
            raise JudgeError(f"{spec}: the {role} failed on seed {seed}: {failure.message}")
        return outcome.stdout

    return run
