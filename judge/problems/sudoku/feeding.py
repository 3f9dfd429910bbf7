"""What a program is given for one puzzle, and how its dialect is chosen."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from judge.digests import digest
from judge.languages.interface import INPUT_FILE, OUTPUT_FILE
from judge.model.case import Feed
from judge.problems.sudoku.dialects import FUNCTION, VIA, Dialect, further_dialects
from judge.problems.sudoku.puzzle import Puzzle


@dataclass(frozen=True)
class Conventions:
    """`--format` and `--strict`. The cases of a contest share one of these."""

    dialects: tuple[Dialect, ...]  # in the order of probing; the first is used when none is detected
    strict: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared, (self._rows, self.strict)

    @cached_property
    def _rows(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(astuple(replace(dialect, description="")) for dialect in self.dialects)

    @cached_property
    def digest(self) -> str:
        return digest(self.strict, repr(self.dialects))

    def dialect(self, name: str) -> Dialect:
        """The dialect of a run, by the name that is stored with it."""
        bare_name = name.partition(VIA)[0]
        for dialect in (*self.dialects, FUNCTION):
            if dialect.name in (name, bare_name):
                return dialect
        return further_dialects().get(bare_name, self.dialects[0])


@lru_cache(maxsize=16)
def _shared(rows: tuple[tuple[Any, ...], ...], strict: bool) -> Conventions:
    """Cases that travel one by one share their conventions again on arrival."""
    return Conventions(tuple(Dialect(*row) for row in rows), strict)


def feed_for(puzzle: Puzzle, dialect: Dialect) -> Feed:
    rows, columns = box = puzzle.box
    text = dialect.write_puzzle(puzzle.cells.ravel().tolist(), box).encode()
    env = {"JUDGE_VARIANT": puzzle.variant, "JUDGE_SIZE": str(puzzle.size), "JUDGE_BOX": f"{rows}x{columns}"}
    if puzzle.geometry.regions:
        env["JUDGE_REGIONS"] = " ".join(map(str, puzzle.geometry.regions))
    return Feed(text, env=env, files={INPUT_FILE: text}, collect=(OUTPUT_FILE,))
