"""Every extension point. A hook registers things; it never runs a solver.

Except for solvers, `register` takes one value of the class named. A later registration of a name replaces
an earlier one: built-ins come first, then entry points, then `--plugins` folders.
"""

from collections.abc import Callable

import pluggy

hookspec = pluggy.HookspecMarker("judge")
hookimpl = pluggy.HookimplMarker("judge")

Register = Callable[..., None]


@hookspec
def register_solvers(register: Register) -> None:
    """`register(name, solve, *, description, kind, sizes, variants, warmup, presets)`.

    `solve(puzzle, search, **parameters)` returns its answer, or None to give up, or raises `Unsolvable`.
    """


@hookspec
def register_formats(register: Register) -> None:
    """`register(PuzzleFormat(...))`: a layout of puzzle files, for `--puzzles` and `convert --to`."""


@hookspec
def register_variants(register: Register) -> None:
    """`register(Variant(...))`: extra units, for `--variant`."""


@hookspec
def register_dialects(register: Register) -> None:
    """`register(Dialect(...))`: how a program reads and writes a puzzle, for `--format`."""


@hookspec
def register_languages(register: Register) -> None:
    """`register(Language(...))`: how to build and run a source file."""


@hookspec
def register_problem_kinds(register: Register) -> None:
    """`register(ProblemKind(...))`: another sort of problem, with its cases, options and pictures."""


@hookspec
def register_rankings(register: Register) -> None:
    """`register(Ranking(...))`: a rule for `--rank`. `register(Scoring(...))`: one for a live contest."""


@hookspec
def register_reporters(register: Register) -> None:
    """`register(Reporter(...))`: a file that `judge report --export NAME=FILE` can write."""
