"""Real programs, written the ways that public solvers are, in the real sandbox."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from judge.languages.executor import ProgramExecutor
from judge.languages.reading import read_program
from judge.model.case import Output
from judge.model.interface import PLAIN, Calling
from judge.problems.sudoku import probing
from judge.problems.sudoku.dialects import BUILT_IN
from judge.problems.sudoku.feeding import Conventions
from judge.problems.sudoku.geometry import CLASSIC, X, geometry_of
from judge.problems.sudoku.probing import probes_for
from judge.problems.sudoku.rules import check
from judge.sandbox import Host, Limits

LIMITS = Limits(cpu_s=10, wall_s=30, memory_mb=512)

SOLVER = """
import os, sys, time
def solve(g):
    n = len(g); b = int(n ** 0.5)
    for r in range(n):
        for c in range(n):
            if g[r][c] == 0:
                used = {*g[r], *(row[c] for row in g)}
                used |= {g[r - r % b + i][c - c % b + j] for i in range(b) for j in range(b)}
                for g[r][c] in set(range(1, n + 1)) - used:
                    if solve(g):
                        return True
                g[r][c] = 0
                return False
    return True
def rows(cells, n=9):
    return [[cells[r * n + c] for c in range(n)] for r in range(n)]
def numbers(file=sys.stdin, n=9):
    return [[int(word) for word in file.readline().split()] for _ in range(n)]
def answer(g, between=" ", file=None):
    solve(g)
    for row in g:
        print(*row, sep=between, file=file)
def letters():
    g = [[0 if c == "-" else "ABCDEFGHIJKLMNOP".index(c) + 1 for c in input()] for _ in range(16)]
    solve(g)
    print("\\n".join("".join(chr(64 + v) for v in row) for row in g))
"""
PACKED = "[[int(c) for c in input()] for _ in range(9)]"
LINE = "rows([0 if c == '.' else '123456789'.index(c) + 1 for c in s])"


class Counting:
    """A runner that notes each run."""

    def __init__(self, executor):
        self.executor, self.runs = executor, []

    def execute(self, program, feed, limits):
        self.runs.append(limits)
        return self.executor.execute(program, feed, limits)


@pytest.fixture(scope="module")
def executor():
    with Host() as host:
        yield ProgramExecutor(host)


@pytest.fixture
def runner(executor):
    return Counting(executor)


@pytest.fixture
def program(tmp_path, registry):
    def write(text, name="main.py"):
        path = tmp_path / name
        path.write_text(f"{SOLVER}{text}\n# {tmp_path}" if name.endswith(".py") else text)
        return read_program(path, registry.languages)

    return write


@pytest.fixture
def easy(solved):
    def make(size=9):
        puzzle, solution = solved(size)
        return puzzle.with_cells(solution * (np.arange(size * size).reshape(size, size) % 5 > 0))

    return make


def contest(case, program, runner, limits=LIMITS):
    dialect = case.dialect_for(program, runner, limits)
    outcome = runner.execute(program, case.feed(dialect), limits)
    return dialect, case.judge(Output(outcome.stdout, outcome.files, dialect), runner).verdict


@pytest.mark.parametrize(
    ("dialect", "size", "text"),
    [
        ("dash", 9, "answer(rows([0 if w == '-' else int(w) for w in sys.stdin.read().split()]))"),
        (
            "spaced",
            9,
            "g = numbers()\nfor n in range(283): print('generation', n, 'best', 283 - n)\nanswer(g)",
        ),
        ("spaced", 9, "answer(numbers(open('input.txt')), file=open('output.txt', 'w'))"),
        ("spaced", 9, "answer(numbers(open(os.path.join(os.path.dirname(__file__), 'input.txt'))), ' │ ')"),
        ("packed", 9, f"answer({PACKED}, '')"),
        ("packed", 16, "answer([['0123456789ABCDEFG'.index(c) for c in input()] for _ in range(16)])"),
        ("line", 9, f"s = input()\ng = {LINE}\nsolve(g)\nprint(*sum(g, []), sep='')"),
        ("json", 9, "import json\ng = json.load(sys.stdin)\nsolve(g)\nprint(json.dumps(g))"),
        ("poj2676", 9, f"for _ in range(int(input())): answer({PACKED}, '')"),
        ("poj3074", 9, f"for s in iter(input, 'end'): answer({LINE}, '')"),
        ("uva989", 4, "answer(numbers(n=int(input()) ** 2))"),
        ("uva1309", 16, "letters()"),
        ("spoj", 16, "for _ in range(int(input())): letters()"),
    ],
)
def test_each_dialect_is_detected(dialect, size, text, program, runner, case_of, easy):
    assert contest(case_of(easy(size)), program(text), runner) == (dialect, "AC")


C_SOLVER = """
#include <stdio.h>
int g[81];
int solve(int i) {
    if (i == 81) return 1;
    if (g[i]) return solve(i + 1);
    for (int v = 1; v <= 9; v++) {
        int ok = 1, r = i / 9, c = i %% 9;
        for (int k = 0; k < 9; k++)
            ok &= g[r*9+k] != v && g[k*9+c] != v && g[(r/3*3 + k/3)*9 + c/3*3 + k%%3] != v;
        if (ok && (g[i] = v, solve(i + 1))) return 1;
        g[i] = 0;
    }
    return 0;
}
void answer(void) {
    solve(0);
    for (int i = 0; i < 81; i++) printf("%%d%%s", g[i], i %% 9 == 8 ? " \\n" : " ");
}
int main(void) { %s; return 0; }
"""


@pytest.mark.skipif(not shutil.which("gcc"), reason="no C compiler")
@pytest.mark.parametrize(
    ("dialect", "body"),
    [
        # Fed dashes, these exit normally, with the solution of a nearly empty grid or with odd values.
        ("spaced", 'for (int i = 0; i < 81 && scanf("%d", g + i) == 1; i++); answer()'),
        ("spaced", "char c; for (int i = 0; i < 81; i++) { scanf(\" %c\", &c); g[i] = c - '0'; } answer()"),
        # Without the word "end" this one answers for ever.
        (
            "poj3074",
            "char s[200]; while (scanf(\"%199s\", s), *s != 'e') {"
            " for (int i = 0; i < 81; i++) g[i] = s[i] == '.' ? 0 : s[i] - '0'; answer(); }",
        ),
    ],
)
def test_misreading_without_a_crash_does_not_pass(dialect, body, program, runner, case_of, easy):
    limits = replace(LIMITS, output_mb=0.01)
    assert contest(case_of(easy()), program(C_SOLVER % body, "a.c"), runner, limits) == (dialect, "AC")


def test_a_defined_dialect_takes_part(program, runner, case_of, easy):
    stars = program(
        "assert input() == 'n=9'\n"
        "answer([[int(w.replace('*', '0')) for w in input().split(';')] for _ in range(9)])"
    )
    dialects = {"stars": {"blank": "*", "separator": ";", "header": "n={size}"}}
    assert contest(case_of(easy(), dialects=dialects), stars, runner) == ("stars", "AC")


def test_strict_prefers_the_dialect_that_the_program_writes(program, runner, case_of, easy):
    any_input = program(
        "answer(rows([int(c) if c.isdigit() else 0 for c in ''.join(sys.stdin.read().split())]), '')"
    )
    assert contest(case_of(easy()), any_input, runner) == ("dash", "AC")
    assert contest(case_of(easy(), strict=True), any_input, runner) == ("packed", "AC")


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("dash", "answer([[0] * 9 for _ in range(9)])"),
        ("dash", f"answer(rows({probes_for(geometry_of(9))[0].solution}))"),
        ("dash", "print(sys.stdin.read())"),
        ("spaced", "answer([[v or 1 for v in row] for row in numbers()])"),
        ("spaced", "solve(numbers())\nprint('No solution')"),
    ],
)
def test_a_wrong_program_is_judged_in_its_likeliest_dialect(
    dialect, text, program, runner, case_of, easy, caplog
):
    wrong = program(text)
    assert contest(case_of(easy()), wrong, runner) == (dialect, "WA")
    probes = len(runner.runs)
    case_of(easy()).dialect_for(wrong, runner, LIMITS)
    assert len(runner.runs) == probes
    [warning] = caplog.messages
    if text.startswith(("answer([[0]", "answer(rows(")):
        assert warning == "main.py: it ignores its input: it prints the same grid whatever the input"
    else:
        assert warning.startswith(
            f"main.py solved the 9x9 probe puzzles in no dialect; judging it in {dialect}"
        )


def test_a_hang_gets_a_fixed_allowance_and_is_not_kept(program, runner, case_of, easy, monkeypatch):
    monkeypatch.setattr(probing, "SHORTEST", 0.02)
    monkeypatch.setattr(probing, "SPARE", 0.2)
    monkeypatch.setattr(probing, "RETRIES_UNDER_LOAD", 0)
    monkeypatch.setattr(probing, "WORST_SLOWDOWN", 1)
    hang, case = program("while True: pass"), case_of(easy())
    assert case.dialect_for(hang, runner, Limits(600, 1200, 512)) == "dash"
    assert len(runner.runs) == 8
    assert runner.runs[0].cpu_s == pytest.approx(0.22)
    assert max(limits.wall_s for limits in runner.runs) < 0.3
    monkeypatch.setattr(probing, "_found", probing._RecentlyUsed())
    monkeypatch.setattr(probing, "SPARE", 0)
    case.dialect_for(hang, runner, Limits(600, 1200, 512))
    assert len(runner.runs) == 16


@pytest.mark.parametrize("resource", ["output", "memory"])
def test_a_loop_that_another_limit_stops_does_not_raise_the_allowance(
    resource, program, executor, case_of, easy
):
    class Flooding(Counting):
        def execute(self, program, feed, limits):
            outcome = super().execute(program, feed, limits)
            seconds = min(2, limits.cpu_s)
            return replace(outcome, exceeded=resource, cpu_s=seconds, wall_s=seconds, waited_s=0)

    runner = Flooding(executor)
    case_of(easy()).dialect_for(program("input()"), runner, Limits(600, 1200, 512))
    assert sum(min(2, limits.cpu_s) for limits in runner.runs) == pytest.approx(5.8)


def test_bundled_puzzles_do_not_add_to_the_allowance(program, runner, case_of, easy, monkeypatch):
    monkeypatch.setattr(probing, "SHORTEST", 0.02)
    monkeypatch.setattr(probing, "SPARE", 0)
    monkeypatch.setattr(probing, "RETRIES_UNDER_LOAD", 0)
    framed = "".join(f"|{'|'.join(map(str, row))}|\n" for row in easy().cells).encode()
    hang = program("while True: pass\nopen(sys.argv[1])")
    case_of(easy()).dialect_for(replace(hang, files={**hang.files, "own.txt": framed}), runner, LIMITS)
    assert len(runner.runs) == 8


def test_a_flood_of_files_is_fetched_only_once(program, executor, case_of, easy, monkeypatch):
    monkeypatch.setattr(probing, "USUAL_DIALECTS", 0)
    monkeypatch.setattr(probing, "SPARE", 0.4)  # so that no time is left for further ways
    fetched = []

    class Watching(Counting):
        def execute(self, program, feed, limits):
            outcome = super().execute(program, feed, limits)
            fetched.append("log49" in outcome.files)
            return outcome

    flood = program("for n in range(50): print(n, file=open(f'log{n}', 'w'))")
    case_of(easy()).dialect_for(flood, Watching(executor), LIMITS)
    assert fetched == [True] + [False] * 7


@pytest.mark.parametrize(
    "text",
    [
        "time.sleep(0.5)\nanswer(numbers())",
        "g = numbers()\ntime.sleep(0.5)\nanswer(g)",
        "try: g = numbers()\nexcept ValueError: time.sleep(60)\nanswer(g)",
    ],
)
def test_slow_starters_and_hangs_on_wrong_dialects(text, program, runner, case_of, easy, monkeypatch):
    monkeypatch.setattr(probing, "SPARE", 0.9)
    assert case_of(easy()).dialect_for(program(text), runner, LIMITS) == "spaced"


def test_a_probe_that_waited_for_a_core_is_tried_again(program, executor, case_of, easy):
    class Busy(Counting):
        def execute(self, program, feed, limits):
            outcome = super().execute(program, feed, limits)
            if len(self.runs) % 2 == 0:
                return outcome
            return replace(
                outcome, exceeded="wall", cpu_s=0.01, wall_s=limits.wall_s, waited_s=limits.wall_s - 0.01
            )

    assert case_of(easy()).dialect_for(program("answer(numbers())"), Busy(executor), LIMITS) == "spaced"


def test_one_worker_probes_and_the_result_outlives_the_process(program, runner, case_of, easy, monkeypatch):
    spaced, case = program("answer(numbers())"), case_of(easy())
    with ThreadPoolExecutor(4) as workers:
        assert set(workers.map(lambda _: case.dialect_for(spaced, runner, LIMITS), range(4))) == {"spaced"}
    assert len(runner.runs) == 3
    monkeypatch.setattr(probing, "_found", probing._RecentlyUsed())
    assert case.dialect_for(spaced, runner, LIMITS) == "spaced"
    assert case_of(easy(), format="json").dialect_for(spaced, runner, LIMITS) == "json"
    assert len(runner.runs) == 3


@pytest.mark.parametrize(
    ("size", "box", "variant"),
    [
        (4, None, X),
        (6, (3, 2), CLASSIC),
        (6, None, X),
        (7, (1, 7), CLASSIC),
        (9, None, X),
        (36, None, CLASSIC),
        (16, None, X),
    ],
)
def test_probes_exist_for_every_shape(size, box, variant):
    first, second = probes_for(geometry_of(size, box, variant))
    assert all(a != b for a, b in zip(first.solution, second.solution, strict=True))
    for probe in (first, second):
        assert not check(probe.puzzle, probe.solution)
        assert 4 <= np.count_nonzero(probe.puzzle.cells == 0) <= 10


def test_what_is_remembered_stays_bounded_and_threads_share_it(monkeypatch, caplog):
    probed = []

    def fail_to_detect(subject, *_):
        probed.append(subject.program.digest)
        time.sleep(0.001)  # lets the other threads ask for the same program meanwhile
        return probing.Detection(Calling("dash"), passed=False)

    def ask(number):
        program = SimpleNamespace(digest=str(number), name="main.py")
        return probing.calling_of(
            probing.Subject(program, PLAIN, geometry_of(9), conventions), None, LIMITS
        ).dialect

    conventions = Conventions(BUILT_IN)
    monkeypatch.setattr(probing, "_recall_or_detect", fail_to_detect)
    monkeypatch.setattr(probing, "MOST_REMEMBERED", 50)
    monkeypatch.setattr(probing, "_found", probing._RecentlyUsed())
    monkeypatch.setattr(probing, "_warned", probing._RecentlyUsed())
    with ThreadPoolExecutor(8) as threads:
        for number in range(120):
            assert list(threads.map(ask, [0, *[number] * 8])) == ["dash"] * 9
    assert probed == [str(number) for number in range(120)]  # 0 stays, because it is in use
    assert len(caplog.records) == 120
    assert (len(probing._found._entries), len(probing._warned._entries), len(probing._locks)) == (50, 50, 0)
    ask(1)
    assert probed[120:] == ["1"]
