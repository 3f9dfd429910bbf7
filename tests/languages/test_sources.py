"""Programs as people have them: any name, any encoding, with helper files."""

import os
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from judge.errors import JudgeError
from judge.languages.entry_points import entry_points
from judge.languages.layout import read_java
from judge.languages.reading import read_program
from judge.languages.recognition import language_of
from judge.languages.source_text import clean_source

C = '#include <stdio.h>\nint main() { puts("ok"); }\n'
JAVA = "public class %s { public static void main(String[] a) { System.out.println(%s); } }\n"
GO = 'package main\nimport "os"\nfunc main() { os.Stdout.WriteString(%s) }\n'
ELF = b"\x7fELF" + bytes(12)


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("A.PY", "", "python"),
        ("A.C", "#include <stdio.h>", "c"),
        ("A.C", "#include <iostream>", "cpp"),
        ("a.py", "#!/usr/bin/env pypy3\r\n", "pypy"),
        ("a", "#!/usr/bin/env -S python3.12 -u\n", "python"),
        ("a", "#!/usr/bin/python\n".encode("utf-16"), "python"),
        ("a", "#!/usr/bin/nodejs\n", "javascript"),
        ("a.rs", "#![allow(unused)]\n", "rust"),
        ("a.pl", "#!/usr/bin/perl\n", "perl"),
        ("a.out", ELF + b"\3\0", "executable"),
        ("a", b"\xca\xfe\xba\xbe\0\0\0\2", "executable"),
        ("A.class", b"\xca\xfe\xba\xbe\0\0\0\x3d", None),
        ("a.o", ELF + b"\1\0", None),
        ("liba.so.1", ELF + b"\3\0", None),
        ("a.h", "", None),
        ("README.md", "# Title", None),
    ],
)
def test_the_language_is_recognised(write, languages, name, content, expected):
    assert language_of(write({name: content}), languages) is languages.get(expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_however_it_was_saved_it_is_the_same_program(write, languages, encoding, line_end):
    text = "# coding: utf-8\n# судоку\nprint('é')\n"
    clean = read_program(write({"a.py": text}), languages)
    saved = read_program(write({"a.py": text.replace("\n", line_end).encode(encoding)}), languages, name="b")
    assert saved.digest == clean.digest


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("my solver (final) v1.2.C", C),
        ("-o.c", C),
        ("@судоку $HOME {main}.c", C),
        (os.fsdecode(b"caf\xe9\n.c"), C + "\x1a"),
        ("-c.py", "# größe\nprint('ok')".encode("cp1252")),
        ("a.py", "# coding: cp1251\nprint('ok' if 'я' == '\\u044f' else 0)".encode("cp1251")),
        ("数独 1.0.RS", 'fn main() { println!("ok") } // é'.encode("cp1252")),
        ("_my solver_windows_test.GO", (GO % '"ok"').encode("utf-16")),
        ("ada_12_345_Main-1.JAVA", ("// 数独求解器\n" + JAVA % ("Solver", '"ok"')).encode("gbk")),
        ("--é.JS", "\ufeff#!/usr/bin/env node\r\nconsole.log('ok')"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_odd_names_and_encodings_build_and_run(write, output_of, name, content):
    assert output_of(write({name: content})) == "ok"


@pytest.mark.parametrize(
    "files",
    [
        {
            "src/solver.c": '#include "word.h"\n#include "say.c"\nint main() { say(word()); }',
            "src/say.c": "#include <stdio.h>\nvoid say(const char *s) { puts(s); }",
            "src/word.c": 'const char *word(void) { return "ok"; } /* int main() { */\n'
            "#ifdef SELF_TEST\nint main() {}\n#endif",
            "include/word.h": "const char *word(void);".encode("utf-16"),
        },
        {
            "ada_1_2_main.cpp": '#include "word.h"\n#include <cstdio>\nint main() { puts(word()); }',
            "ada_1_3_Word-1.h": "const char *word();",
            "ada_1_4_word.c": '#include "word.h"\nconst char *word() { return "ok"; }',
            "ada_1_5_tests.cpp.bak": "int main() {}",
        },
        {
            "solver.py": "import words\nfrom parts import end\nprint(words.O + open(end.DATA).read())",
            "words (1).py": "O = 'o'",
            "parts/__init__.py": "",
            "parts/end.py": "DATA = __file__[:-2] + 'txt'",
            "parts/end.txt": "k",
        },
        {
            "1.java": "\ufeffpackage app; import lib.Word;" + JAVA % ("Судоку", "Word.get()"),
            "2.java": "package lib; public class Word { public static String get() { return End.K; } }",
            "3.java": 'package lib; class Other {} class End { static String K = "ok"; }',
            "AppTest.java": "import org.junit.Test; public class AppTest { Судоку app; }",
        },
        {
            "solver.rs": 'mod word; fn main() { print!("{}", word::OK) }',
            "word.rs": 'pub const OK: &str = "ok";',
        },
        {
            "solver.go": GO % "word()",
            "word.go": 'package main\nimport "app/lib"\nfunc word() string { return lib.OK }',
            "word_test.go": "package main\nnonsense",
            "lib/lib.go": 'package lib\nconst OK = "ok"',
            "go.mod": "module app\ngo 1.16\n",
        },
        {"solver.js": "console.log(require('./word'))", "word-2.js": "module.exports = 'ok'"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_a_folder_with_helper_files_is_one_program(write, output_of, tmp_path, languages, files):
    main = write(files)
    paths = [tmp_path / name for name in files]
    assert entry_points({name: (tmp_path / name).read_bytes() for name in files}, languages) == [
        next(iter(files))
    ]
    by_parts = read_program(
        main, languages, root=tmp_path, helpers=[path for path in paths if path.suffix != ".bak"]
    )
    assert by_parts.digest == read_program(tmp_path, languages).digest
    assert output_of(pickle.loads(pickle.dumps(by_parts))) == "ok"


def test_a_submitted_input_file_never_shadows_the_real_one(write, execute, output_of, tmp_path):
    write({"a.py": "print(open(__file__[:-4] + 'input.txt').read())", "input.txt": "stale"})
    assert output_of(tmp_path, files={"input.txt": b"fresh"}) == "fresh"
    assert b"FileNotFoundError" in execute(tmp_path).stderr.head(1000)


def test_a_link_out_of_the_folder_is_left_out(write, languages, caplog):
    secret = write({"secret.h": "42", "entry/a.c": C, "entry/own.h": ""})
    folder = secret.with_name("entry")
    (folder / "out.h").symlink_to(secret)
    (folder / "in.h").symlink_to("own.h")
    assert set(read_program(folder, languages).files) == {"a.c", "own.h", "in.h"}
    assert "out.h is left out" in caplog.text


def test_a_language_can_be_forced(write, output_of):
    assert output_of(write({"answer.txt": C}), language="C") == "ok"


@pytest.mark.parametrize(
    ("source", "place", "main_class"),
    [
        ("class A {} class B { public static void main(String... a) {} }", "A.java", "B"),
        ("class A {} public final class B { static public void main(final String a[]) {} }", "B.java", "B"),
        ("package a . b; public enum E { X; public static void main(String[] a) {} }", "a/b/E.java", "a.b.E"),
        ("public class A { static class B { public static void main(String[] a) {} } }", "A.java", "A$B"),
        (
            '/* package x; public class X { */ class A { char c = \'{\'; String s = "}\\"class"; }',
            "A.java",
            "A",
        ),
        (
            "class A { void main(int n) {} } record R(int x) { static void main(String[] a) {} }",
            "A.java",
            "R",
        ),
        ("@Tag({A.class}) public class B { void main() {} }", "B.java", "B"),
        ("class Helper {} void main() {}", "Main.java", "Main"),
    ],
)
def test_java_names_come_from_the_source(source, place, main_class):
    java = read_java(source.encode())
    assert (java.place, java.main_class) == (place, main_class)


@pytest.mark.parametrize(
    ("files", "target", "options", "message"),
    [
        ({"a.py": ""}, "b.py", {}, "b.py: No such file"),
        ({"a.cr": ""}, "a.cr", {}, "a.cr: cannot tell the language"),
        ({"a.exe": "MZ"}, "a.exe", {}, "give its source"),
        ({"a.py": ""}, "a.py", {"language": "pyton"}, "did you mean 'python'"),
        ({"a.txt": ""}, ".", {}, "no source file"),
        ({"a.c": C, "b.py": "print(1)"}, ".", {}, r"could be the program \(a.c, b.py\)"),
    ],
)
def test_what_is_not_a_program_gets_a_message(write, tmp_path, languages, files, target, options, message):
    write(files)
    with pytest.raises(JudgeError, match=message):
        read_program(tmp_path / target, languages, **options)


@given(st.binary(max_size=200), st.sampled_from([".java", ".c", ".py", ".go", ".js", ".rs"]))
def test_any_bytes_can_be_read_as_a_source(write, languages, data, suffix):
    program = read_program(write({f"a{suffix}": data}), languages)
    assert program.files[program.main].decode() == clean_source(data).decode()
