"""The page's content, without a browser."""

import re

import pytest
from pytest import approx

from judge import generate
from judge.problems.sudoku.answers.reading import Answer
from judge.problems.sudoku.case import judge_answer
from judge.problems.sudoku.views import banded
from judge.reports import html
from judge.reports.charts import line_charts
from judge.reports.html import write_html
from judge.reports.pairs import HeadToHead, critical_difference, head_to_head


@pytest.fixture
def page_of(tmp_path):
    def page_of(results):
        write_html(results, tmp_path / "page.html")
        return (tmp_path / "page.html").read_text()

    return page_of


def charts_of(results):
    charts = line_charts(results, list(results.submissions))
    return {chart.title: {line.submission: line.points for line in chart.lines} for chart in charts}


def test_charts_plot_the_runs(made):
    puzzles = {str(n): made.sudoku(size=size, density=size) for n, size in enumerate([4, 4, 9, 9])}
    charts = charts_of(made.results(made.table(a=[0.3, 0.1, "WA", 1.0]), puzzles=puzzles))
    assert charts["Solved against time"]["a"] == [(0.1, 0), (0.1, 0.25), (0.3, 0.5), (1, 0.75), (2, 0.75)]
    assert charts["Time by size"]["a"] == [(0, 0.2), (1, 1.5)]
    assert charts["Success by density, all sizes together"]["a"] == [(0, 1), (1, 0.5)]


def test_each_size_has_its_own_density_chart(made):
    puzzles = {str(n): made.sudoku(size=(4, 9)[n // 2], density=(30, 60)[n % 2]) for n in range(4)}
    charts = charts_of(made.results(made.table(a=[0.3, 0.1, "TLE", 1.0]), puzzles=puzzles))
    assert charts["Success by density, 4×4"]["a"] == [(0, 1), (1, 1)]
    assert charts["Success by density, 9×9"]["a"] == [(0, 0), (1, 1)]


def test_convergence_is_the_median_and_keeps_finished_runs(made):
    traces = [[[0.01, 10], [0.02, 0]], [[0.01, 20], [0.1, 4]], [[0.01, 30], [1.0, 8]]]
    runs = [
        made.run("a", n, t[-1][0], stats={"best_cost": 0}, detail={"trace": t}) for n, t in enumerate(traces)
    ]
    points = charts_of(made.results(runs))["Convergence"]["a"]
    assert (points[0], points[-1]) == (approx((0.01, 20)), approx((1, 4)))


def test_head_to_head_skips_the_judges_failures(made):
    results = made.results(made.table(a=[0.1, 1.9, "WA", "TLE", "JE"], b=[0.2, "RE", 0.5, "WA", 0.1]))
    assert head_to_head(results, "ab") == [
        [None, HeadToHead(2, 1, 1)],
        [HeadToHead(1, 1, 2), None],
    ]


def test_a_large_contest_is_summarised_but_keeps_a_rare_failure(made, page_of):
    runs = [*made.table(a=[0.1] * 5000, b=[0.2] * 4999), made.run("b", 4999, "WA", message="the needle")]
    page = page_of(made.results(runs))
    assert "the needle" in page
    assert "it shows 400 of 5,000 puzzles and the details of 800 of 10,000 runs" in " ".join(page.split())


def test_long_messages_use_up_the_room_for_details(made, page_of, monkeypatch):
    monkeypatch.setattr(html, "DETAIL_BYTES", 50_000)
    page = page_of(made.results([made.run("a", n, "RE", message="<" * 4000) for n in range(50)]))
    assert "details of 3 of 50 runs" in page
    assert len(set(re.findall(r'href="#(run-[^"]+)', page))) == page.count('class="panel"') == 3


def test_test_cases_show_their_text_and_no_grid(made, page_of):
    puzzles = {"1": {"kind": "testcase", "set": "", "input": "2 <3", "answer": "five"}}
    page = page_of(made.results([made.run("a.c", 1, "WA", detail={"stdout": "six"})], puzzles=puzzles))
    assert re.search(r"Input.*2 &lt;3.*Expected.*five.*Output.*six", page, re.DOTALL)
    assert not re.search('class="grid"|Time by size|Success by density', page)


@pytest.mark.parametrize(
    "outcomes", [{}, {"a": ["JE"]}, {"a": ["CE"], "b": ["CE"]}, {"a": [0.0], "b": ["JE"]}]
)
def test_a_contest_with_nothing_to_show(made, page_of, outcomes):
    results = made.results(made.table(**outcomes), solvers={"a": {}}, puzzles={"0": made.sudoku()}, planned=9)
    assert "Partial:" in page_of(results)
    assert "Partial:" in made.printed(results)


def test_the_home_folder_is_not_named(made, page_of, monkeypatch):
    monkeypatch.setenv("HOME", "/home/someone")
    run = made.run("a.py", 0, "RE", message='File "/home/someone/a.py"')
    more = {"solvers": {"a.py": {"spec": "/home/someone/my code/a.py"}}, "directory": "/home/someone/study"}
    page = page_of(made.results([run], settings={"puzzles": ("/home/someone/study/p.txt",)}, **more))
    assert "someone" not in page
    assert "judge run ~/&#39;my code/a.py&#39; -p ./p.txt" in page


def test_unsolvable_puzzles_make_no_dip_in_density(made):
    (puzzle,) = generate(size=4, unsolvable=True)
    claim = judge_answer(puzzle, Answer("unsolvable"))
    densities = {"0": 20, "1": 60, "2": 30, "4x4-unsolvable#1": 40}
    runs = [
        *made.table(a=[0.1, 0.1, "TLE"]),
        made.run("a", "4x4-unsolvable#1", "TLE"),
        made.run("b", 2, detail=claim.detail),
    ]
    puzzles = {name: made.sudoku(density=density) for name, density in densities.items()}
    puzzles["4x4-unsolvable#1"]["unsolvable"] = True
    results = made.results(runs, puzzles=puzzles)
    assert [share for _, share in charts_of(results)["Success by density"]["a"]] == [1, 1]


def test_no_band_of_density_passes_100():
    bands, labels = banded({str(value): value for value in (5, 30, 45, 85, 100)})
    assert labels == {0: "0–19", 20: "20–39", 40: "40–59", 80: "80–100"}
    assert bands["100"] == 80


def test_the_profile_and_the_critical_difference(made):
    results = made.results(made.table(a=[0.1, 0.2] * 6, b=[0.05, 0.4] * 6, c=[0.3, 0.3] * 6))
    assert dict(charts_of(results)["Performance profile"]["a"][:-1]) == {1: 0.5, 2: 1}
    diagram = critical_difference(results, "abc")
    assert (diagram.mean_ranks, diagram.bars) == ([("a", 1.5), ("b", 2), ("c", 2.5)], [(0, 1), (1, 2)])


def test_moves_by_density_and_puzzles_without_search(made):
    runs = [made.run("a", n, stats={"moves": 50 * n}) for n in range(2)] + made.table(b=[1, 1])
    puzzles = {str(n): made.sudoku(density=30 + 20 * n) for n in range(2)}
    results = made.results(runs, puzzles=puzzles, solvers={"a": {"solver": "annealing"}})
    assert [moves for _, moves in charts_of(results)["Moves by density"]["a"]] == [0, 50]
    assert [row["without_search"] for row in results.summary()["standings"]] == [1, None]
