"""Making submissions ready to run, from SOLVER arguments, paths, functions and `Submission` objects."""

import logging
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from judge.engine.case_files import CaseFiles
from judge.engine.submission import Submission, read_submitted
from judge.errors import JudgeError, blaming, unknown
from judge.languages.projects import programs_among
from judge.languages.reading import SourceFiles, make_program
from judge.languages.recognition import language_of
from judge.registry import Registry
from judge.sandbox import Host
from judge.solvers.origins import files_beside
from judge.solvers.plugin_files import is_plugin_file, is_plugin_source, load_plugins
from judge.solvers.plugins import TrustedPlugin
from judge.solvers.solver import split_spec
from judge.text.folders import walk

log = logging.getLogger(__name__)

_TOOL_FOLDERS = ("venv", "node_modules", "site-packages", "CMakeFiles")
_PRIVATE_MODULE = re.compile(r"_(?!_main__).*\.py")  # a helper, as in a folder of plugins

SubmissionLike = Submission | str | os.PathLike[str] | Callable[..., Any]
# Lends the sandbox in which a plugin file is asked what it registers.
LendHost = Callable[[], AbstractContextManager[Host]]


@dataclass(frozen=True)
class _Candidate:
    """A loaded submission whose name may still need some of its folders, to differ from the others."""

    submission: Submission
    path: Path | None = None

    def folders(self, depth: int | None) -> str:
        """The last `depth` folders of its path, or all of them, ready to go before its name."""
        if self.path is None or depth == 0:
            return ""
        parts = Path(os.path.abspath(self.path)).parent.parts
        return os.path.join(*(parts[-depth:] if depth else parts), "")


def load_submissions(
    entries: Iterable[SubmissionLike], registry: Registry, lend_host: LendHost, cases: Sequence[str] = ()
) -> list[Submission]:
    """The submissions that the entries stand for, with distinct names and without the files of `cases`."""
    case_files = CaseFiles(cases)
    candidates: list[_Candidate] = []
    for entry in entries:
        if isinstance(entry, str | os.PathLike):
            candidates += _from_spec(os.fspath(entry), registry, lend_host, case_files)
        elif isinstance(entry, Submission):
            candidates += map(_Candidate, _loaded(entry, registry, lend_host, case_files))
        elif callable(entry):
            candidates.append(_Candidate(Submission.from_function(entry)))
        else:
            raise JudgeError(f"{entry!r:.80} is not a submission, a function, a path or a solver's name")
    return _with_distinct_names(candidates)


def is_registered(spec: str, registry: Registry) -> bool:
    """Whether the spec names a registered solver, which wins over a file of the same name."""
    head = spec.partition(":")[0].strip()
    if ("." in head or "/" in head) and os.path.exists(head):
        return False  # without importing every solver to make sure
    return head in registry.solvers


def numbered_names(name: str) -> Iterator[str]:
    """The name itself, and then what it is called if that is taken."""
    yield name
    for number in count(2):
        yield f"{name}#{number}"


def _loaded(
    submission: Submission, registry: Registry, lend_host: LendHost, case_files: CaseFiles
) -> list[Submission]:
    """One submission, or one for each solver of a plugin file that registers several."""
    source, given = submission.content, submission.parameters
    if not isinstance(source, SourceFiles):
        return [submission]
    source = case_files.removed_from(source)
    label = submission.spec or submission.name
    if not (source.main and is_plugin_source(source.main, source.files[source.main])):
        program = make_program(source, registry.languages, submission.name, given.get("language"))
        return [replace(submission, content=replace(program, parameters=_program_parameters(given, label)))]

    with lend_host() as host, blaming(label):
        plugins = load_plugins(source.main, source.files, given, host)
    if len(plugins) == 1:
        return [replace(submission, content=plugins[0])]
    loaded = []
    for plugin in plugins:
        choice = f"solver={plugin.card.name}"
        separator = "," if given else ":"
        spec = submission.spec + separator + choice if submission.spec else ""
        base_name = f"{submission.base_name or submission.name}:{choice}"
        name = submission.name + separator + choice
        loaded.append(replace(submission, name=name, content=plugin, spec=spec, base_name=base_name))
    return loaded


def _program_parameters(given: Mapping[str, str], label: str) -> dict[str, str]:
    parameters = {name: value for name, value in given.items() if name != "language"}
    for name, value in parameters.items():
        if not (name.isascii() and name.isidentifier()) or "\0" in value:
            raise JudgeError(f"{label}: {name!r} cannot be a parameter; use letters, digits and _")
    return parameters


def _from_spec(
    spec: str, registry: Registry, lend_host: LendHost, case_files: CaseFiles
) -> Iterator[_Candidate]:
    if is_registered(spec, registry):
        name, given = split_spec(spec)
        if os.path.isfile(name):
            log.warning("%s is the registered solver; write ./%s for the file", name, name)
        with blaming(spec):
            plugin = TrustedPlugin.of(registry.solvers[name], given)
        yield _Candidate(Submission(spec, plugin, parameters=given, spec=spec, base_name=name))
        return

    path, suffix = _split_path(spec, registry)
    if path.suffix == ".toml":
        raise JudgeError(f"{path} is not a solver; to take the settings from it, write --config {path}")
    _, given = split_spec(path.name.replace(":", "") + suffix)
    is_collection = path.is_dir() and not is_plugin_file(path)
    members = _folder_members(path, registry) if is_collection else {path: None}
    for file, helpers in members.items():
        read = Submission(Path(os.path.abspath(file)).name, read_submitted(file, helpers), parameters=given)
        base_name = f"{read.name}:solver={given['solver']}" if "solver" in given else read.name
        read = replace(read, name=read.name + suffix, spec=f"{file}{suffix}", base_name=base_name)
        for submission in _loaded(read, registry, lend_host, case_files):
            yield _Candidate(submission, file)


def _split_path(spec: str, registry: Registry) -> tuple[Path, str]:
    """A path and its `:parameters`. The path may have colons of its own."""
    for end in (len(spec), *(index for index in range(len(spec) - 1, 0, -1) if spec[index] == ":")):
        if os.path.exists(spec[:end]):
            return Path(spec[:end]), spec[end:]
    head = spec.partition(":")[0]
    if "/" in head or "." in head:
        raise JudgeError(f"{head}: no such file or folder")
    raise unknown("solver", head, registry.solvers)


def _folder_members(folder: Path, registry: Registry) -> dict[Path, list[Path] | None]:
    """Each program in the folder with its helpers, and each plugin file and package, at any depth."""
    order: list[Path] = []
    members: dict[Path, list[Path] | None] = {}

    def is_passed_over(path: Path) -> bool:
        order.append(path)
        if path.name.startswith("__") and path.name != "__main__.py":
            return True
        if is_plugin_file(path):
            members[path] = None
            return True
        return path.name in _TOOL_FOLDERS and path.is_dir()

    files = list(walk(folder, skip=is_passed_over))
    sources = [
        file
        for file in files
        if file.is_file()
        and language_of(file, registry.languages)
        and not _PRIVATE_MODULE.fullmatch(file.name)
    ]
    of_plugins = [helper for plugin in members for helper in files_beside(plugin)]
    members.update(programs_among(folder, sources, registry.languages, of_plugins))
    used = {*of_plugins, *(helper for helpers in members.values() for helper in helpers or ())}
    unused = [file for file in files if file not in members and Path(os.path.abspath(file)) not in used]
    skipped = [str(file.relative_to(folder)) for file in unused]
    if not members:
        raise JudgeError(f"{folder}: no solvers found: no file here is a plugin or in a known language")
    if skipped:
        more = f" and {len(skipped) - 5} more" if len(skipped) > 5 else ""
        log.info("%s: skipped what is not a program: %s%s", folder, ", ".join(skipped[:5]), more)
    return {path: members[path] for path in order if path in members}


def _with_distinct_names(candidates: Sequence[_Candidate]) -> list[Submission]:
    """A name gains folders until it differs from those of other files. An exact repeat gains a number."""
    full_names = [candidate.folders(None) + candidate.submission.name for candidate in candidates]
    depths = [0] * len(candidates)
    while True:
        folders = [candidate.folders(depth) for candidate, depth in zip(candidates, depths, strict=True)]
        names = [
            folder + candidate.submission.name for folder, candidate in zip(folders, candidates, strict=True)
        ]
        owners = Counter(name for name, _ in set(zip(names, full_names, strict=True)))
        clashing = [
            index for index, name in enumerate(names) if owners[name] > 1 and name != full_names[index]
        ]
        if not clashing:
            break
        for index in clashing:
            depths[index] += 1

    submissions, wanted, taken = [], set(names), set()
    for candidate, folder, name in zip(candidates, folders, names, strict=True):
        if name in taken:
            name = next(other for other in numbered_names(name) if other not in wanted and other not in taken)
        taken.add(name)
        submission = candidate.submission.named(name)
        if submission.parameters:
            submission = replace(submission, base_name=folder + (submission.base_name or name))
        else:
            submission = replace(submission, base_name="")
        submissions.append(submission)
    return submissions
