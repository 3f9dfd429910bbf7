"""A program as a value: its files, and the language that says how to build and run them."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from judge.digests import digest
from judge.errors import JudgeError, unknown

EXECUTABLE = "executable"

_NAMES = ("main", "sources", "class", "folder", "build", "binary", "python")
_SIZES = ("memory", "stack")
PLACEHOLDER = re.compile(r"(?<!\$)\{([a-z_]+)(?:([-*/])([1-9][0-9]{0,8}))?\}")
_USES_OPENMP = re.compile(
    rb'^[ \t]*#[ \t]*(pragma[ \t]+omp\b|include[ \t]*[<"]omp\.h[>"])|_Pragma\("omp\b', re.MULTILINE
)

# Version 0.1.0 built C++ as c++20. Digests keep that spelling, so that its stores resume without new runs.
_CPP = "g++ -O2 -std=%s -DONLINE_JUDGE -pthread -idirafter . -idirafter include -o {binary} {sources}"
_SPELLING_IN_DIGESTS = {tuple((_CPP % "gnu++20").split()): tuple((_CPP % "c++20").split())}


@dataclass(frozen=True)
class Language:
    """How to build and run a source file. A command is a list of words, or one string to split."""

    name: str
    title: str = ""
    extensions: Sequence[str] = ()
    compile: Sequence[str] = ()
    run: Sequence[str] = ("{binary}",)
    debug: Sequence[str] = ()  # added to `compile` by --debug
    env: Mapping[str, str] = field(default_factory=dict, hash=False)
    readable: Sequence[str] = ()  # what the toolchain needs outside its own folders
    out_of_memory: str = ""  # a pattern in the stderr of a runtime that ran out of memory
    install: str = ""  # finishes the sentence "install ..."
    echo: str = ""  # a program that copies one line, for `judge doctor`
    slow: bool = False  # `judge doctor` builds the echo program only with --all
    looks_like: str = ""  # a pattern in the source, for an extension that other files have too
    openmp: Sequence[str] = ()  # added to `compile` for a program that uses OpenMP
    hints: Mapping[str, str] = field(default_factory=dict, hash=False)  # each with a pattern in an error

    def __post_init__(self) -> None:
        for key in ("name", "title", "out_of_memory", "install", "echo", "looks_like"):
            if not isinstance(getattr(self, key), str):
                raise JudgeError(f"{key} must be text")
        if not isinstance(self.slow, bool):
            raise JudgeError("slow must be true or false")
        if not isinstance(self.hints, Mapping):
            raise JudgeError('hints must be a table such as { "what to say" = "pattern" }')
        tidied = {
            "title": self.title or self.name,
            "extensions": tuple(map(_extension, _words("extensions", self.extensions))),
            "readable": _words(
                "readable", [self.readable] if isinstance(self.readable, str) else self.readable
            ),
            "env": _variables(self.env),
            **{key: _words(key, getattr(self, key)) for key in ("compile", "run", "debug", "openmp")},
        }
        for key, value in tidied.items():
            object.__setattr__(self, key, value)
        _check_placeholders([*self.compile, *self.run, *self.debug, *self.openmp, *self.env.values()])
        if not self.run or (self.run[0] == "{binary}" and not self.compile):
            raise JudgeError('it needs a command, such as run = "ruby {main}", or a compile command')
        _check_pattern("out_of_memory", self.out_of_memory)

    def check_rare_patterns(self) -> None:
        """Check the patterns that few runs need. Compiling the built-in ones would slow every start."""
        _check_pattern("looks_like", self.looks_like)
        for hint, pattern in self.hints.items():
            _check_pattern(f"the pattern of the hint {hint!r}", pattern)

    def for_files(self, files: Mapping[str, bytes]) -> "Language":
        """The language as a program with these files needs it: with OpenMP only if they use it."""
        if not self.openmp or not any(map(_USES_OPENMP.search, files.values())):
            return self
        # A thread that spins while it waits would be charged for that CPU time.
        env = {"OMP_WAIT_POLICY": "passive", **self.env}
        return replace(self, compile=(*self.compile, *self.openmp), openmp=(), env=env)

    def with_hint(self, error: str) -> str:
        """A compiler's message or a run's stderr, with the first hint that fits at the end."""
        for hint, pattern in self.hints.items():
            if re.search(pattern, error, re.MULTILINE):
                return f"{error.rstrip()} ({hint})"
        return error


@dataclass(frozen=True)
class Program:
    name: str
    language: Language
    main: str
    files: Mapping[str, bytes] = field(repr=False, hash=False)  # by relative path, with / between folders
    sources: tuple[str, ...] = ()  # the files handed to the compiler; none means the main one
    parameters: Mapping[str, str] = field(default_factory=dict, hash=False)  # as text, like those of a spec
    # Java classes that the main file does not lead to. They are not built, but a driver may need them.
    unreached: Mapping[str, bytes] = field(default_factory=dict, repr=False, hash=False)
    run_files: tuple[str, ...] = ()  # further files of each run, which it also finds beside its main file
    wrapper: str = ""  # one of its files: a script that is started in its place, and starts the program

    @property
    def environment(self) -> dict[str, str]:
        """The parameters as the program sees them."""
        return {f"JUDGE_PARAM_{name.upper()}": value for name, value in self.parameters.items()}

    @cached_property
    def digest(self) -> str:
        language = self.language
        compile_command = _SPELLING_IN_DIGESTS.get(tuple(language.compile), language.compile)
        return digest(
            repr((compile_command, language.run, sorted(language.env.items()), language.readable)),
            repr((language.out_of_memory, self.main, self.sources)),
            *(part for name in sorted(self.files) for part in (name, self.files[name])),
            *(f"{name}={value}" for name, value in sorted(self.parameters.items())),
            *(part for name in sorted(self.unreached) for part in ("unreached", name, self.unreached[name])),
            *(f"run file {name}" for name in self.run_files),
            *([f"wrapper {self.wrapper}"] if self.wrapper else []),
        )


def _check_pattern(key: str, pattern: str) -> None:
    try:
        re.compile(pattern)
    except (re.error, TypeError) as error:
        raise JudgeError(f"{key} is not a regular expression: {error}") from None


def _check_placeholders(words: Iterable[str]) -> None:
    for word in words:
        for found in PLACEHOLDER.finditer(word):
            if found[1] not in (*_NAMES, *_SIZES):
                raise unknown("placeholder", found[1], (*_NAMES, *_SIZES))
            if found[2] and found[1] not in _SIZES:
                raise JudgeError(f"{found[0]}: only memory and stack are numbers")


def _words(key: str, value: object) -> tuple[str, ...]:
    try:
        words = shlex.split(value) if isinstance(value, str) else value
    except ValueError as error:
        raise JudgeError(f"{key}: {str(error).lower()}") from None
    if not isinstance(words, list | tuple) or not all(isinstance(w, str) and "\0" not in w for w in words):
        raise JudgeError(f"{key} must be text or a list of texts")
    return tuple(words)


def _extension(spelt: str) -> str:
    if not (found := re.fullmatch(r"\s*\*?\.?([^\s./*,]+),?\s*", spelt)):
        raise JudgeError(f'{spelt!r} is not an extension such as ".rb"')
    return "." + found[1].lower()


def _variables(table: object) -> dict[str, str]:
    if not isinstance(table, Mapping) or not all(
        re.fullmatch(r"\w+", str(name)) and type(value) in (str, int, float) and "\0" not in str(value)
        for name, value in table.items()
    ):
        raise JudgeError('env must be a table such as { NAME = "value" }')
    return {str(name): str(value) for name, value in table.items()}
