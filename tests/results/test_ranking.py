import pytest

from judge import JudgeError, Ranking, Verdict
from judge.model.run import Run, compact_json
from judge.results.ranking import SubtaskRanking, points, rank, register_rankings, run_scores
from judge.results.subtasks import Subtask, membership


def standings(rule, **solvers):
    """A number is an accepted run's time, and a name is a verdict. The limit is 1 s."""
    rules = []
    register_rankings(rules.append)
    runs = [
        Run(name, f"p{n}", 1, 0, Verdict(result), cpu_s=0.01, time_limit=1)
        if isinstance(result, str)
        else Run(name, f"p{n}", 1, 0, Verdict.AC, cpu_s=result, time_limit=1, points=1)
        for name, results in solvers.items()
        for n, result in enumerate(results)
    ]
    ranking = next((known for known in rules if known.name == rule), rule)
    return [
        (row.rank, row.solver, row.solved, row.score)
        for row in rank(solvers, runs, run_scores(runs, ranking), ranking)
    ]


FIELD = {"steady": [0.9, 0.9, 0.9], "quick": [0.1, 0.2, "TLE"], "wrong": ["WA", "SKIPPED", "CE"]}


def test_most_solved_wins_by_default_but_not_under_par2():
    steady, quick, wrong = ("steady", 3, 0.9), ("quick", 2, pytest.approx(2.3 / 3)), ("wrong", 0, 2)
    assert standings("solved", **FIELD) == [(1, *steady), (2, *quick), (3, *wrong)]
    assert standings("par2", **FIELD) == [(1, *quick), (2, *steady), (3, *wrong)]


def test_relative_compares_with_the_best_accepted_time():
    assert standings("relative", **FIELD) == [
        (1, "quick", 2, 2),
        (2, "steady", 3, pytest.approx(1 / 9 + 2 / 9 + 1)),
        (3, "wrong", 0, 0),
    ]


def test_ties_share_a_rank_and_the_next_is_skipped():
    rows = standings("points", a=[0.1, "WA"], b=["RE", 0.5], c=["WA", "WA"], d=[0.9, 0.9])
    assert [row[:2] for row in rows] == [(1, "d"), (2, "a"), (2, "b"), (4, "c")]


def test_rounding_error_does_not_break_a_tie():
    assert [row[0] for row in standings("solved", a=[0.1, 0.2], b=[0.15, 0.15])] == [1, 1]


@pytest.mark.parametrize("rule", ["solved", "par2", "relative", "points"])
def test_a_judge_error_is_not_held_against_a_solver(rule):
    unlucky, lucky, unjudged = standings(rule, unlucky=[0.5, "JE"], lucky=[0.5, 0.5], unjudged=["JE", "JE"])
    assert (unlucky[0], unlucky[2], unlucky[3]) == (1, 1, lucky[3])
    assert unjudged == (3, "unjudged", 0, None)


def test_a_failing_rule_is_named():
    with pytest.raises(JudgeError, match="ranking rule odd failed on a, p0: ZeroDivisionError"):
        standings(Ranking("odd", lambda run, rivals: 1 / 0), a=[0.1])


def test_a_judge_error_cannot_inflate_the_score_of_groups():
    scheme = Subtask("secret", 1, combine="pass-fail", worth=100).to_json()
    earned = Run("a", "secret", 1, 0, Verdict.AC, detail_json=compact_json(membership(scheme, (0,))))
    runs = [Run("a", "sample", 1, 0, Verdict.JE), earned]
    rule = SubtaskRanking("points", points)
    assert rank("a", runs, run_scores(runs, rule), rule)[0].score == 100
