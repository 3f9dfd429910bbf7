import csv
import json
import os
from dataclasses import replace

import pytest

from judge import JudgeError, Reporter
from judge.reports import exports
from judge.reports.exports import export
from judge.results.joining import join

CSV = Reporter("csv", exports.export_csv)


@pytest.fixture
def results(made):
    runs = [
        made.run("tabu:tenure=5", "a", 0.5, stats={"moves": 9}, processor="Alpha"),
        made.run("=evil()", "a", "WA", message="line one\nline two", processor="Beta"),
    ]
    solvers = {"tabu:tenure=5": {"solver": "tabu", "base": "tabu", "parameters": {"tenure": 5}}}
    return made.stored(runs, solvers=solvers, puzzles={"a": made.sudoku()})


def test_every_report_at_once(cli, results, tmp_path):
    files = ("--html", "r.html", "--csv", "r.csv", "--export", "json=r.json")
    document = cli("report", results.folder, "--group-by", "size,tenure", *files, "--json").json
    assert document == json.loads((tmp_path / "r.json").read_text())
    assert [row["solver"] for row in document["standings"]] == ["tabu:tenure=5", "=evil()"]
    assert document["standings"][0]["apart_from_next"] is False
    assert document["virtual_best"] == {"solved": 1, "runs": 1, "score": 0.5, "score_interval": None}
    assert [group["by"] for group in document["groups"]] == [
        {"size": 4, "tenure": 5},
        {"size": 4, "tenure": None},
    ]
    assert "different processors" in document["warnings"][0]
    page = (tmp_path / "r.html").read_text()
    assert "Statistics by size, tenure" in page
    assert "different processors" in page
    with open(tmp_path / "r.csv", encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    assert [first[key] for key in ("seed", "size", "param.tenure", "stats.moves")] == ["7", "4", "5", "9"]
    assert (second["solver"], second["message"]) == ("'=evil()", "line one\nline two")


def test_groups_in_the_terminal(cli, results):
    text = " ".join(cli("report", results.folder, "--group-by", "set", "--group-by", "tenure").stdout.split())
    assert "tabu easy 5 1/1 100% (21-100) 0.50 s 0.50 s 0.50 s" in text
    assert "tabu easy 5 moves=9" in text
    assert "different processors" in text


def test_a_failing_reporter_is_named(cli, results, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "broken.py").write_text(
        "import judge\n@judge.hookimpl\ndef register_reporters(register):\n"
        "    register(judge.Reporter('tex', lambda results, path: print('noise') or 1 / 0))\n"
    )
    done = cli("report", results.folder, "--plugins", "mine", "--export", "tex=a.tex", status=2)
    assert "a.tex: the reporter tex failed: ZeroDivisionError" in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("name", ["contest/results.sqlite", "contest/results.sqlite-wal", "soft", "hard"])
def test_no_export_replaces_the_store(results, tmp_path, name):
    store = results.folder / "results.sqlite"
    (tmp_path / "soft").symlink_to(store)
    os.link(store, tmp_path / "hard")
    before = store.read_bytes()
    with pytest.raises(JudgeError, match="never replaces a store"):
        export(results, [(CSV, tmp_path / "first.csv"), (CSV, tmp_path / name)])
    assert store.read_bytes() == before
    assert not (tmp_path / "first.csv").exists()


@pytest.mark.parametrize(("names", "message"), [(["."], "is a folder"), (["a", "a"], "two reports")])
def test_bad_targets(results, tmp_path, names, message):
    with pytest.raises(JudgeError, match=message):
        export(results, [(CSV, tmp_path / name) for name in names])


def test_counters_beyond_the_last_column_are_kept(made, tmp_path):
    exports.export_csv(
        made.results([made.run("a", 0, stats={f"c{n}": n for n in range(1001)})]), tmp_path / "a"
    )
    with open(tmp_path / "a", encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["stats.c999"], row["other_stats"]) == ("999", '{"c1000":1000}')


def test_exports_keep_text_as_text_and_json_has_traces(made, tmp_path):
    run = made.run("a_b|%", 0, 0.000053, detail={"trace": [[0.1, 2]]}, stats={"x\x1b": 1}, message="\x07")
    results = made.results([run], solvers={"a_b|%": {"startup_s": 0.02}})
    for write, expected in [
        (exports.export_markdown, r"| a\_b\|% | 1/1 | 0.053 ms | 20.0 ms |"),
        (exports.export_latex, r"a\_b\textbar{}\% & 1/1 & 0.053 ms"),
        (exports.export_csv, r"stats.x\x1b"),
        (exports.export_json, '"trace": [[0.1, 2]]'),
    ]:
        write(results, tmp_path / "file")
        assert expected in (tmp_path / "file").read_text()


def test_joining_needs_the_same_cases(made, tmp_path):
    def part(folder, **outcomes):
        return replace(made.results(made.table(**outcomes)), folder=tmp_path / folder)

    first, second = part("x", a=[0.3, 0.3]), part("y", a=[0.1, 0.1], b=[0.2, 0.2])
    joined = join([first, second])
    assert [row.solver for row in joined.standings] == ["a (y)", "b", "a (x)"]
    assert joined.complete
    exports.export_html(joined, tmp_path / "page.html")
    assert "judge run a --seed" in (tmp_path / "page.html").read_text()
    changed = replace(second, cases={**second.cases, "1": replace(second.cases["1"], digest="other")})
    for other, reason in [
        (part("z", b=[0.1]), "only .*x has 1"),
        (changed, "1 has another"),
        (first, "twice"),
    ]:
        with pytest.raises(JudgeError, match=reason):
            join([first, other])
