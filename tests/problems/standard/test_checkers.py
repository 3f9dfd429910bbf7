import shutil

import pytest

import judge
from judge import JudgeError


@pytest.fixture
def judged(write):
    """Run an echo on each key as an input. Each value is the verdict, or it with part of the message."""

    def run(expected, program="read -r line; echo $line", **settings):
        write({"program.sh": program})
        for number, text in enumerate(expected):
            write({f"test/{number}.in": f"{text}\n", f"test/{number}.ans": "answer\n"})
        runs = judge.run_tests("program.sh", jobs=1, **settings).runs
        for run, wanted in zip(runs, expected.values(), strict=True):
            verdict, _, words = wanted.partition(" ")
            assert run.verdict == verdict and words in run.message, run
        return runs

    return run


def test_testlib(write, judged):
    write(
        {
            "c.sh": 'read status rest < "$2"; read answer < "$3"; echo "$rest $answer" >&2\n'
            '[ "$status" = kill ] && kill -SEGV $$; exit $status'
        }
    )
    expected = {"7 points 0.25": "AC", 0: "AC", "1 not": "WA not answer", 2: "PE", 3: "JE", 4: "PE", 7: "JE"}
    expected |= {"7 points 0": "WA", 42: "JE --protocol kattis", "kill": "JE SIGSEGV"}
    assert judged(expected, checker="c.sh")[0].points == 0.25


def test_a_rejection_that_is_only_printed_is_not_an_acceptance(write, judged):
    write({"c.sh": 'read said < "$2"; echo "$said"'})
    expected = {"WA on line 1": "JE exit with 1", "0.0": "JE printed '0.0'", "OK": "AC", "no faults": "AC"}
    judged(expected, checker="c.sh")


def test_kattis_is_recognised(write, judged):
    write(
        {
            "v.sh": 'read status score; read answer < "$2"; echo "saw $answer" > "$3judgemessage.txt"\n'
            '[ "$score" ] && echo $score > "$3score.txt"; exit $status'
        }
    )
    expected = {"42 2.5": "AC", 42: "AC", 43: "WA saw answer", 0: "JE status 0", 1: "JE", "42 nan": "JE"}
    assert judged(expected, checker="v.sh")[0].points == 2.5


@pytest.mark.parametrize("spec", ["c.py:check", "c.py"])
def test_function(write, judged, spec):
    source = "import near\ndef check(answer, output):\n    print('noise')\n    return eval(output)"
    write({"c.py": source, "near.py": "YES = True"})
    expected = {"0.5": "AC", "near.YES": "AC", "False, answer": "WA answer", "1/0": "JE ZeroDivisionError"}
    expected |= {"None": "JE returned None", "exit()": "JE status 0"}
    assert judged(expected, checker=spec)[0].points == 0.5


def test_a_python_crash_is_not_a_wrong_answer(write, judged):
    write({"c.py": "import sys\nsys.exit(int(open(sys.argv[2]).read()))"})
    judged({1: "WA", "x": "JE ValueError"}, checker="c.py")


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_a_linked_header_and_a_broken_build(write, judged, tmp_path):
    write({"own/c.c": '#include "testlib.h"\nint main(void) { return STATUS; }', "lib.h": "#define STATUS 1"})
    judged({1: "JE did not compile"}, checker="own/c.c")
    (tmp_path / "own/testlib.h").symlink_to("../lib.h")
    judged({1: "WA"}, checker="own/c.c")


def test_a_hang_is_a_judge_error(summing, write):
    files = {"problem.yaml": "limits: {validation_time: 0.1}", "output_validator/v.sh": "while :; do :; done"}
    write({**files, "data/secret/1.in": "1 2", "data/secret/1.ans": "3"})
    (run,) = judge.run_tests("sum.sh", ".").runs
    assert run.verdict == "JE" and "did not finish" in run.message


def test_only_some_checkers_do_without_an_answer(summing, write):
    write({"test/2.in": "1 1", "c.sh": "exit 0"})
    write({"c.py": "def free(i, o, a): return True\ndef bound(i, o, a): return a == o"})
    for checker, verdict in {"c.sh": "SKIPPED", "c.py:bound": "SKIPPED", "c.py:free": "AC"}.items():
        assert judge.run_tests("sum.sh", checker=checker, only="2").runs[0].verdict == verdict


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"checker": "none.cpp"}, "none.cpp: no such file"),
        ({"checker": "c.py"}, "no function check; name one as c.py:same"),
        ({"checker": "bad.py:f"}, "bad.py:2: "),
        ({"checker": "sum.sh", "tolerance": 1}, "do not go with a checker"),
        ({"interactor": "c.py:same"}, "must be a program"),
    ],
)
def test_bad_checkers(summing, write, cases, settings, message):
    write({"c.py": "def same(i, o, a): return o == a", "bad.py": "\ndef f(:"})
    with pytest.raises(JudgeError, match=message):
        cases("test", **settings)


# The interactor sends its input's first word, which tells the program how to behave.
PLAYER = """read how; case $how in
right) echo ping; read reply;; wrong) echo nonsense; read reply || exit 9;; crash) exit 9;;
late) echo ping; read reply; read end; exit 9;; mute) read reply;; flood) while :; do echo y; done;;
esac"""
INTERACTOR = """read how < "$1"; echo $how; [ $how = broken ] && exit 99
[ $how = chatty ] && while :; do echo more and more; done
read said; [ "$said" = ping ] || exit {wrong}; echo pong; exit {right}"""


@pytest.mark.parametrize(("protocol", "right", "wrong"), [("testlib", 0, 1), ("kattis", 42, 43)])
def test_whoever_fails_first_is_blamed(write, judged, protocol, right, wrong):
    write({"i.sh": INTERACTOR.format(right=right, wrong=wrong)})
    expected = {"right": "AC", "wrong": "WA", "crash": "RE", "late": "RE", "quit": "WA", "flood": "WA"}
    expected |= {"broken": "JE status 99", "chatty": "WA still talking"}
    judged(expected, PLAYER, interactor="i.sh", protocol=protocol)


def test_waiting_for_each_other_ends(write, judged):
    write({"i.sh": INTERACTOR.format(right=0, wrong=1)})
    judged({"mute": "TLE flush"}, PLAYER, interactor="i.sh", wall_limit=0.7)


def test_the_checker_reads_what_the_interactor_wrote(write, judged):
    write({"i.sh": 'read n < "$1"; echo $n; read n; echo $n > "$2"', "c.sh": 'read n < "$2"; exit $n'})
    judged({0: "AC", 1: "WA"}, interactor="i.sh", checker="c.sh")


@pytest.mark.parametrize(("status", "protocol"), [(0, "TestlibChecker"), (42, "KattisValidator")])
def test_the_header_tells_the_protocol(summing, write, cases, status, protocol):
    write({"c.cpp": '#include "testlib.h"\nint main() { return 42 - 43; }'})
    write({"testlib.h": f"#  define OK_EXIT_CODE {status}"})
    assert type(cases("test", checker="c.cpp")[0].rules.checkers[0]).__name__ == protocol


def test_a_program_that_leaves_a_python_interactor_waiting_is_wrong(write, judged):
    write({"i.py": "print(1, flush=True)\ninput()"})
    judged({1: "WA the program ended"}, program="read n", interactor="i.py")


def test_testlibs_words_tell_its_outcomes_apart(write, judged):
    write({"c.sh": 'read status words < "$2"; echo debugging >&2; echo "$words" >&2; exit $status'})
    expected = {f"{n} partially correct ({n}) so": "AC" for n in (1, 3, 7, 50, 100)}
    expected |= {"75 partially correct (25) TESTSYS": "AC", "7 points 2.5 so": "AC"}
    expected |= {"0 partially correct (0) so": "WA", "50 partially correct (0) TESTSYS": "WA"}
    expected |= {"1 wrong answer found partially correct (1)": "WA", "9 partially correct (5)": "JE"}
    expected |= {"5 wrong answer ejudge": "WA", "172 ok Contester": "AC", "172 by chance": "JE"}
    runs = judged(expected, checker="c.sh")
    assert [run.points for run in runs[:9]] == [0.01, 0.03, 0.07, 0.5, 1, 0.25, 2.5, 0, 0]


def test_without_a_checker_the_interactors_output_is_compared(write, judged):
    write({"i.sh": 'cat "$1"; read said; [ $said = unwritten ] || printf "${said#empty}" > "$2"'})
    judged({"answer": "AC", "other": "WA to OUTPUT", "empty": "WA", "unwritten": "AC"}, interactor="i.sh")


def test_an_output_file_that_testlib_only_opens_is_not_compared(write, judged):
    write({"i.sh": 'cat "$1"; read said; : > "$2" # as testlib.h does'})
    judged({"other": "AC"}, interactor="i.sh")


def test_only_the_cases_whose_verdicts_may_differ_from_0_1_0_have_new_digests(summing, write, cases):
    write({"plain.sh": "exit 0", "part.sh": "echo partially correct"})
    ways = [{}, {"checker": "plain.sh"}, {"checker": "plain.sh", "interactor": "plain.sh"}]
    ways += [{"checker": "part.sh"}, {"interactor": "plain.sh"}]
    released = ["22f6a348", "04f8cfe0", "63591f9b", "d8cc62c0", "31320ae6"]
    kept = [cases("test", **way)[0].digest.startswith(old) for way, old in zip(ways, released, strict=True)]
    assert kept == [True, True, True, False, False]
