"""What a team may hand in."""

import pytest

from judge.discovery import discover
from judge.server.refusal import Refusal
from judge.server.uploads import checked_upload, find_code

LANGUAGES = discover().languages


def upload(sent, language="", entry_point=""):
    return checked_upload(sent.items(), language, entry_point, LANGUAGES, limit_kb=2)


def test_a_zipped_folder_loses_its_top_and_its_litter(zipped):
    files = {"work/main.py": "import helper", "work/helper.py": "", "__MACOSX/work/._main.py": "x"}
    taken = upload({"C:\\Users\\me\\Work.ZIP": zipped(files)})
    assert (set(taken.files), taken.language) == ({"main.py", "helper.py"}, "python")
    assert find_code(taken, LANGUAGES).main == "main.py"


def test_an_entry_point_may_name_a_class():
    source = "class %s { public static void main(String[] a) {} }"
    files = {f"{name}.java": (source % name).encode() for name in ("Main", "Other")}
    assert find_code(upload(files, "java", "Other"), LANGUAGES).main == "Other.java"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.py": " \n"}, "is empty"),
        ({"a.py": "#" * 1_000_000}, "at most 2 KB"),
        ({f"{n}.py": "1" for n in range(101)}, "at most 100 files"),
        ({"../a.py": "1"}, "cannot be"),
        ({"a": "1", "a/b.py": "1"}, "two things with the name"),
        ({"a.py": "1", "b.c": "1"}, "Choose the language"),
        ({"a.docx": "1"}, "fits no language of this contest"),
    ],
)
def test_a_zip_that_cannot_be_a_program_is_refused(zipped, files, message):
    with pytest.raises(Refusal, match=message):
        upload({"a.zip": zipped(files)})


def test_a_damaged_zip_is_refused(zipped):
    with pytest.raises(Refusal, match="damaged"):
        upload({"a.zip": zipped({"a.py": "1"})[:-9]})
