"""How a program is called: its arguments, its files, and any code that is built with it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from judge.digests import digest
from judge.model.program import Language


@dataclass(frozen=True)
class Interface:
    """With nothing set, a program is run as it is, reads stdin and writes stdout."""

    args: tuple[str, ...] = ()  # with the placeholders {input}, {text}, {output} and {seed}
    input_file: str = ""
    output_file: str = ""
    call: str = ""  # the name of a Python function
    driver: str = ""  # the one of the provided files that is the entry point
    provided: Mapping[str, bytes] = field(default_factory=dict, repr=False, hash=False)  # by relative path

    # Only problem kinds set these.
    stdin: str = ""  # given in place of the input, such as the answer to "Which file?"
    omits_last_line_end: bool = False  # of the input file, for a program that would read an empty line
    caller: str = field(default="", repr=False)  # takes the place of languages/drivers/call_on_text.py.txt

    # For C and C++: the files of each folder of headers, and the macros.
    include: tuple[Mapping[str, bytes], ...] = field(default=(), repr=False, hash=False)
    define: tuple[str, ...] = field(default=(), repr=False)
    # Of a driver in C or C++, which may be built with a program in the other one.
    driver_language: Language | None = field(default=None, repr=False)

    # Only detection sets these.
    input_copies: tuple[str, ...] = ()  # further files with the content of the input file
    replies: tuple[str, ...] = ()  # lines at the end of stdin, for questions such as "Solve another?"
    rewrite: Callable[[str], str] | None = field(default=None, repr=False)  # applied to the input first

    def __bool__(self) -> bool:
        return self != PLAIN

    @cached_property
    def digest(self) -> str:
        files = _names_and_contents(self.provided)
        names = self.input_file, self.output_file, self.call, self.driver
        headers = (digest(*_names_and_contents(folder)) for folder in self.include)
        compiler = [repr(self.driver_language.compile)] if self.driver_language else []
        return digest(
            repr(self.args), *names, self.stdin, self.caller, *files, *headers, *self.define, *compiler
        )

    def provides(self, place: str) -> bool:
        """Whether a provided file replaces the program's file at this relative path."""
        return any(is_copy(place, name) for name in self.provided)

    def over(self, default: "Interface") -> "Interface":
        """This interface, with what it leaves open taken from `default`."""
        if not default:
            return self
        stated = {key.name: getattr(self, key.name) for key in fields(self) if getattr(self, key.name)}
        return replace(default, **{**stated, "provided": {**default.provided, **self.provided}})


PLAIN = Interface()


def _names_and_contents(files: Mapping[str, bytes]) -> list[str | bytes]:
    parts: list[str | bytes] = []
    for name in sorted(files):
        parts += [name, files[name]]
    return parts


def is_copy(place: str, provided_name: str) -> bool:
    """A student may keep a handed-out file in any folder, and their system may ignore case."""
    return f"/{place}".lower().endswith(f"/{provided_name}".lower())


@dataclass(frozen=True)
class Calling:
    """How a case is put to one program."""

    dialect: str
    interface: Interface = PLAIN
    remark: str = ""  # what was learnt about the program; it is added to the message of a failed run
