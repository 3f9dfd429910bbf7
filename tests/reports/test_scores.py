"""Contests that are ranked by the checker's scores."""

import pytest


def scored(made, **scores):
    """None is a wrong answer."""
    return [
        made.run(name, case, "WA") if score is None else made.run(name, case, points=score)
        for name, row in scores.items()
        for case, score in enumerate(row)
    ]


@pytest.mark.parametrize("rank", ["points", "relative-score"])
@pytest.mark.parametrize(("low", "high"), [(10, 30), (0, 5), (-7, -2), (-1, 1)])
def test_the_lowest_score_wins_and_a_failure_comes_last(made, rank, low, high):
    runs = scored(made, failed=[None], high=[high], low=[low])
    standings = made.results(runs, rank, settings={"objective": "min"}).standings
    assert [(row.rank, row.solver) for row in standings] == [(1, "low"), (2, "high"), (3, "failed")]


def test_each_case_has_its_own_objective_unless_one_is_set(made):
    runs = scored(made, a=[10, 8], b=[40, 4])
    results = made.results(runs, "relative-score", puzzles={"0": {"objective": "min"}})
    assert [row.score for row in results.standings] == [2, 0.75]
    assert [row.score for row in results.with_objective("max").standings] == [1.5, 1.25]
