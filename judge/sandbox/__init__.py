"""Run one thing under limits and measure it. Knows nothing of puzzles."""

from judge.sandbox.connection import HostFailed
from judge.sandbox.early import starting_early, take_early_host
from judge.sandbox.host import Host, WarmUpFailed
from judge.sandbox.inherited import InheritedLimit
from judge.sandbox.jobs import Call, Capture, Data, Dialogue, Job, Limits, Outcome, Warm
from judge.sandbox.protections import Protections, probe_protections

__all__ = [
    "Call",
    "Capture",
    "Data",
    "Dialogue",
    "Host",
    "HostFailed",
    "InheritedLimit",
    "Job",
    "Limits",
    "Outcome",
    "Protections",
    "Warm",
    "WarmUpFailed",
    "probe_protections",
    "starting_early",
    "take_early_host",
]
