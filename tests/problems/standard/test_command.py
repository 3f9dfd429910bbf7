import shutil
import signal
import subprocess
import sys
import threading
from xml.etree import ElementTree

import pytest

import judge


def test_lines_stories_and_junit(summing, write, cli, tmp_path):
    write({"test/10.in": "2 2\n", "test/10.out": "5\n", "test/2.in": "4 4\n"})
    write({"sum.sh": r"read a b; echo $((a + b)); printf '<\033[2J\357\277\277' >&2"})
    write({"judge.toml": 'puzzles = ["easy"]\nlimit = 1\nout = "kept"'})
    text = cli("test", "sum.sh", "--junit", "r.xml", status=1).stdout
    assert [line.split()[:2] for line in text.splitlines()[:3]] == [
        ["AC", "1"],
        ["SKIPPED", "2"],
        ["WA", "10"],
    ]
    for part in (
        "expected, line 1 | 5",
        "input:\n    2 2",
        "output:\n    8",
        r"<\x1b[2J",
        "1 of 3 cases passed",
    ):
        assert part in text
    suite = ElementTree.parse(tmp_path / "r.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    assert suite.find("testcase[@name='10']/failure").get("type") == "WA"
    assert not (tmp_path / "kept").exists()


def test_nothing_checked_is_not_a_pass(summing, cli, tmp_path):
    assert cli("test", "sum.sh", "--json").json["standings"][0]["solved"] == 1
    (tmp_path / "test/1.out").unlink()
    assert "no answer file" in cli("test", "sum.sh", status=1).stderr
    (tmp_path / "test/1.in").unlink()
    with pytest.raises(judge.JudgeError, match="no test cases found in test/ or tests/"):
        judge.run_tests("sum.sh")


def test_fail_fast_stops_at_the_first_in_order(summing, write):
    write({f"test/{n}.{end}": "1 1\n" for n in range(2, 9) for end in ("in", "out")})
    runs = judge.run_tests("sum.sh", fail_fast=True, jobs=2).runs
    assert [(run.puzzle, run.verdict) for run in runs] == [("1", "AC"), ("2", "WA")]


def test_puzzles_show_their_clashes(write, one_blank, cli):
    write({"two.py": "print(open(0).read().replace('-', '2'))"})
    text = cli("test", "two.py", "-p", one_blank(), "--format", "dash", status=1).stdout
    assert "clashes marked" in text and "[2]" in text


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_debug_finds_an_overflow(summing, write):
    source = '#include <stdio.h>\nint a, b;\nint main(void) { scanf("%d%d", &a, &b); volatile int c = '
    write({"sum.c": source + '2147483647 + a; printf("%d", a + b); }'})
    assert judge.run_tests("sum.c").runs[0].solved
    (run,) = judge.run_tests("sum.c", debug=True).runs
    if run.verdict == "CE" and "asan" in run.message:
        pytest.skip("the sanitizers are not installed")
    assert run.verdict == "RE" and "signed integer overflow" in run.detail["stderr"]


def test_watch_tests_again_and_outlives_an_error(summing, write):
    command = [sys.executable, "-m", "judge", "test", "sum.sh", "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        deadline = threading.Timer(120, process.kill)
        deadline.start()
        try:
            for words, change in [
                ("1 of 1 case passed", {"sum.sh": "echo 4"}),
                ("0 of 1 case passed", {"test/2.out": "4"}),
                ("without its input", {"test/2.in": "2 2"}),
                ("1 of 2 cases passed", {}),
            ]:
                assert any(words in line for line in process.stdout), words
                write(change)
            process.send_signal(signal.SIGINT)
            assert process.wait() == 130
        finally:
            deadline.cancel()
            process.kill()
