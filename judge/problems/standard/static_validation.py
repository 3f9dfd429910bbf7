"""A package's static validator, which judges a submission's source in place of an output."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from judge.digests import digest
from judge.errors import JudgeError
from judge.languages.executor import CompileError
from judge.languages.layout import is_java, read_java
from judge.model.case import Feed, Judgement, Runner
from judge.model.program import Language, Program
from judge.problems.standard.case import FileCase, Rules
from judge.problems.standard.folders import FilePair
from judge.problems.standard.included import LANGUAGE_CODES
from judge.problems.standard.package import STATIC_CASE, Package
from judge.problems.standard.package_programs import program_places, read_validator
from judge.text.folders import entries


@dataclass(frozen=True)
class StaticCase(FileCase):
    """Its input is the group's settings file, and its one checker is the static validator."""

    @cached_property
    def digest(self) -> str:
        return digest("static", super().digest)

    def judge_source(self, program: Program, runner: Runner) -> Judgement:
        (validator,) = self.rules.checkers
        code = LANGUAGE_CODES.get(program.language.name, [program.language.name])[0]
        main = read_java(program.files[program.main]).main_class if is_java(program.main) else program.main
        arguments = (code, main, "feedback/", *validator.arguments)
        feed = Feed(b"", arguments, files={**program.files, "feedback/": b""}, collect=("feedback/*.txt",))
        try:
            outcome = runner.execute(validator.program, feed, validator.limits(0))
        except CompileError as error:
            raise JudgeError(f"the static validator did not compile:\n{error}") from None
        return self._scored(validator.result_of(outcome, "static validator"))


def static_pairs(package: Package) -> list[FilePair]:
    """One more case for each group that has a `static_validation_score`."""
    secret = package.folder / "data" / "secret"
    inside = filter(Path.is_dir, entries(secret)) if secret.is_dir() else ()
    groups = ["sample", "secret", *(f"secret/{folder.name}" for folder in inside)]
    scored = [group for group in groups if "static_validation_score" in package.group(group)]
    return [FilePair(f"{group}/{STATIC_CASE}", package.group(group).path, None) for group in scored]


def is_static(pair: FilePair) -> bool:
    return pair.name.endswith(f"/{STATIC_CASE}")


def static_rules(package: Package, group: str, languages: Mapping[str, Language]) -> Rules:
    table, folder = package.group(group), package.folder / "static_validator"
    places = program_places(folder, languages)
    if len(places) != 1:
        raise table.error("static_validation_score", "needs exactly one program in static_validator/")
    validator = read_validator(places[0], package, languages)
    checker = replace(validator, arguments=table.words("static_validator_args"))
    return Rules(checkers=(checker,), needs_answer=False)
