"""The statistics, on data whose answer is known."""

import copy
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest
from pytest import approx

from judge import Ranking, Standing
from judge.discovery import discover
from judge.results.intervals import student_t, success_interval, wilson
from judge.results.ranking import Confidence
from judge.results.resampling import Resampler


@pytest.mark.parametrize(
    ("solved", "trials", "expected"),
    [(81, 263, (0.2553, 0.3662)), (15, 148, (0.0624, 0.1605)), (0, 20, (0, 0.1611)), (10, 10, (0.7225, 1))],
)
def test_wilson_matches_known_values(solved, trials, expected):
    assert wilson(solved / trials, trials) == approx(expected, abs=1e-4)
    assert success_interval([(n < solved, 1) for n in range(trials)]) == approx(expected, abs=1e-4)


@pytest.mark.parametrize(("freedom", "expected"), [(1, 12.706), (7, 2.365), (10, 2.228), (120, 1.980)])
def test_student_t_matches_the_table(freedom, expected):
    assert student_t(freedom) == approx(expected, abs=0.003)


def test_repeats_that_always_agree_add_no_confidence():
    assert success_interval([(30, 30)] * 7 + [(0, 30)] * 3) == approx(wilson(0.7, 10))
    low, high = success_interval([(21, 30)] * 10)
    assert 0.62 < low < 0.7 < high < 0.77


def test_success_interval_covers_a_clustered_rate():
    rng = np.random.default_rng(1)
    solved = rng.binomial(10, rng.beta(1.4, 0.6, (1000, 15)))
    intervals = [success_interval([(count, 10) for count in row]) for row in solved.tolist()]
    assert 0.93 <= np.mean([low <= 0.7 <= high for low, high in intervals]) <= 0.985


@pytest.mark.parametrize(("times", "cases"), [("log-normal, sigma 2", 12), ("quick, 3% time out", 50)])
def test_score_intervals_cover_skewed_times(root, monkeypatch, times, cases):
    monkeypatch.syspath_prepend(root)
    from benchmarks.coverage import TIMES, coverage

    assert coverage(TIMES[times], cases, 10, discover().rankings["par2"])["score"] >= 0.92


def test_blocks_keep_the_standard_error():
    values = np.sort(np.random.default_rng(3).normal(0, 1, (1, 40_000)))
    ((low, high),) = Resampler(40_000, 0).intervals(values, np.ones_like(values), (-5, 5))
    assert high - low == approx(2 * 1.96 / 200, rel=0.15)


@pytest.mark.parametrize("puzzles", [7, 30])
def test_equal_solvers_are_seldom_told_apart(puzzles):
    rng, resampler = np.random.default_rng(4), Resampler(puzzles, 0)
    leads = rng.lognormal(0, 1.5, (600, puzzles)) - rng.lognormal(0, 1.5, (600, puzzles))
    chances = resampler.luck(leads * np.sign(leads.sum(axis=1, keepdims=True)))
    assert 0.02 <= np.mean(chances <= 0.025) <= 0.07


def test_all_pairs_break_a_chain_of_close_neighbours(made):
    runs = made.table(a=[0.1, 0.2] * 6, b=[0.05, 0.4] * 6, c=[0.3, 0.3] * 6)
    assert [row.rank_range for row in made.results(runs).standings] == [(1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize(
    ("solvers", "cases", "first"), [(2, 6, (1, 1)), (3, 6, (1, 3)), (30, 20, (1, 1)), (70, 40, (1, 1))]
)
def test_more_pairs_take_more_cases(made, solvers, cases, first):
    runs = made.table(**{f"s{n}": [0.01 * (n + 1)] * cases for n in range(solvers)})
    assert made.results(runs).standings[0].rank_range == first


@pytest.mark.parametrize("rank", ["solved", "par2", "relative"])
@pytest.mark.parametrize(
    ("about", "clear"),
    [({"kind": "plugin"}, True), ({}, False), ({"kind": "plugin", "floor_s": 0.002}, False)],
)
def test_a_lead_within_the_floor_is_not_clear(made, rank, about, clear):
    runs = made.table(a=[0.01] * 12, b=[0.0105] * 12)
    first = made.results(runs, rank, solvers={"a": about, "b": about}).standings[0]
    assert (first.apart_from_next, first.rank_range) == (clear, (1, 1 if clear else 2))


def test_pairing_finds_a_small_steady_lead(made):
    times = np.random.default_rng(5).uniform(0.1, 1.5, 20).tolist()
    found = made.results(made.table(a=times, b=[time + 0.01 for time in times])).assessment.confidence
    assert found["a"].score_interval[1] > found["b"].score_interval[0]
    assert found["a"].gap_interval == approx((-0.01, -0.01))
    assert (found["a"].apart_from_next, found["b"].apart_from_next) == (True, None)


@pytest.mark.parametrize(("puzzles", "apart"), [(1, False), (5, False), (6, True)])
def test_repeats_do_not_stand_in_for_puzzles(made, puzzles, apart):
    runs = made.table(a=[0.1] * puzzles, b=["TLE"] * puzzles)
    found = made.results([replace(run, repeat=n) for run in runs for n in range(1, 21)]).assessment.confidence
    assert found["a"].apart_from_next is apart
    assert (found["b"].score_interval is not None) is apart


@pytest.mark.parametrize(
    ("extra", "leader_time", "apart"), [(1, 0.9, False), (5, 0.9, False), (8, 0.9, True), (1, 0.1, True)]
)
def test_the_mark_follows_most_solved_then_time(made, extra, leader_time, apart):
    runs = made.table(a=[leader_time] * 40, b=["TLE"] * extra + [0.2] * (40 - extra))
    assert made.results(runs).assessment.confidence["a"].apart_from_next is apart


@pytest.mark.parametrize(
    "rank", ["solved", "par2", "relative", "points", Ranking("negative", lambda run, rivals: -run.cpu_s)]
)
def test_every_rule_gets_an_interval_around_its_score(made, rank):
    rng = np.random.default_rng(6)
    runs = made.table(
        a=[*rng.uniform(0.01, 0.02, 28).tolist(), "WA", "JE"],
        b=[*rng.uniform(1, 2, 15).tolist(), *["TLE"] * 15],
    )
    results = made.results(runs, rank)
    found = results.assessment
    assert found.confidence == made.results(runs, rank).assessment.confidence
    assert found.confidence["a"].apart_from_next
    for standing in results.standings:
        low, high = found.confidence[standing.solver].score_interval
        assert low < standing.score <= high


def test_the_virtual_best_keeps_the_time_out_that_all_shared(made):
    best = made.results(made.table(a=[0.1, "WA", "TLE"], b=[0.3, 1.9, "TLE"])).assessment.virtual_best
    assert (best.solved, best.runs, best.score) == (2, 3, approx((0.1 + 1.9 + 4) / 3))


def test_ties_and_unjudged_solvers(made):
    found = made.results(made.table(a=[0.1] * 9, b=[0.1] * 9, c=["JE"] * 9)).assessment.confidence
    assert [found[name].apart_from_next for name in "abc"] == [False, None, None]
    assert found["c"].score_interval is None
    assert made.results([], solvers={"a": {}}).assessment.virtual_best is None


def test_a_standing_has_the_json_keys_and_computes_them_when_read(made):
    results = made.results(made.table(a=[0.1] * 8, b=[0.5, 0.7] * 4, c=["JE"] * 8))
    first = results.standings[0]
    assert asdict(first) == vars(first) == {"rank": 1, "solver": "a", "solved": 8, "score": 0.1}
    assert {first} == {Standing(1, "a", 8, 0.1)}
    assert "assessment" not in vars(results)
    assert first.apart_from_next is True
    for standing, row in zip(results.standings, results.summary()["standings"], strict=True):
        keys = [*vars(standing), *vars(Confidence())]
        assert [getattr(standing, key) for key in keys] == [row[key] for key in keys]
    assert Standing(1, "a", 8, 0.1).score_interval is None


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_a_copied_standing_keeps_its_intervals(made, duplicate):
    runs = made.table(a=[0.1] * 8, b=[0.5] * 8)
    first = made.results(runs, Ranking("negative", lambda run, rivals: -run.cpu_s)).standings[0]
    assert (duplicate(first), duplicate(first).gap_interval) == (first, (3.2, 3.2))
    results = made.results(runs)
    assert results.standings == duplicate(results).standings
    assert duplicate(results).standings[0].apart_from_next is True


def test_the_released_names_of_an_assessment(made):
    assessment = made.results(made.table(a=[0.1] * 3)).assessment
    assert (assessment.certainty, assessment.puzzles) == (assessment.confidence, 3)
