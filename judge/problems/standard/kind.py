"""Problems with input and answer files, as a problem kind."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from judge.config.options import Option, beside, number, one_of
from judge.config.settings import Settings
from judge.hookspecs import Register, hookimpl
from judge.model.case import Case
from judge.model.kind import ProblemKind
from judge.problems.standard.folders import holds_tests, may_hold_tests, prob_files
from judge.registry import Registry

OPTIONS = (
    Option(
        "compare",
        one_of("tokens", "exact", "ignore-case"),
        None,
        "Compare with answer files by tokens (default), exact or ignore-case.",
        metavar="MODE",
    ),
    Option(
        "tolerance", number(0, 1e9), None, "Absolute or relative error allowed in numbers.", metavar="EPS"
    ),
    Option(
        "checker",
        str,
        None,
        "A testlib checker, a Kattis validator, or FILE.py:FUNCTION.",
        metavar="FILE",
        anchor=beside,
    ),
    Option(
        "interactor", str, None, "The other side of an interactive problem.", metavar="FILE", anchor=beside
    ),
    Option(
        "protocol",
        one_of("testlib", "kattis"),
        None,
        "testlib or kattis, for --checker and --interactor.",
        metavar="NAME",
    ),
)


def _load(paths: Sequence[Path], settings: Settings, registry: Registry) -> Iterable[Case]:
    from judge.problems.standard.loading import load_test_cases

    return load_test_cases(paths, settings, registry)


KIND = ProblemKind(
    "testcases",
    holds_tests,
    _load,
    "Inputs with answers, in a folder or a zip; Kattis and Polygon packages; cph's files",
    fallback=lambda path: may_hold_tests(path) or bool(prob_files(path)),
    options=OPTIONS,
    traits=(),
)


@hookimpl
def register_problem_kinds(register: Register) -> None:
    register(KIND)
