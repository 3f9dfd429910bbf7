"""The precompiled header. A small stand-in for the library keeps these tests quick."""

import fcntl
import os
import shutil
from dataclasses import replace

import pytest

from judge.cache import cache_folder, keep_latest
from judge.languages import precompiled
from judge.languages.executor import CompileError
from judge.model.program import Program
from judge.sandbox import Job, probe_protections

pytestmark = pytest.mark.skipif(not shutil.which("g++"), reason="g++ is missing")

LIBRARY = (
    "#ifndef ONCE\n#define ONCE\n#ifdef WIDE\nconst int n = 2;\n#else\nconst int n = %d;\n#endif\n#endif\n"
)
INCLUDE = "#include <bits/stdc++.h>\n"
MAIN = "int main() { return n; }\n"


@pytest.fixture
def status_of(write, languages, execute, monkeypatch, tmp_path):
    """Builds and runs a source, and waits for any header that this began to make."""
    monkeypatch.setenv("JUDGE_CACHE", str(tmp_path / "the: cache"))
    monkeypatch.setattr(precompiled, "_LEAST_FREE_BYTES", 0)
    write({"tools/include/bits/stdc++.h": LIBRARY % 1})
    script = f'#!/bin/sh\nexec g++ -isystem {tmp_path}/tools/include "$@"'
    compiler = write({"tools/bin/small-g++": script})
    compiler.chmod(0o755)

    def status(source, *flags, files=None):
        language = replace(languages["cpp"], compile=(str(compiler), *languages["cpp"].compile[1:], *flags))
        outcome = execute(Program("a", language, "a.cpp", {"a.cpp": source.encode(), **(files or {})}))
        for path in cache_folder("headers").glob("*/lock"):
            with path.open() as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
        return outcome.exit_code

    assert status(INCLUDE + MAIN) == 1
    return status


def change_unnoticed(path, text):
    before = path.stat()
    path.write_text(text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_the_header_is_used_only_where_it_changes_nothing(status_of, tmp_path):
    library = tmp_path / "tools/include/bits/stdc++.h"
    change_unnoticed(library, LIBRARY % 7)  # so 1 now shows that the precompiled one was used
    assert status_of(f"// mine\n/* and\nmore */\n{INCLUDE}{MAIN}") == 1
    assert status_of(f"#define WIDE\n{INCLUDE}{MAIN}") == 2
    assert status_of(f"#pragma pack(1)\n{INCLUDE}{MAIN}") == 7
    assert status_of(f"/* a */\n#define WIDE\n/* b */\n{INCLUDE}{MAIN}") == 2
    assert status_of(f"// hidden \\\n{INCLUDE}const int n = 9;\n{MAIN}") == 9
    own = {"_include/1/bits/stdc++.h": b"const int n = 5;"}
    assert status_of(INCLUDE + MAIN, "-I_include/1", files=own) == 5
    assert status_of(INCLUDE + MAIN, "-DWIDE") == 2
    assert len(list(cache_folder("headers").glob("*/*.gch"))) == 2
    with pytest.raises(CompileError, match=r"^a\.cpp:2:"):
        status_of(INCLUDE + "wrong;")
    library.touch()
    assert status_of(f"// after an upgrade\n{INCLUDE}{MAIN}") == 7


def test_a_damaged_header_is_dropped(status_of):
    (header,) = cache_folder("headers").glob("*/*.gch")
    os.truncate(header, header.stat().st_size // 2)
    assert status_of(f"// edited\n{INCLUDE}{MAIN}") == 1
    assert not header.exists()


@pytest.mark.skipif(bool(probe_protections().missing), reason="protections are missing")
def test_a_build_can_read_the_header_but_not_write_to_it(tmp_path, executor, limits):
    (tmp_path / "precompiled.h").write_text("kept")
    job = Job(("/bin/sh",), replace(limits, processes=4))
    job = precompiled.PrecompiledHeader(tmp_path).added_to(job)
    script = 'cat "$1"; echo changed > "$1"; rm "$1"; echo > "$1.gch"'
    outcome = executor.host.run(replace(job, argv=("/bin/sh", "-c", script, *job.argv[1:])))
    assert outcome.stdout.head(100) == b"kept"
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_only_the_latest_entries_are_kept(tmp_path):
    for age in range(4):
        (tmp_path / f"{age:016x}").mkdir()
        os.utime(tmp_path / f"{age:016x}", (100 - age, 100 - age))
    keep_latest(tmp_path, 2)
    assert sorted(os.listdir(tmp_path)) == [f"{age:016x}" for age in range(2)]
