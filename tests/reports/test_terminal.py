import io
import re
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.console import Console

from judge.reports.console import Column, print_table
from judge.reports.figures import percent


def test_thirteen_solvers_fit_80_columns_a_line_each(made):
    failures = ["GAVE_UP", "TLE", "WA", "RE", "MLE", "PE"]
    outcomes = {f"Backtracking{n}.java": [0.1] * (36 - n) + [failures[n % 6]] * n for n in range(13)}
    lines = made.printed(made.results(made.table(**outcomes))).split("\n\n")[1].splitlines()
    assert len(lines) == 2 + 13
    assert max(map(len, lines)) <= 80
    assert re.match(r" +13 +Backtracking12.java +24/36 +1.40 s .* \d+-13 +12 GAVE_UP", lines[-1])


def test_the_mark_the_virtual_best_and_too_few_puzzles(made):
    text = made.printed(made.results(made.table(a=[0.1, "WA"], b=["TLE", 0.3])))
    assert re.search(r"1~ +a +1/2", text)
    assert "2/2 solved, PAR-2 0.20 s" in text
    assert "It takes 6 puzzles to tell solvers apart; this has 2." in text


def test_contestant_text_cannot_drive_the_terminal(made):
    text = made.printed(made.results([made.run("[red]\x1b[2J\n", "p\x07", "RE", message="\x1b]0;x\x07")]))
    assert "[red]\\x1b[2J\\n" in text
    assert not re.search("[\x1b\x07]", text)


def test_a_long_list_of_failures_is_cut_but_keeps_the_judges(made):
    runs = [*(made.run(f"s{n}", 0, "WA") for n in range(200)), made.run("last", 0, "JE")]
    text = made.printed(made.results(runs))
    assert text.count(": WA on 0") == 19
    assert "last: JE on 0" in text
    assert "181 more first failures" in text


@given(st.lists(st.text("ab:, 数é", max_size=90), min_size=1, max_size=4), st.integers(20, 80))
def test_a_folded_table_fits_and_loses_nothing(cells, width):
    console = Console(file=io.StringIO(), force_terminal=True, color_system=None, width=width, height=25)
    print_table(console, [Column("name"), Column("n", True)], [(cell, 12) for cell in cells])
    lines = console.file.getvalue().splitlines()
    assert max(map(cell_len, lines)) <= width
    assert re.sub(r"[\s12]", "", "".join(lines[2:])) == "".join(cells).replace(" ", "")


def test_rounding_never_claims_all_or_none():
    assert [percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]


def test_the_hint_to_finish_names_the_settings_file(made, tmp_path, monkeypatch):
    def hint():
        return made.printed(results, width=500).splitlines()[-1]

    results = made.results(made.table(a=[0.1]), planned=2, config="my study.toml", directory=str(tmp_path))
    results = replace(results, folder="out")
    assert hint() == "To finish: judge run --resume --out out"
    (tmp_path / "my study.toml").touch()
    assert hint().endswith(f"--out out --config '{tmp_path}/my study.toml'")
    monkeypatch.chdir(tmp_path)
    assert hint().endswith("--out out --config 'my study.toml'")
