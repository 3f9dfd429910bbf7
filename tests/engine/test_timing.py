import sys
from contextlib import ExitStack
from dataclasses import replace

import pytest

from judge.engine.machine import claimed_core, usable_cores
from judge.engine.outcomes import MachineTooBusy, failure_of, run_fairly
from judge.sandbox import Capture, Limits, Outcome

LIMITS = Limits(cpu_s=1, wall_s=3, memory_mb=100)
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Linux alone reports waiting, and pins")


def ended(cpu, wall=None, exceeded=None, waited=0.0):
    return Outcome(
        cpu, wall or cpu, 1, -9 if exceeded else 0, exceeded, Capture(), Capture(), waited_s=waited
    )


def judged(*outcomes):
    remaining = list(outcomes)
    outcome, attempts = run_fairly(lambda limits: remaining.pop(0), LIMITS)
    assert (remaining, attempts) == ([], len(outcomes))
    failure = failure_of(outcome, LIMITS)
    return failure.message.partition(":")[0] if failure else "in time"


@pytest.mark.parametrize(
    ("outcomes", "expected"),
    [
        ([ended(0.99)], "in time"),
        ([replace(ended(0.1, 3, "wall"), paused_s=9), ended(0.5)], "in time"),
        ([replace(ended(0.1), paused_s=9), ended(0.01, 3, "wall")], "wall time ran out"),
        ([replace(ended(0.1), paused_s=9)] * 3, "in time"),
        ([ended(1.05), ended(0.98)], "in time"),
        ([ended(1.05), ended(1.01)], "CPU time ran out"),
        ([ended(1.12, exceeded="cpu")], "CPU time ran out"),
        ([ended(0.01, 3, "wall")], "wall time ran out"),
        ([ended(0.5, 3, "wall", waited=2.5), ended(0.9, 5, waited=4)], "in time"),
        ([ended(0.5, 3, "wall", waited=1), ended(0.5, 8, waited=1)], "wall time ran out"),
        ([ended(0.5, 3, "wall", waited=1), ended(0.5, 12, "wall", waited=1)], "wall time ran out"),
    ],
)
def test_only_a_doubtful_time_out_is_run_again(outcomes, expected):
    assert judged(*outcomes) == expected


def test_a_run_that_never_gets_a_core_is_not_called_tle():
    with pytest.raises(MachineTooBusy):
        judged(ended(0.1, 3, "wall", waited=2.9), ended(0.4, 12, "wall", waited=11.6))


def test_two_judges_never_claim_one_core(monkeypatch, tmp_path):
    monkeypatch.setenv("JUDGE_CACHE", str(tmp_path))
    with claimed_core() as first, claimed_core() as second:
        assert first is not None
        assert first != second
    with ExitStack() as stack:
        everything = [stack.enter_context(claimed_core()) for _ in range(usable_cores())]
        assert None not in everything
        assert len(set(everything)) == usable_cores()
