import pickle

import pytest

import judge
from judge import JudgeError
from judge.problems.standard.datafiles import DataFile
from judge.problems.standard.folders import holds_tests, may_hold_tests
from judge.problems.sudoku.recognition import looks_like_puzzles

LINE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"
ROWS = "".join(" ".join(LINE[start : start + 9]).replace(".", "0") + "\n" for start in range(0, 81, 9))


def test_natural_order_groups_and_litter(write, cases):
    write({f"t/{name}.{end}": "1" for name in ("10", "2", "big/1") for end in ("in", "out")})
    write(dict.fromkeys(["t/.3.in", "t/2.in~", "t/#2.out#", "t/notes.md", "t/2.ans"], "other"))
    found = cases("t")
    assert [(case.name, case.group) for case in found] == [("2", "t"), ("10", "t"), ("big/1", "big")]
    assert found[0].describe() == {"kind": "testcase", "input": "1", "answer": "other"}
    assert pickle.loads(pickle.dumps(found)) == found
    assert [case.name for case in cases("t", limit=1)] == ["2"]
    assert [case.name for case in cases("t/10.in")] == ["10"]
    assert len(cases("t", sample=2)) == 2


def test_names_are_unique_across_folders(write, cases):
    write({f"{folder}/1.{end}": "1" for folder in ("a/test", "b/test", "c") for end in ("in", "out")})
    assert [case.name for case in cases("a/test", "b/test", "c", "./c")] == ["a/test/1", "b/test/1", "c/1"]


def test_the_digest_covers_whatever_bears_on_the_verdict(summing, write, cases):
    write({"c.sh": "exit 0"})
    ways = [{}, {"compare": "exact"}, {"tolerance": 0}, {"checker": "c.sh"}, {"interactor": "c.sh"}]
    digests = [cases("test", **way)[0].digest for way in (*ways, {"checker": "c.sh", "protocol": "kattis"})]
    for change in ({"c.sh": "exit 1"}, {"test/1.in": "2 1"}, {"test/1.out": "4"}):
        write(change)
        digests.append(cases("test", checker="c.sh")[0].digest)
    assert len(set(digests)) == len(digests)


@pytest.mark.parametrize("repeats", [1, 30_000])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_read_the_same_however_saved(tmp_path, encoding, newline, repeats):
    text = "1 café\n23\n" * repeats
    (tmp_path / "1.in").write_bytes(text.replace("\n", newline).encode(encoding))
    file = DataFile.read(tmp_path / "1.in")
    data = file.data()
    if not isinstance(data, bytes):
        data = data.read_bytes() if data == file.path else data.head(data.size)
    assert data == text.encode()


def test_binary_input_is_untouched(tmp_path):
    (tmp_path / "1.in").write_bytes(content := bytes(range(256)) + b"\r\n\x1a")
    assert DataFile.read(tmp_path / "1.in").data() == content


@pytest.mark.parametrize(
    ("files", "is_tests"),
    [
        ({"easy.txt": LINE}, False),
        ({"easy.txt": LINE, "easy.out": LINE}, False),
        ({"1.in": LINE, "2.in": ROWS, "3.in": "1\n" + ROWS.replace(" ", "")}, False),
        ({"1.in": ROWS, "1.out": ROWS}, True),
        ({"1.in": "1 2\n"}, True),
        ({"1.in": "4\n0 1 1 0\n1 0 1 1\n1 1 0 1\n0 1 1 0\n"}, True),
        ({"1.in": ""}, True),
        ({"1.out": "3\n", "readme.txt": "hello"}, True),
        ({"problem.yaml": "["}, True),
    ],
)
def test_what_is_left_to_sudoku(write, tmp_path, files, is_tests):
    write(files)
    assert (
        holds_tests(tmp_path) or (may_hold_tests(tmp_path) and not looks_like_puzzles(tmp_path))
    ) == is_tests


def test_a_lone_input_or_answer_is_doubtful(write, tmp_path):
    write({"inputs/1.in": "1 2", "answers/1.out": "3", "grids/1.in": LINE})
    for name in ("inputs", "inputs/1.in", "answers", "grids", "grids/1.in"):
        assert not holds_tests(tmp_path / name) and may_hold_tests(tmp_path / name)
        assert looks_like_puzzles(tmp_path / name) == name.startswith("grids")


@pytest.mark.parametrize("name", ["hard", "missing.in", "missing/1.in", "x" * 5000, "-"])
def test_a_path_that_does_not_exist_is_declined(tmp_path, name):
    assert not any(asks(tmp_path / name) for asks in (holds_tests, may_hold_tests, looks_like_puzzles))


def test_faulty_folders_name_the_cause(summing, write, tmp_path, cases):
    (tmp_path / "empty").mkdir()
    with pytest.raises(JudgeError, match="empty: no test cases found"):
        judge.run_tests("sum.sh", "empty")
    write({"test/2.ans": "3", "cut/1.in": "1 2".encode("utf-16")[:-1]})
    with pytest.raises(JudgeError, match=r"test/2\.ans: an answer file without its input file 2\.in"):
        cases("test")
    with pytest.raises(JudgeError, match=r"cut/1\.in: the file is damaged"):
        cases("cut")
    (tmp_path / "test/2.in").symlink_to("nowhere")
    with pytest.raises(JudgeError, match=r"2\.in: a broken link"):
        cases("test")


def test_windows_files_and_a_missing_answer(summing, write):
    write({"test/2.in": "5 6\r\n".encode("utf-16"), "test/2.out": "\ufeff11\r\n", "test/3.in": "4 4\n"})
    runs = judge.run_tests("sum.sh", compare="exact", jobs=1).runs
    assert [run.verdict for run in runs] == ["AC", "AC", "SKIPPED"]
    assert (runs[2].detail["stdout"], runs[2].points) == ("8\n", 0)
