"""Which protections a host has on this machine."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from judge.sandbox import environment
from judge.sandbox.early import early_features
from judge.sandbox.host import Host


@dataclass(frozen=True)
class Protections:
    active: tuple[str, ...]
    missing: Mapping[str, str]  # why each is missing here


def probe_protections() -> Protections:
    return _probed(tuple(environment.features_to_do_without()))


@cache
def _probed(without: tuple[str, ...]) -> Protections:
    """Ask a host what the kernel let it do. The host reads `without` for itself."""
    features = early_features()
    if not features:
        with Host() as host:
            features = host.features()
    landlock, seccomp = features["landlock"], features["seccomp"]
    no_landlock = "needs Landlock: Linux 5.13 or newer, with landlock among the security modules"
    no_seccomp = "needs seccomp filters on x86-64 or aarch64"
    no_notifications = "needs /proc and seccomp notifications (Linux 5.5) that no outer sandbox has taken"
    checks = {
        "files": (landlock, no_landlock),
        "file metadata": (seccomp, no_seccomp),
        "network": (seccomp, no_seccomp),
        "signals": (seccomp or landlock >= 6, f"{no_seccomp}, or Landlock of Linux 6.12"),
        "tracing": (landlock, no_landlock),
        "processes": (features["listener_flags"], no_notifications if seccomp else no_seccomp),
    }
    active = tuple(name for name, (works, _) in checks.items() if works)
    missing = {name: why for name, (works, why) in checks.items() if not works}
    if sys.platform != "linux":
        missing = dict.fromkeys(missing, "needs Linux")
    return Protections(active, missing)
