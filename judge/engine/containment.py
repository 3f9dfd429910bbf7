"""What `--sandbox` asks for, what this machine offers, and which paths stay closed to every run."""

import logging
import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any

from judge.cache import cache_folder
from judge.config.settings import Settings
from judge.errors import JudgeError
from judge.sandbox import Host, HostFailed, probe_protections, take_early_host

log = logging.getLogger(__name__)

MAX_RECENT_PATHS = 1000


class Containment:
    """Shared by all of a Judge's workers."""

    def __init__(self, mode: str, private: Iterable[str] = ()) -> None:
        """The `private` paths stay unreadable even where they lie inside a runtime's folder."""
        self.mode = mode
        self._always = _real_paths([os.getcwd(), os.path.expanduser("~"), str(cache_folder("")), *private])
        self._recent: tuple[str, ...] = ()
        self.hidden = self._always
        self._missing: dict[str, str] = {}
        self._lock = threading.Lock()

    def hide(self, paths: Iterable[str]) -> None:
        """Close these paths too. The oldest are forgotten, long after their runs have ended."""
        new = _real_paths(paths)
        with self._lock:
            if not set(new) <= set(self.hidden):
                older = [path for path in self._recent if path not in new]
                self._recent = (*older[-MAX_RECENT_PATHS:], *new)
                self.hidden = self._always + self._recent

    def check(self, advice: str = "") -> None:
        """Refuse to go on without a protection that is required, and else warn once of each missing one."""
        if self.mode == "off":
            return
        try:
            missing = probe_protections().missing
        except HostFailed as error:
            raise JudgeError(str(error)) from error
        if missing and self.mode == "require":
            advice = advice or "Use --sandbox auto to run with what there is"
            raise JudgeError(f"the sandbox is required, but this machine lacks: {_listed(missing)}. {advice}")
        self.note_missing(missing)

    def note_missing(self, missing: Mapping[str, str]) -> None:
        """Take in what a machine that makes runs lacks."""
        with self._lock:
            news = {name: why for name, why in missing.items() if name not in self._missing}
            if news:
                self._missing = self._missing | news
                log.warning("the limits hold, but the sandbox lacks: %s; see judge doctor", _listed(news))

    @property
    def missing(self) -> Mapping[str, str]:
        return self._missing

    def describe(self, earlier: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """For a store: every protection that any run went without, including those of an earlier attempt."""
        missing = dict(self._missing)
        if earlier:
            missing |= earlier["missing"]
            if earlier["mode"] == "off" and self.mode != "off":
                missing["everything"] = "some runs were made with --sandbox off"
        active = () if self.mode == "off" else probe_protections().active
        return {
            "mode": self.mode,
            "active": [name for name in active if name not in missing],
            "missing": missing,
        }

    def new_host(self, core: int | None = None) -> Host:
        if self.mode != "off" and (host := take_early_host(core, self.hidden)):
            return host
        try:
            return Host(confined=self.mode != "off", core=core, hidden=self.hidden)
        except HostFailed as error:
            raise JudgeError(str(error)) from error


def private_paths(settings: Settings) -> list[str]:
    return [*settings.puzzles, *settings.solvers, *filter(None, [settings.out])]


def _real_paths(paths: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(os.path.realpath(path) for path in paths if os.path.exists(path)))


def _listed(missing: Mapping[str, str]) -> str:
    return ", ".join(f"{name} ({reason})" for name, reason in missing.items())
