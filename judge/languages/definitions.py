"""Languages as data: the built-in ones, and those that `judge.toml` adds or changes."""

import tomllib
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from judge.errors import JudgeError, unknown
from judge.hookspecs import Register, hookimpl
from judge.model.program import Language

# Built in since version 0.1.0. Any other name was free then, so users' tables may define it from nothing.
_FIRST_LANGUAGES = ("python", "pypy", "c", "cpp", "java", "rust", "go", "javascript", "executable")


@hookimpl
def register_languages(register: Register) -> None:
    for language in built_in_languages().values():
        register(language)


@cache
def built_in_languages() -> dict[str, Language]:
    tables = tomllib.loads(Path(__file__).with_name("languages.toml").read_text("utf-8"))
    return {name: Language(name, **table) for name, table in tables.items()}


def configured_languages(
    tables: Mapping[str, Mapping[str, Any]], known: Mapping[str, Language]
) -> dict[str, Language]:
    """The languages that `[languages.NAME]` tables add or change, to update `known` with."""
    languages = dict(known)
    for spelt, table in tables.items():
        name = spelt if spelt in known else spelt.lower()
        try:
            given = _fields_of(table)
            language = _changed(known[name], given) if name in known else Language(name, **given)
            language.check_rare_patterns()
        except JudgeError as error:
            raise JudgeError(f"[languages.{spelt}]: {error}") from None
        languages[name] = language
        if "extensions" in given:
            # A changed language keeps its place in the order, so those after it must give way.
            for later in list(languages.values())[list(languages).index(name) + 1 :]:
                kept = [suffix for suffix in later.extensions if suffix not in language.extensions]
                languages[later.name] = replace(later, extensions=kept)
    return {name: language for name, language in languages.items() if language != known.get(name)}


def _changed(known: Language, given: Mapping[str, Any]) -> Language:
    """A known language with the fields of a table, and without those that do not fit them."""
    fitting: dict[str, Any] = {"extensions": known.extensions, "looks_like": known.looks_like}
    if "extensions" in given:
        fitting["looks_like"] = ""  # the table claims every file that has them
    if "compile" in given:
        fitting["openmp"] = ()  # another compiler may not know these flags
    is_newer_built_in = known.name not in _FIRST_LANGUAGES and known == built_in_languages().get(known.name)
    if is_newer_built_in and ("run" in given or "compile" in given):
        return Language(known.name, **{**fitting, **given})
    return replace(known, **{**fitting, **given})


def _fields_of(table: Mapping[str, Any]) -> dict[str, Any]:
    allowed = [entry.name for entry in fields(Language) if entry.name != "name"]
    given = {}
    for spelt, value in table.items():
        key = spelt.lower().replace("-", "_")
        if key not in allowed:
            raise unknown("field", spelt, allowed)
        if key in given:
            raise JudgeError(f"{key} is set twice")
        given[key] = value
    return given
