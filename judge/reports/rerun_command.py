"""The command that repeats one run, from the folder in which the contest was held."""

import os
import shlex
from collections.abc import Callable, Iterator

from judge.config.settings import CORE_OPTIONS, as_flags
from judge.model.run import Run
from judge.results.results import Results
from judge.text import printable

# These choose or order other runs, or are given run by run.
_LEFT_OUT = {
    "solvers",
    "only",
    "repeats",
    "jobs",
    "cluster",
    "rank",
    "objective",
    "out",
    "resume",
    "seed",
    "time_limit",
}


def rerun_commands(results: Results) -> Callable[[Run], str]:
    """Gives the command for a run. In joined contests, it has the settings and names of the run's own."""
    if not results.parts:
        return RerunCommands(results).of
    commands = [RerunCommands(part) for part in results.parts]
    stored = ((own, run) for own, part in zip(commands, results.parts, strict=True) for run in part.runs)
    origins = dict(zip(map(id, results.runs), stored, strict=True))

    def command_for(run: Run) -> str:
        own, original = origins[id(run)]
        return own.of(original)

    return command_for


class RerunCommands:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._directory = results.about.get("directory", "")
        self._shared = " ".join(self._shared_words())
        settings = results.about["settings"]
        tables = [name for name, value in settings.items() if _is_table(value) and name != "sweep"]
        self._caveat = ""
        if tables and not results.about.get("config"):  # given from Python, or inherited by --resume
            self._caveat = f"  # with this contest's {' and '.join(tables)} tables in judge.toml"

    def of(self, run: Run) -> str:
        """A command whose last run is this one. Empty if no command can give its submission or case."""
        about = self._results.submissions[run.submission].about
        from_python = self._results.about.get("from_python", ())
        if "puzzles" in from_python or ("solvers" in from_python and "spec" not in about):
            return ""
        spec = self._path(about.get("spec", run.submission))
        if spec.startswith("-"):
            spec = f"./{spec}"
        # Always given: grading may scale the limit for each submission.
        words = f"--only {_quoted(run.case)} --repeats {run.repeat} --time-limit {run.time_limit:.12g}"
        return f"judge run {spec} {self._shared} {words}{self._caveat}"

    def _shared_words(self) -> Iterator[str]:
        about = self._results.about
        settings, typed, config = about["settings"], about.get("flags", {}), about.get("config")
        if config:
            yield f"--config {self._path(config)}"
            if "out" not in typed and not about.get("dated"):
                yield '--out "$(mktemp -d)"'  # the file names the folder that holds this contest
        needed = {}
        for name, value in settings.items():
            is_default = name in CORE_OPTIONS and value == CORE_OPTIONS[name].default
            overrides_file = config and name in typed
            if name in _LEFT_OUT or value is None or _is_table(value) or (is_default and not overrides_file):
                continue
            is_generated = name == "puzzles" and name not in typed and settings.get("generate")
            if value != {} and not is_generated:
                needed[name] = value
        for flag in as_flags(needed | {"seed": settings["seed"]}):
            yield " ".join(map(self._path, flag))

    def _path(self, path: str) -> str:
        """Relative to the contest's folder or the home folder, so that it does not name the user."""
        if self._directory and path.startswith(f"{self._directory}/"):
            # With ./ where the bare name could be taken for a plugin solver's or a bundled set's.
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


def _is_table(value: object) -> bool:
    """Such a setting has no flag."""
    items = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(item, dict) and item for item in items)
