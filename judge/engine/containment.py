"""What `--sandbox` asks for, held against what this machine offers."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from judge.errors import JudgeError
from judge.sandbox import Host, probe_protections

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Containment:
    mode: str = "auto"
    hidden: tuple[str, ...] = ()  # unreadable even where they lie inside a runtime's folder

    def check(self) -> None:
        if self.mode == "require" and (missing := probe_protections().missing):
            raise JudgeError(
                f"the sandbox is required, but this machine lacks: {_listed(missing)}. "
                "Use --sandbox auto to run with what there is"
            )

    def host(self, core: int | None = None) -> Host:
        self.check()
        return Host(confined=self.mode != "off", core=core, hidden=self.hidden)

    def describe(self) -> dict[str, Any]:
        if self.mode == "off":
            return {"mode": "off", "active": [], "missing": {}}
        protections = probe_protections()
        return {"mode": self.mode, "active": list(protections.active), "missing": dict(protections.missing)}


class ProtectionRecord:
    """Every protection that any run of a contest went without: warned of once, and stored."""

    def __init__(self, containment: Containment, earlier: Mapping[str, Any] | None) -> None:
        self.value = containment.describe()
        if missing := self.value["missing"]:
            _warn(missing)
        if earlier:
            self._merge(earlier["missing"])
            if earlier["mode"] == "off" and containment.mode != "off":
                self._merge({"everything": "some runs were made with --sandbox off"})

    def add(self, missing: Mapping[str, str]) -> bool:
        """Take in what a worker lacks, and tell whether that is news."""
        if news := {name: why for name, why in missing.items() if name not in self.value["missing"]}:
            _warn(news)
            self._merge(news)
        return bool(news)

    def _merge(self, missing: Mapping[str, str]) -> None:
        self.value["missing"].update(missing)
        self.value["active"] = [name for name in self.value["active"] if name not in missing]


def _warn(missing: Mapping[str, str]) -> None:
    log.warning("the limits hold, but the sandbox lacks: %s; see judge doctor", _listed(missing))


def _listed(missing: Mapping[str, str]) -> str:
    return ", ".join(f"{name} ({reason})" for name, reason in missing.items())
