import io
import json
import random
import zipfile

import pytest

import judge
from judge import JudgeError
from judge.problems.standard import zips

LINE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"
PROB = {"name": "Sum", "tests": [{"input": "1 2\n", "output": "3\n"}], "timeLimit": 1500, "memoryLimit": 64}
XML = """<?xml version="1.0" encoding="utf-8"?>
<problem short-name="sum">
  <judging input-file="" output-file="">
    <testset name="tests">
      <time-limit>1500</time-limit><memory-limit>134217728</memory-limit><test-count>2</test-count>
      <input-path-pattern>tests/%02d</input-path-pattern>
      <answer-path-pattern>tests/%02d.a</answer-path-pattern>
    </testset>
  </judging>
  <assets>
    <checker type="testlib"><source path="files/check.sh"/></checker>
    <solutions>
      <solution tag="main"><source path="solutions/sum.sh"/></solution>
      <solution tag="wrong-answer"><source path="solutions/three.sh"/></solution>
      <solution tag="memory-limit-exceeded"><source path="solutions/crash.sh"/></solution>
      <solution tag="do-not-run"><source path="solutions/absent.sh"/></solution>
    </solutions>
  </assets>
</problem>
"""
POLYGON = {
    "problem.xml": XML,
    "tests/01": "1 2\n",
    "tests/01.a": "3\n",
    "tests/02": "2 2\n",
    "tests/02.a": "4\n",
    "files/check.sh": 'read a < $2; read b < $3; echo "read $a" >&2; [ "$a" -eq "$b" ]',
    "solutions/sum.sh": "read a b; echo 0$((a + b))",
    "solutions/three.sh": "echo 3",
    "solutions/crash.sh": "exit 1",
}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def contents(found):
    return [(case.name, case.input.excerpt, case.answer and case.answer.excerpt) for case in found]


@pytest.mark.parametrize(
    ("given", "answer", "name"),
    [
        ("in/01.txt", "out/01.txt", "01"),
        ("in/big_00.in", "out/big_00.out", "big_00"),
        ("input/input00.txt", "output/output00.txt", "00"),
        ("Inputs/a.txt", "Expected/a.txt", "a"),
        ("in1.txt", "ans1.txt", "1"),
        ("1.in", "1.sol", "1"),
        ("07", "07.a", "07"),
        ("3.dat", "3.ans", "3"),
        ("I.4", "O.4", "4"),
        ("sum.in.1a", "sum.out.1a", "sum-1a"),
        ("sum.in2", "sum.ok2", "sum-2"),
        ("big/input.txt", "big/expected_output.txt", "big"),
        ("sampleInput2.txt", "sampleOutput2.txt", "sample-2"),
        ("easy/in/2", "easy/out/2", "easy/2"),
        ("input.txt", "output.txt", "input.txt"),
    ],
)
def test_layouts_in_folders_and_zips(write, cases, given, answer, name):
    files = {given: "question", answer: "reply", "sol1.py": "", "README": "", "results/runs.sqlite3": ""}
    files["sol2"] = b"\x7fELF"
    write({f"t/{path}": content for path, content in files.items()})
    write({"t.zip": zipped({f"top/{path}": content for path, content in files.items()})})
    assert contents(cases("t")) == contents(cases("t.zip")) == [(name, "question", "reply")]


def test_other_files_leave_the_usual_pairs_alone(write, cases, caplog, tmp_path):
    write({"t/1.in": "a", "t/1.out": "b"})
    (before,) = cases("t")
    write(dict.fromkeys(["t/input.txt", "t/output.txt", "t/1.expected"], "other"))
    assert cases("t") == [before]
    assert "t/1.expected: it is named like a test file" in caplog.text
    (tmp_path / "t/1.expected").unlink()
    write({"t/in1.txt": "c", "t/out1.txt": "mine", "t/ans1.txt": "d"})
    assert contents(cases("t")) == [("1", "a", "b"), ("in1.txt", "c", "d")]


def test_doubt_is_an_error(write, cases):
    write(dict.fromkeys(["a/1.in", "a/1.sol", "a/1.expected", "b/in1", "b/out1", "b/out2"], "1"))
    with pytest.raises(JudgeError, match=r"both 1\.expected and 1\.sol could be the answer"):
        cases("a")
    with pytest.raises(JudgeError, match="b/out2: an answer file without its input"):
        cases("b")


@pytest.mark.parametrize("names", [("input1.txt", "output1.txt"), ("p1.txt", "p1_solution.txt")])
def test_puzzles_stay_puzzles(write, cases, names):
    write({f"t/{name}": LINE for name in names})
    assert {case.problem_kind for case in cases("t")} == {"sudoku"}


@pytest.mark.parametrize(
    ("archive", "cause"),
    [
        (zipped({"../1.in": ""}), "leads out of the zip"),
        (zipped({"1.in": "0" * (2 << 20)}), "at most 1 MB"),
        (zipped(dict.fromkeys("abc", "")), "at most 2 files"),
        (zipped({"1.in": ""}, zipfile.ZIP_BZIP2), "unusual method"),
        (b"PK", "damaged"),
    ],
    ids=range(5),
)
def test_zips_have_limits(write, cases, monkeypatch, archive, cause):
    monkeypatch.setattr(zips, "MAX_UNPACKED_MB", 1)
    monkeypatch.setattr(zips, "MAX_FILES", 2)
    write({"t.zip": archive})
    with pytest.raises(JudgeError, match=rf"t\.zip: .*{cause}"):
        cases("t.zip")


def test_each_program_has_its_own_cph_file(write, cases):
    write({"sum.sh": "echo 3", ".cph/.sum.sh_0f.prob": json.dumps(PROB), ".cph/b.sh_1e.prob": "{}"})
    for folder in (None, "."):
        (run,) = judge.run_tests("sum.sh", folder).runs
        assert (run.verdict, run.time_limit) == ("AC", 1.5)
    with pytest.raises(JudgeError, match="2 files could hold the tests"):
        cases(".")


def test_a_polygon_package_brings_its_checker_limits_and_tags(write, cases, tmp_path, caplog):
    write(POLYGON)
    runs = judge.run_tests("solutions/sum.sh").runs
    assert [(run.case, run.verdict, run.time_limit) for run in runs] == [("01", "AC", 1.5), ("02", "AC", 1.5)]
    statuses = [solution.status for solution in judge.verify(".").submissions]
    assert statuses == ["ok", "ok", "failed", "skipped"]
    (tmp_path / "tests/02").unlink()
    assert [case.memory_limit for case in cases(".")] == [128]
    assert "tests/02: not in the package" in caplog.text
    with pytest.raises(JudgeError, match="tests/02: missing"):
        judge.verify(".")


def test_a_polygon_package_names_its_files(write):
    xml = XML.replace('input-file="" output-file=""', 'input-file="s.in" output-file="s.out"')
    write(POLYGON | {"problem.xml": xml, "files.sh": "read a b < s.in; echo $((a + b)) > s.out"})
    assert [run.verdict for run in judge.run_tests("files.sh").runs] == ["AC", "AC"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<problem", "<!DOCTYPE problem []><problem", "DOCTYPE"),
        ("</problem>", "</problem>" + " " * (8 << 20), "at most 8 MB"),
        (">2<", ">100001<", "to 100,000"),
        ("tests/%02d<", "../%02d<", "not a path inside"),
        ("%02d<", "%s<", "must be like"),
        ("<judging", '<judging run-count="2"', "more than once"),
    ],
    ids=range(6),
)
def test_a_faulty_polygon_package_names_the_cause(write, cases, old, new, cause):
    write(POLYGON | {"problem.xml": XML.replace(old, new)})
    with pytest.raises(JudgeError, match=rf"problem\.xml: .*{cause}"):
        cases(".")


def damaged(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(data) + 1)
        noise = chance.choice([b"", b"-", b"9" * 30, b"null", b"[", b"\\ud800", chance.randbytes(1)])
        data[start : start + chance.choice([0, 1, len(noise), 8])] = noise
    return bytes(data)


@pytest.mark.parametrize("name", ["t.zip", "t.prob", "problem.xml"])
def test_a_damaged_file_gives_cases_or_one_clear_error(write, cases, monkeypatch, tmp_path, name):
    monkeypatch.setenv("JUDGE_CACHE", str(tmp_path / "cache"))
    write(POLYGON | {"t.zip": zipped({"in/1": "1 2", "out/1": "3"}), "t.prob": json.dumps(PROB)})
    whole, chance, refused = (tmp_path / name).read_bytes(), random.Random(1), 0
    for _ in range(150):
        write({name: damaged(whole, chance)})
        try:
            assert cases(name)
        except JudgeError as error:
            assert "\n" not in str(error)
            refused += 1
    assert 0 < refused < 150


def test_ignore_case_and_verbose(write, cli):
    write({"yes.sh": "echo Yes; echo thinking >&2", "tests/in1.txt": "", "tests/ans1.txt": "YES\n"})
    assert judge.run_tests("yes.sh").runs[0].verdict == "WA"
    assert judge.run_tests("yes.sh", compare="ignore-case").runs[0].detail == {}
    shown = cli("test", "-v", "--compare", "ignore-case").stdout
    assert "AC on 1" in shown and "output:\n    Yes\n  stderr:\n    thinking" in shown


def test_a_generator_with_arguments_adds_a_test(write, cases):
    write({"gen.sh": 'echo "$@"', "right.sh": "echo 1", "wrong.sh": "echo 2", "t/stress-1.in": "mine"})
    for generator in ("gen.sh 'a b' -s={seed} 9", "gen.sh 9"):
        judge.find_failure("wrong.sh", generator=generator, reference="right.sh", cases=1, add_to="t")
    added = [("stress-2", "a b -s=1 9\n", "1\n"), ("stress-3", "9 1\n", "1\n")]
    assert contents(cases("t")) == [("stress-1", "mine", None), *added]
