"""The tests that cph, the editor extension, keeps for a source file in .cph/SOURCE_HASH.prob."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path

from judge.errors import JudgeError
from judge.problems.standard.case import FileCase, Rules
from judge.problems.standard.companion import MAX_MB, parse_problem
from judge.problems.standard.folders import FilePair, complete_pairs, prob_files
from judge.problems.standard.unread import UnreadCase, read_case, warn_of_missing_answers
from judge.problems.standard.zips import cached_contents


def prob_file_of(program: Path, folder: Path) -> Path | None:
    """The program's own file among those that cph keeps for the folder."""
    own = [
        file
        for file in prob_files(folder)
        if file.name.rpartition("_")[0] in (program.name, f".{program.name}")
    ]
    # The hash is of the source's whole path, so a folder that was moved has a file for each of its places.
    place = hashlib.md5(os.fsencode(os.path.abspath(program)), usedforsecurity=False).hexdigest()
    own = [file for file in own if place in file.name] or own
    return only_prob_file(own) if own else None


def only_prob_file(files: list[Path]) -> Path:
    if len(files) > 1:
        raise JudgeError(f"{files[0].parent}: {len(files)} files could hold the tests; name one: {files[0]}")
    return files[0]


def cph_cases(path: Path, label: str, prefix: str, rules: Rules) -> list[UnreadCase]:
    try:
        with open(path, "rb") as file:
            problem = parse_problem(file.read((MAX_MB << 20) + 1), str(path))
    except OSError as error:
        raise JudgeError(f"{path}: {error.strerror}") from None
    if not problem.samples:
        raise JudgeError(f"{path}: no test cases found")

    def write_samples(folder: Path) -> None:
        for name, content in problem.sample_files().items():
            (folder / name).write_bytes(content)

    def unread(pair: FilePair) -> UnreadCase:
        def read() -> FileCase:
            return replace(
                read_case(prefix + pair.name, pair, rules, label),
                time_limit=problem.time_limit,
                memory_limit=problem.memory_limit,
                default_interface=problem.interface,
            )

        return UnreadCase(prefix + pair.name, read)

    pairs = complete_pairs(cached_contents(path, write_samples))
    warn_of_missing_answers(pairs, rules.needs_answer)
    return [unread(pair) for pair in pairs]
