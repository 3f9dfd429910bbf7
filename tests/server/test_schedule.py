"""The clock of a contest that lasts from 1000 to 2000, and freezes at 1800."""

from dataclasses import replace
from pathlib import Path

import pytest

from judge.server.config import ContestConfig
from judge.server.refusal import Refusal
from judge.server.schedule import Adjustments, Schedule, State

PLAN = Schedule(ContestConfig(Path(), [], {}, "", duration=1000, freeze=200), Adjustments(1000))


def test_a_contest_has_its_first_moment_and_not_its_last():
    assert [PLAN.covers(moment) for moment in (999, 1000, 1999, 2000)] == [False, True, True, False]
    assert [PLAN.state_at(now) for now in (999, 1799, 1800, 2000)] == [
        State(),
        State(1000),
        State(1000, 1800),
        State(1000, 1800, 2000),
    ]


def test_an_early_start_keeps_the_duration():
    schedule = PLAN.started_now(400)
    assert (schedule.start, schedule.freeze, schedule.end) == (400, 1200, 1400)


@pytest.mark.parametrize(("now", "freeze"), [(1799, 2300), (1800, 1800), (2100, 1800)])
def test_an_extension_moves_only_a_freeze_that_has_not_begun(now, freeze):
    schedule = PLAN.extended(500, now)
    assert (schedule.freeze, schedule.end) == (freeze, 2500)


def test_a_contest_that_ends_before_its_freeze_is_not_frozen():
    assert PLAN.ended_now(1500).state_at(3000).is_revealed
    assert not PLAN.ended_now(1900).state_at(3000).is_revealed


def test_a_leaderboard_that_ends_before_its_freeze_still_waits_for_the_thaw():
    ended = replace(PLAN, has_final=True).ended_now(1500)
    assert ended.state_at(1500) == State(1000, 1500, 1500)
    assert ended.thawed_now(1600).state_at(1600).is_revealed


def test_a_contest_that_goes_on_after_an_early_end_does_not_freeze_the_past():
    assert PLAN.ended_now(1100).extended(50, 1110).freeze == 1110


def test_a_freeze_that_has_begun_outlasts_an_edit_of_the_times():
    adjustments = PLAN.with_freeze_kept(1850).adjustments
    longer = replace(PLAN.config, duration=5000)
    assert (
        Schedule(longer, adjustments).freeze == Schedule(longer, adjustments.for_start(1100)).freeze == 1800
    )
    assert Schedule(longer, adjustments.for_start(9000)).freeze == 13800


def test_the_thaw_comes_after_the_end_and_is_final():
    with pytest.raises(Refusal, match="when the contest has ended"):
        PLAN.thawed_now(1900)
    thawed = PLAN.thawed_now(2001)
    assert thawed.state_at(2001).is_revealed
    with pytest.raises(Refusal, match="cannot go on"):
        thawed.extended(500, 2002)
