"""What Sudoku shows in reports: pictures of a puzzle and its answer, and charts by size and by density."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from judge.model.kind import Breakdown, Picture
from judge.model.run import Run, StoredCase, Verdict
from judge.problems.sudoku.drawing import GRID_CSS, draw, draw_grid
from judge.problems.sudoku.effort import MOVE_COUNTERS
from judge.text import counted

MOST_DENSITY_CHARTS = 4

MOST_DENSITIES = 10


def pictures(puzzle: Mapping[str, Any], run: Run) -> Iterator[Picture]:
    size, box, givens = puzzle["size"], puzzle["box"], puzzle["grid"]
    caption = f"The puzzle: {puzzle['givens']} givens"
    regions = puzzle.get("regions", ())
    if puzzle["extra_units"] or regions:
        caption += f"; variant {puzzle['variant']}"
    text = draw(size, box, givens, regions=regions)
    yield Picture(caption, draw_grid(puzzle), text, GRID_CSS, shows_answer=False)

    detail = run.detail
    cells, clashes = detail.get("grid"), detail.get("clashes", ())
    if cells:
        caption = "The best grid" if run.verdict is Verdict.GAVE_UP else "The answer"
        if clashes:
            caption += ", clashes marked"
        text = draw(size, box, cells, givens, clashes, regions)
        yield Picture(caption, draw_grid(puzzle, cells, clashes), text, GRID_CSS)


def charts(puzzles: Mapping[str, StoredCase], runs: Sequence[Run]) -> Iterator[Breakdown]:
    unsolvable = {run.case for run in runs if run.solved and "no_solution" in run.detail_json}
    by_size: dict[int, list[str]] = defaultdict(list)
    densities: dict[int, dict[str, int]] = defaultdict(dict)  # by size, then by puzzle
    for name, puzzle in puzzles.items():
        about = puzzle.about
        by_size[about["size"]].append(name)
        if about.get("unsolvable"):
            unsolvable.add(name)
        if name not in unsolvable:
            densities[about["size"]][name] = round(about["density"])
    if len(by_size) > 1:
        yield Breakdown("Time by size", "size", {f"{size}×{size}": by_size[size] for size in sorted(by_size)})
    yield from _density_charts(densities, len(unsolvable))


def _density_charts(by_size: Mapping[int, Mapping[str, int]], left_out: int) -> Iterator[Breakdown]:
    """One for each size whose density varies, since size would otherwise pass for an effect of density."""
    note = f"The density charts leave out {counted(left_out, 'unsolvable puzzle')}." if left_out else ""
    varied = [size for size in sorted(by_size) if len(set(by_size[size].values())) > 1]
    pooled = {name: density for densities in by_size.values() for name, density in densities.items()}
    scopes: Mapping[str, Mapping[str, int]]
    if len(by_size) < 2:
        scopes = {"": pooled}
    elif 0 < len(varied) <= MOST_DENSITY_CHARTS:
        scopes = {f", {size}×{size}": by_size[size] for size in varied}
    else:
        scopes = {", all sizes together": pooled}
    for scope, densities in scopes.items():
        bands, labels = banded(densities)
        categories = {
            label: [name for name in bands if bands[name] == band] for band, label in labels.items()
        }
        yield Breakdown(f"Success by density{scope}", "cells given (%)", categories, "success", note)
        if len(categories) > 1:
            yield Breakdown(f"Time by density{scope}", "cells given (%)", categories, "time", note)
            moves = f"Each solver counts its own kind of move. {note}"
            yield Breakdown(
                f"Moves by density{scope}", "cells given (%)", categories, "counter", moves, MOVE_COUNTERS
            )


def banded(densities: Mapping[str, int]) -> tuple[dict[str, int], dict[int, str]]:
    """Each puzzle's band, and the label of each band in order. The last band ends at 100."""
    width = _band_width(Counter(densities.values()))
    if width == 1:
        return dict(densities), {value: str(value) for value in sorted(set(densities.values()))}
    bands = {name: min(value, 99) // width * width for name, value in densities.items()}
    starts = sorted(set(bands.values()))
    return bands, {low: f"{low}–{low + width - 1 if low + width < 100 else 100}" for low in starts}


def _band_width(puzzles: Counter[int]) -> int:
    """Chosen densities stand alone. Scattered ones are pooled, or each point would be one puzzle."""
    if len(puzzles) <= 3 or (len(puzzles) <= MOST_DENSITIES and min(puzzles.values()) > 1):
        return 1
    most = min(7, max(3, puzzles.total() // 4))
    return next((width for width in (5, 10) if len({value // width for value in puzzles}) <= most), 20)
