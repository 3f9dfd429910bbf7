"""The placeholders in a language's commands, such as `{main}` and `{memory-48}`."""

import re
import resource
from collections.abc import Iterable, Mapping

from judge.model.program import PLACEHOLDER

BUILD = "_build"  # the folder, beside the sources, for what a compiler makes
BINARY = f"{BUILD}/program"

_LARGEST_STACK_MB = 1024  # the JVM refuses more


def sizes(memory_mb: int, stack_mb: int | None) -> dict[str, str]:
    stack = min(stack_mb or memory_mb, _LARGEST_STACK_MB)
    if (hard := resource.getrlimit(resource.RLIMIT_STACK)[1]) != resource.RLIM_INFINITY:
        stack = min(stack, max(hard >> 20, 1))
    return {"memory": str(int(memory_mb)), "stack": str(int(stack))}


def fill(word: str, values: Mapping[str, str]) -> str:
    def value_of(found: re.Match[str]) -> str:
        name, operator, operand = found.groups()
        if not operator:
            return values[name]
        size, amount = int(values[name]), int(operand)
        # A runtime's allowance must leave the program something under a small limit.
        results = {"-": max(size - amount, size // 4), "*": size * amount, "/": size // amount}
        return str(max(results[operator], 1))

    return PLACEHOLDER.sub(value_of, word)


def fill_command(words: Iterable[str], values: Mapping[str, str], sources: Iterable[str]) -> list[str]:
    """`{sources}` as a word of its own becomes one word per file."""
    listed = list(sources)
    values = {**values, "sources": " ".join(listed)}
    return [part for word in words for part in (listed if word == "{sources}" else [fill(word, values)])]
