"""Every grid and claim in an output, from the last to the first."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from judge.problems.sudoku.answers.claims import Claim, claim_in
from judge.problems.sudoku.answers.grids import Found, Misshapen, Row, grids_in
from judge.problems.sudoku.answers.rows import Piece, row_reader
from judge.problems.sudoku.dialects import Dialect
from judge.problems.sudoku.puzzle import Puzzle

Finding = Found | Misshapen | Claim


def findings(lines: Sequence[str], puzzle: Puzzle, dialect: Dialect) -> Iterator[tuple[int, Finding]]:
    """Each with the index of its first line. Lines before the last finding taken are never parsed."""
    reader = row_reader(puzzle.size, dialect)
    pieces_of, claim_of, is_rule = cache(reader.pieces), cache(claim_in), cache(reader.is_rule)
    run: list[Row] = []  # neighbouring rows of one form, the last first

    def end_run() -> Iterator[tuple[int, Finding]]:
        rows = _without_rules(run[::-1], puzzle.size, lines, is_rule)
        run.clear()
        for grid in grids_in(rows, puzzle, dialect) if rows else ():
            yield (grid.lines.start if isinstance(grid, Found) else rows[0].line), grid

    for index in reversed(range(len(lines))):
        line = lines[index]
        pieces = pieces_of(line)
        if is_rule(line):
            if not pieces or (run and pieces[-1].form != run[-1].piece.form):
                continue
        elif run and not pieces:
            yield from end_run()
        if (claim := claim_of(line)) and not (pieces and _is_filled(pieces[-1], puzzle.size, dialect)):
            if claim.plain or not pieces or pieces[-1].wordy:  # a bare -1 may be a cell
                yield from end_run()
            yield index, claim
        for piece in reversed(pieces):
            if run and piece.form != run[-1].piece.form:
                yield from end_run()
            run.append(Row(piece, index, after_gap=index > 0 and is_rule(lines[index - 1])))
    yield from end_run()


def _without_rules(
    rows: list[Row], size: int, lines: Sequence[str], is_rule: Callable[[str], bool]
) -> list[Row]:
    """A row of dashes may be a rule or an empty row. The number of rows tells which."""
    valued = [row for row in rows if not is_rule(lines[row.line])]
    return rows if len(rows) % size == 0 and len(valued) % size else valued


def _is_filled(piece: Piece, size: int, dialect: Dialect) -> bool:
    """Words on the line of such cells are a caption, not a claim."""
    return len(piece.cells) >= size and not {"0", ".", dialect.blank} & set(piece.cells)
