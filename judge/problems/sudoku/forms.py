"""The forms in which detection writes a puzzle: dialects, a program's own layouts, and lists of givens."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from judge.problems.sudoku.clues import Clues, is_usable_name
from judge.problems.sudoku.dialects import Dialect, further_dialects
from judge.problems.sudoku.feeding import Conventions
from judge.problems.sudoku.samples import SAMPLE_BOX, Layout, Sample

MOST_LAYOUTS = 3
LISTINGS_AFTER = 20  # dialects
# How many times further up the list a dialect moves, if the source looks for its blank or its separator.
PROMOTION = 4

_CELLS = [0, 1, 2] * 27  # any will do, to compare two ways of writing them


@dataclass(frozen=True)
class Form:
    dialect: Dialect
    is_sampled: bool = False  # one of the program's own puzzles is in this form
    rewrite: Callable[[str], str] | None = None  # turns the dialect's text into this form
    description: str = ""  # of the rewriting


@dataclass(frozen=True)
class Listing:
    """Called with a puzzle in `spaced`, it writes a line with the row, column and value of each given."""

    first: int  # the number of the first row and column
    counted: bool = False
    footer: str = ""
    separator: str = " "

    @property
    def description(self) -> str:
        ending = f", then {self.footer}" if self.footer else ""
        triples = "triples with commas" if self.separator == "," else "triples"
        return f"as {'a count and ' if self.counted else ''}{triples} from {self.first}{ending}"

    def __call__(self, spaced: str) -> str:
        lines = [
            self.separator.join([str(row), str(column), value])
            for row, line in enumerate(spaced.splitlines(), self.first)
            for column, value in enumerate(line.split(), self.first)
            if value != "0"
        ]
        header = str(len(lines)) if self.counted else ""
        footer = self.footer.replace(" ", self.separator)
        return "".join(f"{line}\n" for line in (header, *lines, footer) if line)


_LISTINGS = (
    Listing(1, counted=True),
    Listing(0, counted=True),
    Listing(1),
    Listing(0),
    Listing(1, footer="0 0 0"),
)


def forms_for(clues: Clues, samples: Sequence[Sample], conventions: Conventions) -> list[Form]:
    """The likeliest first: those of the program's own puzzles, and then the other dialects."""
    dialects = _dialects_for(clues, conventions)
    writable = [dialect for dialect in dialects if not dialect.cannot_write(SAMPLE_BOX)]
    by_text = {dialect.write_puzzle(_CELLS, SAMPLE_BOX): dialect for dialect in reversed(writable)}
    spaced = further_dialects()["spaced(0)"]
    layouts: dict[Layout, Sample] = {}
    for sample in samples:
        if is_usable_name(sample.place):
            layouts.setdefault(sample.layout, sample)
    sampled = []
    for layout, sample in list(layouts.items())[:MOST_LAYOUTS]:
        text = layout(" ".join(map(str, _CELLS)))
        tidy = "".join(line.rstrip() + "\n" for line in text.rstrip().splitlines())
        if tidy in by_text:
            sampled.append(Form(by_text[tidy], is_sampled=True))
        if text not in by_text:  # a program that counts characters needs even the same line ends
            sampled.append(Form(spaced, True, layout, f"laid out like {sample.place}"))
    shown = {form.dialect for form in sampled if not form.rewrite}
    others = [Form(dialect) for dialect in dialects if dialect not in shown]
    listings = [Form(spaced, False, listing, listing.description) for listing in _listings_for(clues)]
    return [*dict.fromkeys(sampled), *others[:LISTINGS_AFTER], *listings, *others[LISTINGS_AFTER:]]


def _listings_for(clues: Clues) -> list[Listing]:
    separators = [",", " "] if clues.splits_at(",") else [" "]
    return [replace(listing, separator=separator) for separator in separators for listing in _LISTINGS]


def _dialects_for(clues: Clues, conventions: Conventions) -> list[Dialect]:
    """The likeliest first. An unusual blank is tried only if the source spells it out."""
    further = list(further_dialects().values())
    separators = set(filter(clues.splits_at, ",;"))
    spelt = {"0", ".", *filter(clues.spells, {dialect.blank for dialect in further} - {""})}
    if separators:  # then a field may simply be empty
        spelt.add("")
    sought = set(filter(clues.looks_for, spelt - {"0", " "}))
    ranks = {}
    for rank, dialect in enumerate(further, 1):
        if dialect.blank in spelt:
            signs = (dialect.blank in sought) + (dialect.separator in separators)
            ranks[dialect] = rank / PROMOTION**signs
    listed = {replace(dialect, name="any"): dialect for dialect in conventions.dialects}
    dialects = [
        listed.get(replace(dialect, name="any"), dialect) for dialect in sorted(ranks, key=ranks.__getitem__)
    ]
    return list(dict.fromkeys([*dialects, *conventions.dialects]))
