"""The command that repeats one run, from the folder in which the contest was held."""

import os
import re
import shlex
from collections.abc import Iterator
from dataclasses import asdict

from judge.config import Settings
from judge.model.run import Run
from judge.results.results import Results
from judge.text import printable

_PATHS = ("puzzles", "plugins", "checker", "interactor")
# These choose or order other runs, or cannot be flags, or are given run by run.
_LEFT_OUT = {"solvers", "only", "repeats", "jobs", "cluster", "rank", "out", "resume", "seed", "time_limit"}
_ONLY_IN_FILES = ("languages", "dialects", "sweep", "generate")


class RerunCommands:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._directory = results.about.get("directory", "")
        self._shared = " ".join(self._shared_words())
        tables = [name for name in _ONLY_IN_FILES if results.about["settings"].get(name) and name != "sweep"]
        # Given from Python, or inherited by --resume.
        lost = tables and not results.about.get("config")
        self._caveat = f"  # with this contest's {' and '.join(tables)} tables in judge.toml" if lost else ""

    def of(self, run: Run) -> str:
        """The run is the last one that this command makes."""
        spec = self._path(self._results.solvers[run.solver].about.get("spec", run.solver))
        # Always given: grading may scale the limit for each entrant.
        words = f"--only {_quoted(run.puzzle)} --repeats {run.repeat} --time-limit {run.time_limit:.12g}"
        return f"judge run {'./' if spec.startswith('-') else ''}{spec} {self._shared} {words}{self._caveat}"

    def _shared_words(self) -> Iterator[str]:
        about = self._results.about
        settings, typed, config = about["settings"], about.get("flags", {}), about.get("config")
        if config:
            yield f"--config {self._path(config)}"
            if "out" not in typed and not re.match(r"results/\d{4}-", settings.get("out") or ""):
                yield '--out "$(mktemp -d)"'  # the file names the folder that holds this contest
        for name, default in asdict(Settings()).items():
            value = settings.get(name, default)
            value = tuple(value) if isinstance(value, list) else value
            overrides_file = config and name in typed
            if name in _LEFT_OUT or name in _ONLY_IN_FILES or (value == default and not overrides_file):
                continue
            flag = "-p" if name == "puzzles" else "--" + name.replace("_", "-")
            if isinstance(value, bool):
                yield flag if value else f"--no-{flag[2:]}"
            elif name == "box":
                yield f"{flag} {value[0]}x{value[1]}"
            elif name != "puzzles" or name in typed or not settings.get("generate"):
                for one in value if isinstance(value, tuple) else [value]:
                    yield f"{flag} {self._path(one) if name in _PATHS else _quoted(str(one))}"
        yield f"--seed {settings['seed']}"

    def _path(self, path: str) -> str:
        """Relative to the contest's folder or the home folder, so that it does not name the user."""
        if self._directory and path.startswith(f"{self._directory}/"):
            # With ./ where the bare name could be taken for a solver's or a bundled set's.
            inner = path.removeprefix(f"{self._directory}/")
            return _quoted(inner if "/" in inner else f"./{inner}")
        home = os.path.expanduser("~").rstrip("/")
        if home and path.startswith(f"{home}/"):
            return "~/" + _quoted(path.removeprefix(f"{home}/"))
        return _quoted(path)


def _quoted(word: str) -> str:
    if printable(word, one_line=True) == word:
        return shlex.quote(word)
    return "$'" + "".join(f"\\x{byte:02x}" for byte in word.encode(errors="surrogateescape")) + "'"
