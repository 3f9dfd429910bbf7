"""Checking a Kattis package's test data with its validators, and its validators with its test data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from judge.errors import JudgeError
from judge.languages.executor import CompileError
from judge.languages.layout import HEADERS
from judge.languages.recognition import language_of
from judge.languages.toolchains import MissingToolchain
from judge.model.case import Feed, Output, Runner
from judge.model.program import Language, Program
from judge.model.run import Verdict
from judge.problems.standard.checkers import MESSAGE_BYTES, KattisValidator
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import FilePair, pairs_under
from judge.problems.standard.package import Package
from judge.problems.standard.package_cases import OutputRules, extra_files
from judge.problems.standard.package_programs import (
    USUAL_VALIDATION_S,
    arguments_for,
    has_scripts,
    read_package_program,
)
from judge.problems.standard.static_validation import is_static
from judge.problems.standard.unread import read_case
from judge.sandbox import Capture
from judge.text import decode, natural_key, printable
from judge.text.folders import entries, walk

_ARGUMENT_KEYS = ("input_validator_args", "input_validator_flags")
_VALID = 42
_FAULTS_SHOWN = 5


@dataclass(frozen=True)
class DataCheck:
    name: str  # of an input validator, or of a folder of test data
    status: Literal["ok", "failed", "skipped"]
    message: str = ""

    @classmethod
    def of_faults(cls, name: str, faults: Sequence[str]) -> "DataCheck":
        lines = list(faults[:_FAULTS_SHOWN])
        if len(faults) > _FAULTS_SHOWN:
            lines.append(f"and {len(faults) - _FAULTS_SHOWN} more")
        return cls(name, "failed" if faults else "ok", printable("\n".join(lines)))


def check_data(
    package: Package, pairs: Sequence[FilePair], languages: Mapping[str, Language], runner: Runner
) -> Iterator[DataCheck]:
    """`pairs` are the cases on which submissions run."""
    yield from _check_inputs(package, pairs, languages, runner)
    if package.is_interactive or package.passes > 1:
        return
    for folder, wanted in (
        ("sample", "accepted"),
        ("valid_output", "accepted"),
        ("invalid_output", "rejected"),
    ):
        with_output = [pair for pair in _pairs_in(package, folder) if _output_of(pair)]
        if with_output:
            rules = OutputRules(package, languages)
            faults = [_output_fault(pair, rules, wanted, runner) for pair in with_output]
            yield DataCheck.of_faults(f"data/{folder}", list(filter(None, faults)))


def _check_inputs(
    package: Package, pairs: Sequence[FilePair], languages: Mapping[str, Language], runner: Runner
) -> Iterator[DataCheck]:
    valid = [pair for pair in pairs if not is_static(pair)]
    valid += [*_pairs_in(package, "valid_output"), *_pairs_in(package, "invalid_output")]
    invalid = unrejected = _pairs_in(package, "invalid_input")
    all_ran = True
    for place in _input_validator_places(package):
        name = str(place.relative_to(package.folder))
        try:
            program = _read_input_validator(place, package, languages)
            faults = [_input_fault(program, package, pair, runner) for pair in valid]
            unrejected = [pair for pair in unrejected if not _input_fault(program, package, pair, runner)]
            yield DataCheck.of_faults(name, list(filter(None, faults)))
        except MissingToolchain as reason:
            all_ran = False
            yield DataCheck(name, "skipped", str(reason))
        except (CompileError, JudgeError) as error:
            all_ran = False
            yield DataCheck.of_faults(name, [f"it cannot be run: {error}"])
    if unrejected and not all_ran:
        yield DataCheck("data/invalid_input", "skipped", "not every input validator was run")
    elif invalid:
        faults = [f"no input validator rejects {pair.name}" for pair in unrejected]
        yield DataCheck.of_faults("data/invalid_input", faults)


def _pairs_in(package: Package, name: str) -> list[FilePair]:
    folder = package.folder / "data" / name
    pairs = pairs_under(folder, f"{name}/") if folder.is_dir() else ()
    return sorted((pair for pair in pairs if pair.input), key=lambda pair: natural_key(pair.name))


def _input_validator_places(package: Package) -> Iterator[Path]:
    for name in ("input_validators", "input_format_validators"):
        if (package.folder / name).is_dir():
            inside = entries(package.folder / name)
            yield from (path for path in inside if path.suffix not in (".md", ".txt", *HEADERS))


def _read_input_validator(place: Path, package: Package, languages: Mapping[str, Language]) -> Program:
    files = walk(place, follow_links=True) if place.is_dir() else [place]
    if place.exists() and not has_scripts(place) and not any(language_of(file, languages) for file in files):
        raise MissingToolchain(f"its language ({place.suffix or 'unknown'}) is not set up here")
    return read_package_program(place, package, languages)


def _input_fault(program: Program, package: Package, pair: FilePair, runner: Runner) -> str:
    """Why the validator does not accept this input, or ""."""
    assert pair.input
    table = package.case_settings(pair.name, *_ARGUMENT_KEYS)
    arguments = [word for key in _ARGUMENT_KEYS for word in arguments_for(program, table, key)]
    arguments += package.case_settings(pair.name, "args").words("args")
    extra = {name: file.path for name, file in extra_files(package, pair.name).items()}
    data = DataFile.read(pair.input)
    feed = Feed(data.data(), tuple(arguments), files={**program.files, **extra})
    outcome = runner.execute(
        program, feed, KattisValidator(program, (), USUAL_VALIDATION_S).limits(data.size)
    )
    if outcome.exit_code == _VALID and not outcome.exceeded:
        return ""
    ending = f"over its {outcome.exceeded} limit" if outcome.exceeded else f"exit status {outcome.exit_code}"
    said = decode(outcome.stderr.tail(MESSAGE_BYTES) or outcome.stdout.tail(MESSAGE_BYTES)).strip()
    last_line = said.rpartition("\n")[2]
    return f"{pair.name} is not valid ({ending}): {last_line}".removesuffix(": ")


def _output_of(pair: FilePair) -> Path | None:
    """The example output that a case has beside its answer."""
    assert pair.input
    path = pair.input.with_suffix(".out")
    return path if path.is_file() and path != pair.answer else None


def _output_fault(pair: FilePair, rules: OutputRules, wanted: str, runner: Runner) -> str:
    path = _output_of(pair)
    assert path
    output = Output(Capture(b"".join(DataFile.read(path).chunks())))
    try:
        judgement = read_case(pair.name, pair, rules.of_case(pair.name), "").judge(output, runner)
    except (CompileError, MissingToolchain) as error:
        return f"the output validator cannot be run: {error}"
    if judgement.verdict is (Verdict.AC if wanted == "accepted" else Verdict.WA):
        return ""
    return f"{pair.name}.out must be {wanted}, but got {judgement.verdict}: {judgement.message}".removesuffix(
        ": "
    )
