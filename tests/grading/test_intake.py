import io
import os
import tarfile
import unicodedata
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from judge import JudgeError
from judge.grading.intake.imports import outside_imports

PROGRAM = "print(input())\n"
JAVA = "class Mine { public static void main() {} }"


@pytest.fixture
def download(tmp_path, zipped, intake):
    def read(files, **rubric):
        (tmp_path / "class.zip").write_bytes(zipped(files))
        return intake(tmp_path / "class.zip", **rubric)

    return read


def reasons(work):
    return " ".join(note.text for note in work.notes if note.review)


def test_canvas_names_give_ids_lateness_and_the_latest_upload(download):
    found = download(
        {
            "doejane_11_500_solver.py": "print('first')",
            "doejane_LATE_11_1000_solver-1.py": "import grid\n",
            "doejane_11_501_grid.py": "SIZE = 9\n",
            "doejane_12_502_week_3_4_solver.py": PROGRAM,
            "roe_13_text.html": "<p>sorry</p>",
            "__MACOSX/._doejane_11_500_solver.py": b"\0\5\x16\7",
            ".DS_Store": b"\0",
        }
    )
    assert [(work.student.name, work.student.id, work.late) for work in found.values()] == [
        ("doejane", "11", True),
        ("doejane", "12", False),
        ("roe", "13", False),
    ]
    assert set(found["doejane_11"].submission.code.files) == {"solver-1.py", "grid.py"}
    assert found["doejane_12"].submission.code.main == "week_3_4_solver.py"
    assert "no program" in reasons(found["roe_13"])


@pytest.mark.parametrize("joint", ["/", "_/", "_"])
def test_moodle_folders_and_flattened_names(download, joint):
    found = download(
        {
            f"Course/Jane Doe_7_assignsubmission_file{joint}Main.java": JAVA,
            f"Course/Jane Doe_7_assignsubmission_onlinetext{joint}onlinetext.html": "Hello",
            f"Course/Jane Doe_8_assignsubmission_file{joint}a.py": PROGRAM,
        }
    )
    assert {(work.student.name, work.student.id, work.submission.code.main) for work in found.values()} == {
        ("Jane Doe", "7", "Mine.java"),
        ("Jane Doe", "8", "a.py"),
    }


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("José Müller", "utf-8"),
        ("José Müller", "cp437"),
        ("José Müller", "cp1252"),
        ("Élodie Größe", "cp850"),
        ("Иван Петров", "cp866"),
        ("Иван Петров", "cp1251"),
        ("山田 太郎", "cp932"),
        ("能登 十表", "cp932"),  # these end in the byte of a backslash
        ("张伟", "gbk"),
        ("王小明", "gbk"),
        ("김민준", "cp949"),
        ("陳大文", "big5"),
    ],
)
def test_names_in_any_zip_encoding(download, name, encoding):
    found = download({f"{name}_7_assignsubmission_file/a.py".encode(encoding): PROGRAM})
    assert [(work.student.name, work.submission.code.main) for work in found.values()] == [(name, "a.py")]


def test_a_plain_folder_gives_everyone_a_row(tmp_path, write, intake, zipped):
    files = {
        "ann.py": PROGRAM,
        "bob/src/main.c": '#include "grid.h"\nint main() {}',
        "bob/src/grid.h": "",
        "cy.zip": zipped(
            {"inner.zip": zipped({"hw\\solve.py": PROGRAM, "hw/venv/x.py": "", "hw/a.pdf": ""})}
        ),
        "di.docx": b"PK",
        "ed.zip": b"PK\3\4 cut off",
        unicodedata.normalize("NFD", "zoë.py"): PROGRAM,
        "README.md": "",
        "ann.py.bak": PROGRAM,
        "node_modules/x.py": PROGRAM,
    }
    (write(tmp_path, files) / "flo").mkdir()
    found = intake(tmp_path)
    assert {key: work.submission and sorted(work.submission.code.files) for key, work in found.items()} == {
        "ann": ["ann.py"],
        "bob": ["grid.h", "main.c"],
        "cy": ["solve.py"],
        "zoë": ["zoë.py"],
        **dict.fromkeys(["di", "ed", "flo"]),
    }
    assert [reasons(found[key]) for key in ("di", "ed", "flo")] == [
        "no program in a known language among di.docx",
        "ed.zip: it is damaged",
        "no files to grade",
    ]


def test_two_programs_are_ambiguous_until_the_rubric_chooses(download):
    files = {
        "ann/new.py": PROGRAM,
        "ann/old.py": PROGRAM * 2,
        "bob/a.py": PROGRAM,
        "bob/test_a.py": PROGRAM * 2,
    }
    found = download(files)
    assert found["ann"].submission is None
    assert "ambiguous" in reasons(found["ann"])
    assert found["bob"].submission.code.main == "a.py"
    assert download(files, main=("new.py",))["ann"].submission.code.main == "new.py"
    assert (
        download(files, main=("new.py",), main_of={"Ann": "old.py"})["ann"].submission.code.main == "old.py"
    )


def test_archives_cannot_write_outside_their_folder(tmp_path, download, zipped):
    target = tmp_path / "escaped.py"
    climbing = "../" * 12 + str(target)[1:]
    inner = {"a.py": PROGRAM, climbing: PROGRAM, str(target): PROGRAM, climbing.replace("/", "\\"): PROGRAM}
    found = download({"ann.zip": zipped(inner), climbing: PROGRAM, f"bob/{climbing}": PROGRAM})
    assert not target.exists()
    assert set(found) == {"ann", "bob"}
    assert list(found["ann"].submission.code.files) == ["a.py"]
    assert all("leads out" in reasons(work) for work in found.values())


def test_an_archive_that_expands_too_far_costs_only_its_owner(download, zipped):
    nested = zipped({"a.py": PROGRAM})
    for _ in range(6):
        nested = zipped({"again.zip": nested})
    found = download(
        {
            "large.zip": zipped({"a.py": PROGRAM, "zeros": bytes(17 << 20)}),
            "many.zip": zipped({f"{n}.txt": "" for n in range(1001)}),
            "deep.zip": nested,
            "bzip.zip": zipped({"a.py": PROGRAM}, zipfile.ZIP_BZIP2),
            "fine.py": PROGRAM,
        }
    )
    assert [key for key, work in found.items() if work.submission] == ["fine"]
    for key, reason in {"large": "16 MB", "many": "1,000", "deep": "nested", "bzip": "Deflate"}.items():
        assert reason in reasons(found[key])


def test_links_and_pipes_give_nothing(tmp_path, write, intake, zipped):
    link = zipfile.ZipInfo("main.py")
    link.external_attr = 0o120777 << 16
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as tar:
        info = tarfile.TarInfo("main.py")
        info.type, info.linkname = tarfile.SYMTYPE, str(tmp_path / "ann/main.py")
        tar.addfile(info)
    files = {"ann/main.py": PROGRAM, "ed.zip": zipped({link: "../ann/main.py"}), "flo.tgz": buffer.getvalue()}
    write(tmp_path, {**files, "bob/x.txt": "", "gus/x.txt": ""})
    (tmp_path / "bob/main.py").symlink_to("../ann/main.py")
    (tmp_path / "cy").symlink_to("ann")
    (tmp_path / "di.py").symlink_to("ann/main.py")
    os.mkfifo(tmp_path / "gus/main.py")
    found = intake(tmp_path)
    assert len(found) == 7
    assert [key for key, work in found.items() if work.submission] == ["ann"]
    assert all("left out" in reasons(work) for key, work in found.items() if key != "ann")


def test_a_source_that_takes_too_long_to_read_costs_only_its_owner(download, reading_timeout, monkeypatch):
    monkeypatch.setattr(reading_timeout, "cpu_s", 0.1)
    files = {"ann.py": "".join(f"import m{n}\n" for n in range(50_000)), "bob.py": PROGRAM}
    with ThreadPoolExecutor(1) as thread:  # the guard must not need the main thread
        found = thread.submit(download, files).result()
    assert "took more than 0.1 s" in reasons(found["ann"])
    assert found["bob"].submission


def test_numbers_that_a_whole_class_shares_are_not_canvas_ids(download):
    names = [f"lab_1_2030_{name}" for name in ("ann", "bob", "cy")]
    assert list(download({f"{name}.py": PROGRAM for name in names})) == names


def test_a_tar_is_unpacked(tmp_path, write, intake):
    write(tmp_path, {"work/löser.py": PROGRAM, "class/bob.py": PROGRAM})
    with tarfile.open(tmp_path / "class/ann.tar.gz", "w:gz") as tar:
        tar.add(tmp_path / "work", "work")
    assert intake(tmp_path / "class")["ann"].submission.code.files == {"löser.py": PROGRAM.encode()}


@pytest.mark.parametrize(
    ("content", "message"), [(b"<html>Sign in</html>", "damaged"), (b"PK\5\6" + bytes(18), "no submissions")]
)
def test_a_bad_download_is_refused(tmp_path, intake, content, message):
    (tmp_path / "class.zip").write_bytes(content)
    with pytest.raises(JudgeError, match=message):
        intake(tmp_path / "class.zip")


@pytest.mark.parametrize(
    ("source", "is_plugin", "flagged"),
    [
        ("import sys, numpy as np, grid\n'''\nimport this\nimport pysat\n'''\n# import ortools", False, []),
        (
            "import os; import pysat.solvers\nif 1: from ortools.sat import python",
            False,
            ["ortools", "pysat"],
        ),
        ("import judge", False, ["judge"]),
        ("import judge\ndef solve(puzzle, search): ...", True, []),
        ("from judge import hookimpl\n\ndef solve(puzzle, search): ...", True, []),
        ("from judge import hookimpl, solve as other", True, ["the judge's own solvers"]),
        ("import judge\njudge.solve_cp(p)", True, ["the judge's own solvers"]),
        ("__import__('py' + 'sat')", False, ["modules by name"]),
    ],
)
def test_imports_that_could_do_the_work_are_flagged(source, is_plugin, flagged):
    files = {"main.py": source.encode(), "grid.py": b""}
    assert outside_imports(files, ["numpy"], is_plugin=is_plugin) == flagged


def test_two_files_with_the_same_numbers_are_two_students(download):
    assert len(download({"hw_1_2030_ann.py": PROGRAM, "hw_1_2030_bob.py": "print(1)"})) == 2


def test_a_folder_that_holds_a_whole_section_is_flagged(download):
    found = download({"a/ann_1_10_s.py": PROGRAM, "a/bob_2_11_s.py": PROGRAM, "cy/hw_1_2_s.py": PROGRAM})
    assert "several students" in reasons(found["a"])
    assert not reasons(found["cy"])


@pytest.mark.parametrize(
    ("other", "rubric", "guess"),
    [("sudoku.py", {}, True), ("sudoku.py", {"main": ("main.py",)}, False), ("test_it.py", {}, False)],
)
def test_a_choice_by_name_alone_is_a_guess(download, other, rubric, guess):
    found = download({"ann/main.py": PROGRAM, f"ann/{other}": PROGRAM * 2, "bob.py": PROGRAM}, **rubric)
    assert [note.guess for note in found["ann"].notes] == [guess]
