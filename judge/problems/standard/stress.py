"""Stress testing with input files: a generator makes the inputs, and a reference their answers."""

import logging
import os
import shlex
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
from judge.languages.interface import feed_through
from judge.languages.toolchains import MissingToolchain
from judge.model.case import Feed
from judge.model.interface import PLAIN, Interface
from judge.model.program import Program
from judge.model.run import Verdict
from judge.problems.finding import Finding, judge_once, unused_path
from judge.problems.standard.folders import package_of, polygon_package_of
from judge.sandbox import Capture, HostFailed, Limits
from judge.text import counted, decode

log = logging.getLogger(__name__)

# A reference is usually brute force, so it is not held to the program's limits.
TOOL_LIMITS = Limits(cpu_s=60, wall_s=120, memory_mb=2048, output_mb=256)
SEED = "{seed}"


def stress_on_generated(
    judge: Judge,
    submission: Submission,
    generator: str,
    reference: str | None,
    cases: int,
    folder: Path,
    among_tests: bool,
) -> Finding:
    """The failure is kept as stress-N/1.in in the folder or, `among_tests`, as stress-N.in."""
    settings = judge.settings
    if among_tests:
        _check_takes_tests(folder)
        kept = unused_path(folder, ".in", ".ans", ".out")
        target, name = folder, kept.stem
    else:
        kept = unused_path(folder, "")
        target, name = kept, "1"
    generator, arguments = _command(generator)
    if not (reference or settings.checker or settings.interactor):
        raise JudgeError("--generator needs --reference, a program whose answers are right, or --checker")
    files = Interface(input_file=settings.input_file or "", output_file=settings.output_file or "")
    make_input = _tool(judge, "generator", generator, PLAIN)
    make_answer = _tool(judge, "reference", reference, files) if reference else None
    finding, smallest, inputs = Finding(cases), None, set()
    with tempfile.TemporaryDirectory(prefix="judge-stress-") as temporary:
        draft = Path(temporary, kept.stem)
        draft.mkdir()
        for seed in range(settings.seed + 1, settings.seed + 1 + cases):
            feed = Feed(
                args=tuple(word.replace(SEED, str(seed)) for word in arguments), env={"JUDGE_SEED": str(seed)}
            )
            made = make_input(feed, seed)
            inputs.add(hash((made.size, made.head(4096), made.tail(4096))))
            if smallest is not None and made.size >= smallest:
                continue
            _save(made, draft / f"{name}.in")
            if make_answer:
                _save(make_answer(Feed(made), seed), draft / f"{name}.ans")
            (case,) = load_cases(replace(settings, puzzles=(str(draft),)), judge.registry)
            run = judge_once(judge, submission, case, settings.seed)
            if run.verdict is Verdict.CE:
                return Finding(1, run)
            if not run.solved:
                log.info("Seed %d gives %s on an input of %s.", seed, run.verdict, counted(made.size, "byte"))
                target.mkdir(parents=True, exist_ok=True)
                for file in draft.iterdir():
                    shutil.copyfile(file, target / file.name)
                smallest = made.size
                finding = Finding(cases, run, decode(made.head(made.size)), kept, settings.seed, case)
    if len(inputs) == 1 < cases:
        position = next(n for n, word in enumerate(arguments, 1) if SEED in word)
        place = "its first argument" if position == 1 else f"in argument {position}"
        log.warning("%s printed the same input every time; its seed is %s", generator, place)
    return finding


def _command(generator: str) -> tuple[str, list[str]]:
    """The generator's file and its arguments. The seed comes last, unless they say where it goes."""
    try:
        file, *arguments = [generator] if os.path.exists(generator) else shlex.split(generator)
    except ValueError:
        raise JudgeError(f"--generator must be a file and its arguments, not {generator!r}") from None
    return file, arguments if any(SEED in word for word in arguments) else [*arguments, SEED]


def _check_takes_tests(folder: Path) -> None:
    """Refuse, before the search, a place in which the new test would never be read."""
    if folder.is_file():
        raise JudgeError(f"{folder}: --add-to needs a folder")
    if polygon_package_of(folder) or polygon_package_of(folder.absolute().parent):
        raise JudgeError(f"{folder}: a Polygon package has only the tests that it lists; name another folder")
    if package_of(folder) == folder:
        raise JudgeError(f"{folder}: name a folder of the package's tests, such as {folder / 'data/secret'}")


def _save(capture: Capture, path: Path) -> None:
    with capture.open() as source, open(path, "wb") as target:
        shutil.copyfileobj(source, target)


def _tool(judge: Judge, role: str, spec: str, files: Interface) -> Callable[[Feed, int], Capture]:
    """A function that runs the generator or the reference for a seed, and returns its output."""
    program = judge.load_one(spec).code
    if not isinstance(program, Program):
        raise JudgeError(f"{spec}: the {role} must be a program")

    def run(feed: Feed, seed: int) -> Capture:
        try:
            outcome = judge.execute(program, feed_through(files, feed, seed), TOOL_LIMITS)
        except (CompileError, HostFailed, MissingToolchain) as error:
            raise JudgeError(f"{spec}: the {role} cannot run: {error}") from None
        failure = failure_of(outcome, TOOL_LIMITS)
        if failure:
            raise JudgeError(f"{spec}: the {role} failed on seed {seed}: {failure.message}")
        return outcome.files.get(files.output_file, outcome.stdout)  # a reference may use either

    return run
