"""Which settings a contest is held under, of those from a file, from flags and from a store."""

import logging
import secrets
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from judge.config import Settings
from judge.config.files import anchored, names_in
from judge.errors import JudgeError
from judge.results.loading import stored_about

log = logging.getLogger(__name__)

# These say how to get the runs done this time, not what the runs are. The sandbox is never left off unasked.
NOT_INHERITED = {"out", "resume", "jobs", "cluster", "sandbox"}


def resolved(
    config: Settings, flags: Mapping[str, Any], spell: Callable[[str], str] = str, file: str | None = None
) -> tuple[Settings, dict[str, Any]]:
    """The settings in force, and those of them that were given as flags, now or earlier.

    On `--resume`, from weakest to strongest: the stored settings, the file, the stored flags, today's flags.
    `file` is where `config` was read.
    """
    settings = config.updated(flags, spell)
    typed = {name for name, value in flags.items() if value is not None}
    stored = None
    if settings.resume:
        if not settings.out:
            raise JudgeError("--resume needs --out DIR, the folder of the contest to continue")
        stored = stored_about(Path(settings.out))
    if stored:
        earlier = Settings().updated(stored["settings"])
        if Path(stored["directory"]) != Path.cwd():
            earlier = anchored(earlier, Path(stored["directory"]))
        in_file = _decided_by(config, file, stored)
        inherited = {
            name: value
            for name, value in asdict(earlier).items()
            if name not in typed | NOT_INHERITED and (name in stored["flags"] or name not in in_file)
        }
        settings = replace(settings, **inherited)
        if narrowing := [name for name in ("limit", "sample", "only") if inherited.get(name)]:
            log.info("As before, only some puzzles are taken (--%s).", ", --".join(narrowing))
        typed |= set(stored["flags"]) - NOT_INHERITED
    if "solvers" in typed and "sweep" not in typed:
        settings = replace(settings, sweep=())
    if "puzzles" in typed and "generate" not in typed:
        settings = replace(settings, generate=())
    if settings.seed == -1:
        settings = replace(settings, seed=stored["settings"]["seed"] if stored else secrets.randbelow(2**31))
    return settings, {name: getattr(settings, name) for name in sorted(typed)}


def _decided_by(config: Settings, file: str | None, stored: Mapping[str, Any]) -> set[str]:
    defaults = asdict(Settings())
    if not file:
        return {name for name, value in asdict(config).items() if value != defaults[name]}
    if stored.get("config") and Path(stored["directory"], stored["config"]).resolve() == Path(file).resolve():
        return set(defaults)  # a line deleted from the contest's own file no longer holds
    if stored.get("config"):
        log.warning(
            "the contest was held under %s, but %s now overrides its settings", stored["config"], file
        )
    return names_in(Path(file))
