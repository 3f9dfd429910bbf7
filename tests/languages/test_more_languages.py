"""The languages from C# to Prolog inside the real sandbox; programs/README.md describes the tasks."""

import os
from dataclasses import replace
from pathlib import Path

import pytest

from judge.languages.executor import CompileError

PROGRAMS = Path(__file__).parent / "programs"
slow = pytest.mark.skipif(not os.environ.get("JUDGE_SLOW_LANGUAGES"), reason="set JUDGE_SLOW_LANGUAGES=1")
each_language = pytest.mark.parametrize(
    "suffix",
    [
        *("rb", "pas", "php", "ml", "lua", "pl", "prolog"),
        *(pytest.param(suffix, marks=slow) for suffix in ("cs", "kt", "hs")),
    ],
)


@each_language
@pytest.mark.parametrize(("task", "printed"), [("hello", "hello"), ("deep", "200000")])
def test_a_program_within_its_limits_ends_well(output_of, suffix, task, printed):
    assert output_of(PROGRAMS / f"tasks.{suffix}", f"{task}\n".encode()) == printed


@each_language
def test_holding_too_much_is_over_the_memory_limit(execute, limits, suffix):
    outcome = execute(PROGRAMS / f"tasks.{suffix}", b"hog\n", limits=replace(limits, memory_mb=96))
    assert outcome.exceeded == "memory"


@each_language
def test_a_crash_is_only_a_crash(execute, suffix):
    outcome = execute(PROGRAMS / f"tasks.{suffix}", b"crash\n")
    assert outcome.exit_code != 0
    assert outcome.exceeded is None
    assert not outcome.refused_process


@each_language
def test_a_syntax_error_is_reported_with_the_file_name(write, execute, suffix):
    with pytest.raises(CompileError, match=f"Broken.{suffix}"):
        execute(write({f"Broken.{suffix}": "<?php ) ( ."}))


@pytest.mark.parametrize(
    "start", ["", ":- initialization(main).", ":- initialization(main, main).", ":- main, halt."]
)
def test_a_prolog_program_is_started_once(write, output_of, start):
    source = f""":- op(700, xfx, twice).
        X twice Y :- Y is 2 * X.
        unused(Singleton).
        main :- read(X), X twice Y, writeln(Y).
        {start}
    """
    assert output_of(write({"a.pl": source}), b"21.\n") == "42"


@slow
def test_the_main_module_of_haskell_may_have_any_name(write, output_of):
    source = "{-\nmodule Old where\n-}\nmodule Grid.Solver (main) where\nmain = print 42"
    assert output_of(write({"a.hs": source})) == "42"


def test_an_ocaml_module_may_have_an_interface(write, output_of):
    main = write({"a.ml": "let () = print_int Grid.n", "grid.ml": "let n = 42", "grid.mli": "val n : int"})
    assert output_of(main.parent) == "42"


@pytest.mark.parametrize("asking", ["[tokens].\n", ":- use_module(tokens).\n"])
def test_a_prolog_folder_starts_at_main_and_has_its_modules(write, output_of, asking):
    module = ":- module(tokens, [next/1]).\nnext(X) :- read(X)."
    main = write({"sum.pl": f"{asking}main :- next(X), writeln(X).", "tokens.pl": module})
    assert output_of(main.parent, b"42.\n") == "42"


def test_prolog_knows_the_operators_of_a_library(write, output_of):
    source = ":- use_module(library(clpfd)).\nmain :- X + 1 #= 3, writeln(X).\n"
    assert output_of(write({"a.pl": source})) == "2"
