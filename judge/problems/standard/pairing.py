"""Which answer belongs to which input, told from the files' paths alone.

An input and its answer have the same path once the words that say "input" or "answer" are taken out.
So in/01.txt goes with out/01.txt, input3.txt with expected_output3.txt, and 07 with 07.a.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

_INPUT_WORDS = {"in", "inp", "input", "inputs", "stdin"}
_OUTPUT_WORDS = {"out", "outp", "output", "outputs", "stdout", "res", "result", "results"}
# A file named with one of these is preferred, because an "output" may be that of the user's own program.
_ANSWER_WORDS = {"ans", "answer", "answers", "expected", "expect", "exp", "correct", "ok"}
_ANSWER_WORDS |= {"sol", "solution", "solutions"}
_ROLE_WORDS = _INPUT_WORDS | _OUTPUT_WORDS | _ANSWER_WORDS
# Single letters are common in names, so they count only in these places: 01.a, and I.1 with O.1.
_ABBREVIATIONS = (
    (re.compile(r"(\d)\.a$"), r"\1.ans"),
    (re.compile(r"(?i)(^|/)i(?=\.\d+$)"), r"\1in"),
    (re.compile(r"(?i)(^|/)o(?=\.\d+$)"), r"\1out"),
)
_PLAIN_EXTENSION = re.compile(r"\.(txt|dat|data)$", re.IGNORECASE)
_OTHER_EXTENSION = re.compile(r"\.([a-z]+)[a-z\d+]*$", re.IGNORECASE)
_GLUED = re.compile(r"((?:in|out)puts?)", re.IGNORECASE)
_WORD = re.compile(r"([A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+)")
_SEPARATORS = "._- "


@dataclass
class Candidates:
    """The files that could belong to one case."""

    name: str
    inputs: list[str] = field(default_factory=list)
    answers: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    unmarked: list[str] = field(default_factory=list)

    @property
    def is_numbered(self) -> bool:
        return any(map(str.isdigit, self.name))

    @property
    def likeliest_answers(self) -> list[str]:
        return self.answers or self.outputs

    @property
    def likeliest_inputs(self) -> list[str]:
        """A file without a telling word is an input only because it has an answer."""
        if self.inputs or not self.likeliest_answers:
            return self.inputs
        # `main` beside `main.out` is a program.
        return [path for path in self.unmarked if self.is_numbered or _PLAIN_EXTENSION.search(path)]


def group_by_case(paths: Iterable[str]) -> list[Candidates]:
    """Group relative paths. Those with another extension, such as sources and pictures, are left out."""
    groups: dict[str, Candidates] = {}
    for path in sorted(paths):
        spelt_out = _PLAIN_EXTENSION.sub("", path)
        extension = _OTHER_EXTENSION.search(path)
        for pattern, replacement in _ABBREVIATIONS:
            spelt_out = pattern.sub(replacement, spelt_out)
        if spelt_out == path and extension and extension[1].lower() not in _ROLE_WORDS:
            continue
        name, roles = _without_roles(spelt_out)
        group = groups.setdefault(re.sub(f"[{re.escape(_SEPARATORS)}]+", " ", name.lower()), Candidates(name))
        if not roles:
            group.unmarked.append(path)
        elif roles[-1] in _INPUT_WORDS:
            group.inputs.append(path)
        elif _ANSWER_WORDS.intersection(roles):
            group.answers.append(path)
        else:
            group.outputs.append(path)
    return list(groups.values())


def _without_roles(path: str) -> tuple[str, list[str]]:
    """The path without its words for input and answer, and those words in order."""
    parts, roles = [], []
    for part in path.split("/"):
        kept = ""
        for piece in _GLUED.split(part):
            for word in _WORD.split(piece):
                if word.lower() in _ROLE_WORDS:
                    roles.append(word.lower())
                    kept = kept.rstrip(_SEPARATORS) + "-"
                else:
                    kept += word.lstrip(_SEPARATORS) if kept.endswith("-") else word
        parts.append(kept.strip(_SEPARATORS))
    return "/".join(filter(None, parts)), roles
