import pytest
from pytest import approx

import judge
from judge import JudgeError
from judge.discovery import configure_keywords
from judge.problems.sudoku.generation import generated_cases
from judge.results.groups import group_runs
from judge.results.intervals import wilson


def test_a_group_keeps_its_failures_and_leaves_out_the_judges(made):
    runs = [
        made.run("a", 0, 0.1, stats={"nodes": 10, "restarts": 3, "best_cost": 0}),
        made.run("a", 1, 0.3, stats={"nodes": 20}),
        made.run("a", 2, "GAVE_UP", stats={"nodes": 60, "best_cost": 4}),
        made.run("a", 3, "TLE"),
        made.run("a", 4, "JE"),
    ]
    (group,) = group_runs(made.results(runs), ["size"])
    assert (group.by, group.solved, group.runs, group.success_rate) == ({"size": None}, 2, 4, 0.5)
    assert group.success_interval == wilson(0.5, 4)
    assert (group.median_s, group.mean_s, group.par2) == approx((1.15, 1.1, 2.1))
    assert (group.best_cost, group.mean_best_cost) == (0, 2)
    assert (group.counters, group.counted_runs) == ({"nodes": 30, "restarts": 1}, 3)


def test_groups_are_in_the_order_of_rank_then_value(made):
    puzzles = {
        str(n): {"size": size, "set": name}
        for n, (size, name) in enumerate([(16, "s10"), (9, "s10"), (9, "s2")])
    }
    groups = group_runs(made.results(made.table(b=[1] * 3, a=[0.1] * 3), puzzles=puzzles), ["size", "set"])
    assert [(group.solver, *group.by.values()) for group in groups] == [
        (solver, *values) for solver in "ab" for values in [(9, "s10"), (9, "s2"), (16, "s10")]
    ]


def test_a_parameter_pools_one_algorithms_submissions_and_no_others(made):
    solvers = {
        f"{head}:tenure={tenure},size={size}": {
            "solver": "tabu",
            "base": head,
            "parameters": {"tenure": tenure, "size": size},
        }
        for head in ("tabu", "mine.py")
        for tenure in (10, 5)
        for size in (1, 2)
    }
    results = made.results([made.run(name, 0) for name in [*solvers, "a.c"]], solvers=solvers)
    assert [(group.solver, group.by["tenure"], group.runs) for group in group_runs(results, ["tenure"])] == [
        *[("tabu", 5, 2), ("tabu", 10, 2), ("mine.py", 5, 2), ("mine.py", 10, 2), ("a.c", None, 1)]
    ]
    assert [group.by["param.size"] for group in group_runs(results, ["param.size"])] == [1, 2, 1, 2, None]
    with pytest.raises(JudgeError, match="did you mean 'tenure'"):
        group_runs(results, ["tenur"])


def test_presets_are_stored_as_they_were_named(made, plugin, one_blank, tmp_path):
    presets = "presets={'tuned': {'size': 1}, 'memetic': {'size': 2}}"
    plugin("mine/ga", parameters="size: int = 0, my_preset: int = 0", options=presets)
    names = ["ga:preset=tuned", "ga:size=5, preset = tuned", "ga:preset=memetic", "ga:my_preset=1"]
    groups = group_runs(judge.run(names, one_blank(), plugins=tmp_path / "mine"), ["preset"])
    assert {(group.solver, group.by["preset"], group.runs) for group in groups} == {
        *[("ga", "tuned", 2), ("ga", "memetic", 1), ("ga:my_preset=1", None, 1)]
    }
    with pytest.raises(JudgeError, match="no solver here was entered with a preset"):
        group_runs(made.results([made.run("ga", 0)]), ["preset"])


def test_difficulty_is_the_one_that_was_generated(made):
    tables = [
        {"size": 4, "name": "9x9-hard", "count": 1},
        {"size": 9, "difficulty": ["hard", "medium"], "count": 1},
        {"size": [4, 6], "difficulty": "easy", "count": 1},
    ]
    cases = {
        case.name: case.describe() for case in generated_cases(*configure_keywords({"generate": tables}))
    }
    runs = [made.run("a", name) for name in cases]
    groups = group_runs(made.results(runs, puzzles=cases), ["difficulty"])
    assert [(group.by["difficulty"], group.runs) for group in groups] == [
        *[("easy", 2), ("medium", 1), ("hard", 1), (None, 1)]
    ]
    with pytest.raises(JudgeError, match="group by set instead"):
        group_runs(made.results(runs), ["difficulty"])
