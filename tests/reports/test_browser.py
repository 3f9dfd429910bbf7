"""The page in headless Chromium."""

import pytest

from judge.reports.html import write_html
from judge.results.groups import group_runs

HOSTILE = "</title></svg></pre></script>\"'><img src=x onerror=alert(1)><script>alert(2)</script>{{7*7}}"
ANSWER = [1, 2, 3, 4, 3, 4, 1, 2, 2, 1, 4, 3, 4, 3, 2, 2]


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a contest's page, which must then raise no error or dialog and ask for no other file."""
    incidents, pages, path = [], [], tmp_path / "report.html"

    def opened(results, groups=None, **options):
        write_html(results, path, groups)
        pages.append(page := browser.new_page(offline=True, **options))
        for event in ("pageerror", "console", "dialog"):
            page.on(event, lambda what: incidents.append(what))
        page.on("request", lambda request: request.url == path.as_uri() or incidents.append(request))
        page.goto(path.as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert incidents == []


@pytest.fixture
def contest(made):
    detail = {"grid": ANSWER, "clashes": [14, 15], "trace": [[0.01, 9], [0.1, 2]]}
    runs = [
        *made.table(s10=[0.09] * 6, s2=[1.5] * 6, never=["CE"] * 6, wrong=[0.002] * 5),
        made.run("wrong", 5, "WA", detail=detail, stats={"best_cost": 2, "swaps": 1234}),
    ]
    diagonals = [[0, 5, 10, 15], [3, 6, 9, 12]]
    return made.results(
        runs, puzzles={str(n): made.sudoku(variant="x", extra_units=diagonals) for n in range(6)}
    )


def test_sorting_and_opening_a_run(opened, contest):
    page = opened(contest)
    assert page.locator(".chart h3").all_inner_texts() == [
        *("Solved against time", "Performance profile", "Success by density", "Convergence", "Head to head")
    ]
    page.locator(".legend").first.get_by_role("button", name="s2").press("Enter")
    assert set(page.locator(".series:not(.faded) title").all_text_contents()) == {"s2"}
    for heading, expected in [
        ("Slowest", ["wrong", "s10", "s2", "never"]),
        ("Slowest", ["s2", "s10", "wrong", "never"]),
        ("Solver", ["never", "s2", "s10", "wrong"]),
    ]:
        page.locator("#leaderboard").get_by_role("button", name=heading).press("Enter")
        assert page.locator("#leaderboard tbody th").all_inner_texts() == expected
    page.locator("#verdicts .WA").click()
    panel = page.locator(".panel:visible")
    assert "1,234" in panel.inner_text()
    assert "judge run wrong --seed 0 --only 5 --repeats 1 --time-limit 2" in panel.inner_text()
    answer = panel.locator(".grid").nth(1)
    assert answer.locator(".given").text_content() == "111"
    assert answer.locator(".extra").get_attribute("d").count("M") == 8
    frame, ring = answer.bounding_box(), answer.locator(".clash").first.bounding_box()
    assert [int(4 * (ring[axis] + ring["width"] / 2 - frame[axis]) / frame["width"]) for axis in "yx"] == [
        3,
        2,
    ]
    page.keyboard.press("Escape")
    panel.wait_for(state="hidden")


def test_a_dark_phone_without_scripts(opened, contest):
    page = opened(
        contest, viewport={"width": 360, "height": 700}, color_scheme="dark", java_script_enabled=False
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(17, 20, 26)"
    page.locator("#verdicts .WA").click()
    assert page.locator(".panel:visible .grid").count() == 2


def test_hostile_text_stays_text(opened, made):
    detail = {
        "stdout": HOSTILE,
        "stderr": HOSTILE,
        "trace": [[-1e299, 1e299], [1e299, -1e299]],
        "grid": [-7, 10**18] * 8,
    }
    fields = {
        "message": HOSTILE + "\u202e\0",
        "dialect": HOSTILE,
        "stats": {HOSTILE[:64]: 1e299, "best_cost": 0},
    }
    runs = [
        made.run(solver, puzzle, "WA", detail=detail, processor=solver, **fields)
        for solver in (HOSTILE, "W" * 300)
        for puzzle in (HOSTILE, "other")
    ]
    puzzles = {
        HOSTILE: made.sudoku(set=HOSTILE, variant=HOSTILE, extra_units=[[0]]),
        "other": {"input": HOSTILE},
    }
    results = made.results(runs, puzzles=puzzles, solvers={HOSTILE: {"parameters": {HOSTILE: HOSTILE}}})
    # Escaping must hold by itself, without the page's content security policy.
    page = opened(
        results,
        group_runs(results, ["set", HOSTILE]),
        bypass_csp=True,
        viewport={"width": 360, "height": 700},
    )
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 1)
    assert page.locator("#leaderboard tbody th").first.inner_text() == HOSTILE
    assert page.locator(".panel pre").first.text_content() == HOSTILE + "\\u202e\\x00"
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_long_names_of_sets_and_solvers_can_be_read(opened, made):
    sets = [f"9x9-x-easy-{givens}givens" for givens in range(36, 20, -1)]
    solver = "ils-cp:cp_scope=blanked,ls_iterations=50,move=replace,alpha=0.2"
    puzzles = {str(n): made.sudoku(set=name) for n, name in enumerate(sets)}
    results = made.results(made.table(**{solver: [0.1, "GAVE_UP"] * 8, "b": [1.0] * 16}), puzzles=puzzles)
    page = opened(results, viewport={"width": 1300, "height": 800})
    assert page.locator(".chart .row").all_text_contents() == sets
    assert [group.by["set"] for group in group_runs(results, ["set"])] == sets * 2
    assert page.locator(".scroll:has(#leaderboard)").evaluate("box => box.scrollWidth <= box.clientWidth")
    assert solver in page.locator("#leaderboard tbody th").all_inner_texts()
    heights = page.locator("#leaderboard .part").evaluate_all("all => all.map(part => part.offsetHeight)")
    assert len(set(heights)) == 1


def test_the_virtual_best_has_its_interval_in_that_column(opened, made):
    page = opened(made.results(made.table(a=[0.1, 0.2] * 4, b=[1.0] * 8)))
    headings = page.locator("#leaderboard thead th").all_inner_texts()
    best = page.locator("#leaderboard tfoot :is(td, th)").all_inner_texts()
    assert "Rank range" in headings
    winner = page.locator("#leaderboard tbody tr").first.locator("td, th").all_inner_texts()
    column = headings.index("95% interval")
    assert best[column].split()[-1] == winner[column].split()[-1] == "s"
