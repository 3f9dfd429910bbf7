"""`judge check`: hold answers against their puzzles."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from judge import flags
from judge.errors import JudgeError
from judge.model.case import Judgement
from judge.model.run import Verdict
from judge.problems.sudoku.answers.reading import Answer, answer_in, answers_in, split_lines
from judge.problems.sudoku.case import judge_answer, known_dialects
from judge.problems.sudoku.dialects import DEFAULT, Dialect
from judge.problems.sudoku.drawing import draw
from judge.problems.sudoku.formats.symbols import parse_alphabet
from judge.problems.sudoku.kind import DIALECTS, FILE_OPTIONS
from judge.problems.sudoku.puzzle import Puzzle
from judge.problems.sudoku.sources import stream_puzzles
from judge.text import counted, decode, printable

MAX_ANSWER_MB = 256
GRIDS_DRAWN = 5


@flags.command("judge check puzzle.txt answer.txt", settings=(*FILE_OPTIONS, DIALECTS, "plugins"))
@click.argument("puzzle_file", metavar="PUZZLE", type=Path)
@click.argument("answer_file", metavar="ANSWER", type=Path)
@flags.json_option
def command(given: flags.Given, puzzle_file: Path, answer_file: Path, as_json: bool) -> int:
    """Validate an answer, and show the clashing cells. Either file may be - for stdin.

    ANSWER holds a grid or "no solution", decorated in any way. If PUZZLE holds several puzzles, ANSWER must
    hold one answer for each, in the same order.
    """
    if puzzle_file == answer_file == Path("-"):
        raise JudgeError("only one of PUZZLE and ANSWER can be - (stdin)")
    settings, registry = given.configure()
    puzzles = [puzzle for _, puzzle in stream_puzzles([puzzle_file], settings, registry)]
    dialect = known_dialects(settings, registry)[DEFAULT]
    if settings.alphabet:
        dialect = replace(dialect, alphabet=parse_alphabet(settings.alphabet))
    answers = _read_answers(answer_file, puzzles, dialect)
    results = [
        (puzzle, judge_answer(puzzle, answer)) for puzzle, answer in zip(puzzles, answers, strict=True)
    ]
    if as_json:
        flags.print_json([_document(puzzle, judgement) for puzzle, judgement in results])
    elif len(results) == 1:
        _show(*results[0], label="", drawn=True)
    else:
        _show_failures(results)
    return int(any(judgement.verdict != Verdict.AC for _, judgement in results))


def _read_answers(path: Path, puzzles: list[Puzzle], dialect: Dialect) -> list[Answer]:
    name = "stdin" if path == Path("-") else path
    with sys.stdin.buffer if path == Path("-") else path.open("rb") as file:
        data = file.read((MAX_ANSWER_MB << 20) + 1)
    if len(data) > MAX_ANSWER_MB << 20:
        raise JudgeError(f"{name}: an answer file may hold at most {MAX_ANSWER_MB} MB")
    lines = split_lines(decode(data))
    if len(puzzles) == 1:
        return [answer_in(lines, puzzles[0], dialect)]
    answers = answers_in(lines, puzzles, dialect)
    if len(answers) != len(puzzles):
        raise JudgeError(
            f"{name}: found {counted(len(answers), 'answer')} for {counted(len(puzzles), 'puzzle')}; "
            'give a complete grid or "no solution" for each, in order'
        )
    return answers


def _document(puzzle: Puzzle, judgement: Judgement) -> dict[str, Any]:
    size, cells = puzzle.size, judgement.detail.get("grid")
    return {
        "name": puzzle.name,
        "verdict": judgement.verdict,
        "message": judgement.message,
        "grid": cells and [cells[start : start + size] for start in range(0, size * size, size)],
        "clashes": [[cell // size + 1, cell % size + 1] for cell in judgement.detail.get("clashes", ())],
    }


def _show(puzzle: Puzzle, judgement: Judgement, label: str, drawn: bool) -> None:
    message = judgement.message or "the answer obeys the rules and the givens"
    click.echo(printable(f"{label}{judgement.verdict}: {message}"))
    if drawn and (clashes := judgement.detail.get("clashes")):
        cells, givens = judgement.detail["grid"], puzzle.cells.ravel().tolist()
        click.echo(draw(puzzle.size, puzzle.box, cells, givens, clashes, puzzle.geometry.regions))


def _show_failures(results: list[tuple[Puzzle, Judgement]]) -> None:
    failures = [(puzzle, judgement) for puzzle, judgement in results if judgement.verdict != Verdict.AC]
    for number, (puzzle, judgement) in enumerate(failures):
        _show(puzzle, judgement, f"{puzzle.name}: ", drawn=number < GRIDS_DRAWN)
    click.echo(f"{len(results) - len(failures):,} of {len(results):,} answers are right")
