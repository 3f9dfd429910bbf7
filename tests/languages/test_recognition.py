"""Extensions that two languages share, or that a data file may have."""

import pytest

from judge.languages.reading import read_program
from judge.languages.recognition import language_of


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.pl", 'print "1\\n";', "perl"),
        ("a.pl", "say(1); # (fine) :-)\nmy $x = $y ? 1\n  :-1;", "perl"),
        ("a.pl", "% costs $n\nmain :-\n  write(1).", "prolog"),
        ("a.pl", "% licence\n" * 1000 + ":- initialization(main).", "prolog"),
        ("a.pl", "solve([H|T], f(X)):-true.".encode("utf-16"), "prolog"),
        ("a.pl", "#!/usr/bin/env swipl\nfact(1).", "prolog"),
        ("a.pl", "#!/usr/bin/perl\n=pod\na :- b.\n=cut", "perl"),
        ("a", "#!/usr/bin/lua5.4\n", "lua"),
        ("README.pl", "# Sudoku\nProgram czyta plansze.", None),
        ("README.cs", "Program vypise soucet.", None),
        ("puzzles.pl", "puzzle(1, [5, 3, 0]).", None),
        ("best.hs", "ada 300\nbob 200", None),
        ("weights.ml", "0.5 0.25", None),
        ("solver.pro", "SOURCES += main.cpp", None),
        ("build.gradle.kts", "plugins { java }", None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_text_decides(write, languages, name, content, expected):
    assert language_of(write({name: content}), languages) is languages.get(expected)


def test_a_file_that_the_user_names_is_a_program_whatever_it_holds(write, languages):
    assert read_program(write({"a.hs": "oops"}), languages).language.name == "haskell"
    assert read_program(write({"a.pl": "oops"}), languages).language.name == "perl"
    assert read_program(write({"a.pl": "oops"}), languages, language="prolog").language.name == "prolog"


def test_data_in_a_programs_folder_stays_data(write, languages):
    files = {"solve.py": "", "README.pl": "Opis programu.", "weights.ml": b"\xff\r\n\0"}
    program = read_program(write(files).parent, languages)
    assert (program.main, program.files["weights.ml"]) == ("solve.py", files["weights.ml"])
