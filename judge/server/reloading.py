"""Keeping a contest's problems loaded, and reading one again when the jury has changed it."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from judge.engine.judge import Judge
from judge.errors import JudgeError
from judge.server.config import ContestConfig, ProblemConfig, read_config
from judge.server.problems import LoadedProblem, load_problem
from judge.server.records import Problem
from judge.server.store import STORE_FOLDER
from judge.text.folders import walk

Stamp = tuple[tuple[str, int, int], ...]  # each file with its size and the time of its last change


class ProblemLoader:
    """While `contest.toml` has a mistake, its last good version holds, and `complaint` names the mistake."""

    def __init__(self, config: ContestConfig, judge: Judge, kind: str) -> None:
        self._config, self._judge, self._kind = config, judge, kind
        self._config_stamp = _stamp([str(config.path)])
        self._lock = threading.Lock()
        self._versions: dict[str, object] = {}
        self.loaded: dict[str, LoadedProblem] = {}
        self.complaint = ""
        for problem in config.problems:
            self._load_if_changed(problem)

    def fresh(self, label: str) -> LoadedProblem:
        """The same object as before, unless the problem has changed. Any thread may call this."""
        with self._lock:
            self._read_config_if_changed()
            self._load_if_changed(next(each for each in self._config.problems if each.label == label))
            return self.loaded[label]

    def _read_config_if_changed(self) -> None:
        stamp = _stamp([str(self._config.path)])
        if stamp == self._config_stamp:
            return
        self._config_stamp = stamp
        try:
            config = read_config(self._config.path, self._judge.settings.plugins)
            if {problem.label for problem in config.problems} != self.loaded.keys():
                raise JudgeError(f"{config.path}: restart the server to add, remove or relabel a problem")
            check_labels(config, [loaded.problem for loaded in self.loaded.values()])
        except JudgeError as error:
            self.complaint = f"{error}; until then, the earlier version of the file holds"
        else:
            self._config, self.complaint = config, ""

    def _load_if_changed(self, problem: ProblemConfig) -> None:
        settings = self._config.settings_of(problem)
        version = problem, settings, _stamp(_files_named_by(problem, settings))
        if self._versions.get(problem.label) != version:
            self.loaded[problem.label] = load_problem(self._config, problem, self._judge, self._kind)
            self._versions[problem.label] = version


def check_labels(config: ContestConfig, earlier: Sequence[Problem]) -> None:
    """A label that comes from a table's position must not pass, with its results, to another problem."""
    sources = {problem.label: problem.source for problem in earlier}
    for problem in config.problems:
        if not problem.is_labelled and sources.get(problem.label, problem.source) != problem.source:
            raise JudgeError(
                f"{problem.place} had other cases before ({sources[problem.label]}); "
                f'write label = "{problem.label}" in the table to which its submissions belong'
            )


def _files_named_by(problem: ProblemConfig, settings: Mapping[str, Any]) -> list[str]:
    tools = [settings[name] for name in ("checker", "interactor", "driver") if settings.get(name)]
    tools += [spec.rpartition(":")[0] for spec in tools]  # FILE.py:FUNCTION
    samples = problem.samples if isinstance(problem.samples, tuple) else ()
    listed = [path for name in ("puzzles", "provide", "include") for path in settings.get(name, ())]
    return [path for path in (*listed, *problem.hidden, *samples, *tools) if path]


def _stamp(paths: Sequence[str]) -> Stamp:
    def is_store(path: Path) -> bool:
        return path.name == STORE_FOLDER and (path / ".lock").exists()

    stamp = []
    for path in map(Path, paths):
        with suppress(JudgeError, OSError):  # this is reported when the cases are read
            for file in walk(path, follow_links=True, skip=is_store) if path.is_dir() else [path]:
                status = file.stat()
                stamp.append((str(file), status.st_size, status.st_mtime_ns))
    return tuple(stamp)
