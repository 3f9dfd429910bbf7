import signal

import pytest

from judge.sandbox import Host, Job, Limits

LIMITS = Limits(20, 60, 64)


def shell(script):
    return Job(("sh", "-c", script), LIMITS)


@pytest.mark.parametrize("without", ["", "landlock,seccomp,proc,memfd,pidfd,clocks"])
def test_a_conversation(monkeypatch, python, without):
    monkeypatch.setenv("JUDGE_SANDBOX_WITHOUT", without)
    asker = """
        total = 0
        for n in range(100): print(n, flush=True); total += int(input())
        open("verdict", "w").write(str(total))
    """
    with Host() as host:
        dialogue = host.interact(Job(("cat",), LIMITS), python(asker, collect=("verdict",)))
    assert dialogue.interactor.files["verdict"].head(9) == b"4950"
    assert dialogue.interactor_ended_first and dialogue.program.exit_code == 0


@pytest.mark.parametrize(("survivor", "code"), [("read x", 1), ("exec yes", -signal.SIGPIPE)])
def test_who_ended_first_is_known_when_the_other_dies_of_it(host, survivor, code):
    for _ in range(10):
        dialogue = host.interact(shell(survivor), shell("exit 3"))
        assert dialogue.interactor_ended_first and dialogue.program.exit_code == code
        dialogue = host.interact(shell("exit 3"), shell(survivor))
        assert not dialogue.interactor_ended_first and dialogue.interactor.exit_code == code


def test_writing_to_a_program_that_has_ended_does_no_harm(host):
    assert host.interact(shell("echo 1"), shell("read x; read y; echo correct")).interactor.exit_code == 0


@pytest.mark.usefixtures("full_sandbox")
def test_closing_stdout_gives_the_other_side_eof(host):
    dialogue = host.interact(Job(("wc", "-l"), LIMITS), shell("echo; echo; exec >&-; read n; exit $n"))
    assert dialogue.interactor.exit_code == 2


def test_each_side_has_its_own_limits(host, python):
    dialogue = host.interact(python("input()", wall_s=0.2), shell("read x; exit 5"))
    assert (dialogue.program.exceeded, dialogue.interactor.exceeded) == ("wall", None)
    assert not dialogue.interactor_ended_first and dialogue.interactor.exit_code == 5


@pytest.mark.usefixtures("full_sandbox")
@pytest.mark.parametrize("spying", ['read a < "$folder/answer"', "kill -0 $pid"])
def test_the_program_cannot_reach_the_interactor(host, open_host, spying):
    program, interactor = shell(f"read pid folder; {spying}"), shell("echo > answer; echo $$ $PWD; read x")
    assert host.interact(program, interactor).program.exit_code != 0
    assert open_host.interact(program, interactor).program.exit_code == 0


def test_a_recorded_exchange_keeps_its_last_lines_in_order(host):
    asker = shell('n=0; while [ $((n += 1)) -le 100 ]; do echo "ask $n"; read x; done; exit 1')
    dialogue = host.interact(shell('while read _ n; do echo "got $n"; done'), asker, recorded=True)
    expected = [
        line for n in range(86, 101) for line in [("interactor", b"ask %d" % n), ("program", b"got %d" % n)]
    ]
    assert list(dialogue.last_lines) == expected
    assert (dialogue.interactor.exit_code, dialogue.program.exit_code) == (1, 0)


def test_recording_loses_nothing_of_a_flood_and_ends_with_it(host):
    dialogue = host.interact(shell("exec seq 300000"), shell("exec wc -l >&2"), recorded=True)
    assert int(dialogue.interactor.stderr.head(99)) == 300000
    assert dialogue.last_lines[-1] == ("program", b"300000")
    assert (
        host.interact(shell("exec yes"), shell("exit 3"), recorded=True).program.exit_code == -signal.SIGPIPE
    )
