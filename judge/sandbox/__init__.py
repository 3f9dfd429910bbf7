"""Run one thing under limits and measure it. Knows nothing of puzzles."""

from judge.sandbox.connection import HostFailed
from judge.sandbox.host import Host, Protections, WarmUpFailed, probe_protections, start_probing
from judge.sandbox.inherited import InheritedLimit
from judge.sandbox.jobs import Call, Capture, Data, Dialogue, Job, Limits, Outcome, Warm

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
    "start_probing",
]
