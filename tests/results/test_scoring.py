"""The ways to score a live contest, and the ranks that follow from them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import judge
from judge import Attempt, ContestRules, Run, Verdict
from judge.discovery import discover
from judge.results.scoreboard import rank_teams, score_problem

REGISTRY = discover()


def board(scoring, problems, teams=None, earlier=None, **rules):
    """`problems` has, for each problem, the attempts by team."""
    scoring = REGISTRY.scorings[scoring] if isinstance(scoring, str) else scoring
    rules = ContestRules(**rules)
    names = {team: team for team in teams or {team for tries in problems for team in tries}}
    columns = [
        score_problem(str(n), str(n), tries, names, scoring, rules) for n, tries in enumerate(problems)
    ]
    return rank_teams(names, columns, scoring, rules, earlier)


def right(minute):
    return Attempt(minute * 60, accepted=True)


def wrong(minute):
    return Attempt(minute * 60)


def ranks(scored):
    return [(rank, total.team) for rank, total in scored.rows]


def test_each_problems_minute_is_rounded_down_and_only_earlier_rejections_cost():
    tries = [
        wrong(1),
        Attempt(120, free=True),
        Attempt(180, pending=True),
        right(10.99),
        wrong(20),
        right(30),
    ]
    ((_, total),) = board("icpc", [{"t": tries}, {"t": [right(5.99)]}, {"t": [wrong(7)]}]).rows
    assert (total.solved, total.penalty, total.minute) == (2, 10 + 20 + 5, 10)
    assert [(score.judged, score.pending) for score in total.problems] == [(2, 1), (1, 0), (1, 0)]


def test_ties_go_to_the_earlier_last_solve_and_then_share_a_rank():
    first = {"late": [right(10)], "Zed": [right(20.1)], "émile": [right(20.9)], "one": [right(1)]}
    second = {"late": [right(40)], "Zed": [right(30)], "émile": [right(30)], "none": [wrong(3)]}
    scored = board("icpc", [first, second], teams=[*first, "none", "absent"])
    assert ranks(scored) == [(1, "émile"), (1, "Zed"), (3, "late"), (4, "one"), (5, "absent"), (5, "none")]


def test_nobody_is_first_to_solve_while_an_earlier_submission_is_pending():
    waiting = {"a": [Attempt(59, pending=True)], "b": [right(1)]}
    scored = board("icpc", [waiting, {**waiting, "a": [Attempt(59)]}])
    assert [column.first_solvers for column in scored.columns] == [set(), {"b"}]


TRIES = st.lists(
    st.builds(
        lambda seconds, kind: Attempt(seconds, **{kind: True} if kind else {}),
        st.integers(0, 600),
        st.sampled_from(["accepted", "free", "pending", ""]),
    ),
    max_size=4,
).map(lambda tries: sorted(tries, key=lambda attempt: attempt.seconds))
CONTESTS = st.lists(st.fixed_dictionaries(dict.fromkeys("abcd", TRIES)), min_size=2, max_size=2)


@given(CONTESTS, CONTESTS)
def test_a_rank_is_one_more_than_the_number_of_better_teams(problems, before):
    def result(team):
        minutes, penalty = [], 0
        for tries in problems:
            judged = [attempt for attempt in tries[team] if not (attempt.free or attempt.pending)]
            if solves := [index for index, attempt in enumerate(judged) if attempt.accepted]:
                minutes.append(judged[solves[0]].seconds // 60)
                penalty += minutes[-1] + 7 * solves[0]
        return -len(minutes), penalty, max(minutes, default=0)

    expected = {team: 1 + sum(result(other) < result(team) for other in "abcd") for team in "abcd"}
    scored = board("icpc", problems, earlier=board("icpc", before, penalty=7), penalty=7)
    assert {team: rank for rank, team in ranks(scored)} == expected


def earning(minute, **subtasks):
    return Attempt(minute * 60, score=sum(subtasks.values()), subtasks=subtasks)


@pytest.mark.parametrize(("best", "score", "minute"), [("subtask", 80, 2), ("submission", 50, 2)])
def test_points_come_from_each_subtasks_best_or_from_the_best_submission(best, score, minute):
    tries = [earning(1, a=30, b=0), earning(2, a=0, b=50), earning(3, a=0, b=0), Attempt(300, pending=True)]
    ((_, total),) = board("points", [{"t": tries}], best=best).rows
    assert (total.score, total.minute, total.problems[0].pending) == (score, minute, 1)


def test_subtasks_that_the_jury_renamed_are_not_added_to_the_new_ones():
    ((_, total),) = board("points", [{"t": [earning(1, a=40, b=60), earning(2, x=50, y=50)]}]).rows
    assert total.score == 100


def test_equal_points_share_a_rank_whatever_the_order_of_their_sum():
    problems = [{"a": [earning(1, x=0.1, y=0.2)], "b": [earning(9, x=0.3, y=0)]}]
    assert ranks(board("points", problems)) == [(1, "a"), (1, "b")]


def timed(team, *seconds):
    runs = [
        Run(team, str(case), 1, 0, Verdict.AC if cpu_s else Verdict.WA, cpu_s, time_limit=10)
        for case, cpu_s in enumerate(seconds)
    ]
    return Attempt(0, runs=runs)


def test_a_leaderboard_ranks_each_teams_last_submission_by_the_rule():
    attempts = {"a": [timed("a", 1, 1), timed("a", 1, 0)], "b": [timed("b", 3, 3), Attempt(1, free=True)]}
    assert ranks(board("leaderboard", [attempts], ranking=REGISTRY.rankings["par2"])) == [(1, "b"), (2, "a")]


def test_leaving_a_problem_out_is_as_good_as_failing_it():
    first = {"half": [timed("half", 1)], "all": [timed("all", 2)], "failed": [timed("failed", 0)]}
    second = {"half": [Attempt(0, free=True)], "all": [timed("all", 2)], "failed": [timed("failed", 0)]}
    scored = board(
        "leaderboard", [first, second], teams=[*first, "absent"], ranking=REGISTRY.rankings["par2"]
    )
    rows = [(rank, total.team, total.score) for rank, total in scored.rows]
    assert rows == [(1, "all", 4), (2, "half", 21), (3, "absent", 40), (3, "failed", 40)]


@pytest.mark.parametrize("score", [lambda attempts, rules: 1 / 0, lambda attempts, rules: {"t": 3}])
def test_a_faulty_scoring_plugin_is_named(score):
    with pytest.raises(judge.JudgeError, match="the scoring mine failed on problem 0"):
        board(judge.Scoring("mine", score), [{"t": [right(1)]}])
