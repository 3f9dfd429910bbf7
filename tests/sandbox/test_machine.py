"""The state of the machine never becomes a verdict."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from judge.sandbox import Job, Limits

UNDER_LIMITS = """
import json, resource, sys
which, value, scripts = json.loads(sys.argv[1])
resource.setrlimit(getattr(resource, which), (value, value))
from judge.sandbox import Host, InheritedLimit, Job, Limits
for script in scripts:
    try:
        with Host() as host:
            print(host.run(Job(("bash", "-c", script), Limits(20, 60, 256, processes=2))).exit_code)
    except InheritedLimit as error:
        print(error)
"""


def under(which, value, *scripts):
    command = [sys.executable, "-c", UNDER_LIMITS, json.dumps([which, value, scripts])]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()


@pytest.mark.parametrize(
    ("which", "value", "script", "named"),
    [
        ("RLIMIT_STACK", 2 << 20, "f() { (($1)) && f $(($1 - 1)); }; f 20000", "2 MB on stack size"),
        ("RLIMIT_FSIZE", 1 << 20, "trap '' XFSZ; head -c 2000000 /dev/zero; true", "1 MB on file size"),
        ("RLIMIT_FSIZE", 1 << 20, "exec head -c 2000000 /dev/zero > file", "ulimit -f"),
        ("RLIMIT_AS", 200 << 20, "dd if=/dev/zero of=/dev/null bs=220M count=1", "ulimit -v"),
        (
            "RLIMIT_NOFILE",
            256,
            "for n in {1..300}; do exec {fd}< /dev/null || exit; done",
            "256 on open files",
        ),
    ],
)
def test_an_inherited_limit_is_named_only_when_it_may_be_the_cause(which, value, script, named):
    fine, own_fault, cramped = under(which, value, "true", "echo wrong >&2; exit 3", script)
    assert (fine, own_fault) == ("0", "3")
    assert named in cramped


def test_too_few_open_files_are_refused_at_once():
    assert "at least 128" in under("RLIMIT_NOFILE", 64, "true")[0]


def test_a_pause_is_reported_and_is_no_time_out(host, eventually):
    script = "mkfifo go; echo $PPID > host; read _ < go"
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(host.run, Job(("sh", "-c", script), Limits(20, 2, 64, processes=1)))
        pid = int(
            eventually(lambda: (host.scratch / "host").exists() and (host.scratch / "host").read_text())
        )
        os.kill(pid, signal.SIGSTOP)
        try:
            with pytest.raises(TimeoutError):
                running.result(2.2)
            (host.scratch / "go").write_text("\n")
        finally:
            os.kill(pid, signal.SIGCONT)
        outcome = running.result()
    assert (outcome.exit_code, outcome.exceeded) == (0, None) and outcome.paused_s > 1


@pytest.mark.usefixtures("full_sandbox")
def test_the_cpu_clock_is_finer_than_a_tick(host, scripted):
    request = "reply = b'%d' % len({time.process_time_ns() for _ in range(200)})"
    assert int(host.call(scripted(request)).reply) > 100
