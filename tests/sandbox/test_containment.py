import json
import os
import platform
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from judge.sandbox import Host, Job, Limits, environment, probe_protections

STAGE = Path(__file__).with_name("programs") / "stage.py"

pytestmark = pytest.mark.usefixtures("full_sandbox")


def stage(*arguments):
    return subprocess.run([sys.executable, STAGE, *arguments], capture_output=True, text=True)


def attempts(done, worked):
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)
    assert len(results["program"]) == len(results["call"]) > 40
    return {name for kind in results.values() for name, result in kind.items() if result == worked}


def test_every_trespass_works_without_the_sandbox():
    assert attempts(stage("off"), worked=False) == set()


@pytest.mark.parametrize(
    "without", ["", "landlock6", "landlock2", "notifications", "landlock2,notifications"]
)
def test_no_trespass_works_in_the_sandbox(monkeypatch, without):
    monkeypatch.setenv("JUDGE_SANDBOX_WITHOUT", without)
    assert attempts(stage("on"), worked=True) == set()


def test_the_same_holds_for_an_ordinary_user(as_ordinary_user):
    assert attempts(as_ordinary_user("stage.py", "off"), worked=False) == set()
    assert attempts(as_ordinary_user("stage.py", "on"), worked=True) == set()


@pytest.mark.parametrize(("without", "lost"), [("landlock", "files"), ("seccomp", "network")])
def test_the_probe_tells_what_still_holds(monkeypatch, without, lost):
    monkeypatch.setenv("JUDGE_SANDBOX_WITHOUT", without)
    protections = probe_protections()
    broken = {name.partition(":")[0] for name in attempts(stage("on"), worked=True)}
    assert lost in broken & set(protections.missing)
    assert protections.active and not broken & set(protections.active)


def test_the_environment_is_clean(monkeypatch):
    monkeypatch.setenv("TOKEN", "private")
    with Host() as host:
        outcome = host.run(Job(("env",), Limits(5, 30, 64), env={"A": "b c"}))
    seen = dict(line.split("=") for line in outcome.stdout.head(999).decode().splitlines())
    assert seen.keys() == {"A", "HOME", "LANG", "PATH", "TMPDIR"}
    assert (seen["A"], seen["HOME"], seen["TMPDIR"]) == ("b c", str(host.scratch), str(host.scratch))


def test_a_program_holds_only_its_streams_and_no_capabilities(host, python):
    code = """
        print(sorted(os.listdir("/proc/self/fd")))
        print([line.split()[1] for line in open("/proc/self/status") if line[:6] in ("CapEff", "CapPrm")])
    """
    files, capabilities = host.run(python(code)).stdout.head(999).decode().splitlines()
    assert files == "['0', '1', '2', '3']"  # the last is the listing itself
    assert capabilities == str(["0" * 16] * 2)


def test_the_private_folder_is_readable_only_where_named(host, python):
    for name in "named", "other":
        (host.private / name).write_text(name)
    named = (str(host.private / "named"),)
    assert host.run(python(f"open({named[0]!r})", readable=named)).exit_code == 0
    assert host.run(python(f"open({str(host.private / 'other')!r})", readable=named)).exit_code == 1


def test_a_readable_file_may_be_replaced_between_runs(host, tmp_path):
    job = Job(("cat", str(tmp_path / "file")), Limits(5, 30, 64), readable=(str(tmp_path / "file"),))
    for text in b"first", b"second":
        (tmp_path / "new").write_bytes(text)
        (tmp_path / "new").rename(tmp_path / "file")
        assert host.run(job).stdout.head(99) == text


def test_a_hidden_home_is_not_opened_by_a_prefix_that_equals_it(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/runtime").write_text("runtime")
    (tmp_path / "diary").write_text("diary")
    argv = "cat", f"{tmp_path}/lib/runtime", f"{tmp_path}/diary"
    with Host(hidden=[tmp_path]) as host:
        outcome = host.run(Job(argv, Limits(5, 30, 64), readable=(str(tmp_path), f"{tmp_path}/lib")))
    assert outcome.stdout.head(99) == b"runtime"


def test_a_call_reads_its_packages_but_not_the_project(host, scripted, root):
    assert host.call(scripted("import pluggy, judge.errors, decimal")).exit_code == 0
    outcome = host.call(scripted(f"open({str(root / 'pyproject.toml')!r})"))
    assert b"PermissionError" in outcome.stderr.tail(999)


def test_a_wheels_bundled_files_are_sealed(tmp_path, monkeypatch, python):
    (tmp_path / "package/_bundled").mkdir(parents=True)
    (tmp_path / "package/_bundled/solution").touch()
    (tmp_path / "package/module.py").touch()
    monkeypatch.setattr(environment, "BUNDLED", tmp_path / "package/_bundled")
    code = f"""
        sys.path.append({str(tmp_path)!r}); import package.module
        open(sys.path[-1] + "/package/_bundled/solution")
    """
    with Host() as host:
        assert b"PermissionError" in host.run(python(code, readable=(str(tmp_path),))).stderr.tail(999)


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_a_compiler_works_but_cannot_include_a_private_file(host, open_host, tmp_path):
    def build(on, source):
        limits = Limits(20, 60, 512, processes=4)
        return on.run(
            Job(("sh", "-c", "gcc a.c && ./a.out"), limits, files={"a.c": source}, collect=("a.out",))
        )

    (tmp_path / "answer.h").write_text("int main() { return 7; }")
    source = f'#include "{tmp_path}/answer.h"'.encode()
    assert build(host, b"int main() { return 7; }").exit_code == build(open_host, source).exit_code == 7
    refused = build(host, source)
    assert not refused.files and b"Permission denied" in refused.stderr.head(999)


def test_metadata_can_be_changed_in_scratch_and_is_refused_outside(host, python, tmp_path):
    code = f"""
        open("f", "w").close(); os.chmod("f", 0o750); os.utime("f"); os.chown("f", -1, -1)
        print(oct(os.stat("f").st_mode))
        os.chown({str(tmp_path)!r}, -1, -1)
    """
    outcome = host.run(python(code))
    assert outcome.stdout.head(99) == b"0o100750\n" and b"PermissionError" in outcome.stderr.tail(999)


@pytest.mark.parametrize("without", ["", "landlock6", "landlock6,notifications"])
def test_a_program_can_signal_itself(monkeypatch, python, without):
    monkeypatch.setenv("JUDGE_SANDBOX_WITHOUT", without)
    with Host() as host:
        assert host.run(python("os.abort()")).exit_code == -signal.SIGABRT
        assert host.run(python("os.kill(os.getpid(), 15)")).exit_code == -signal.SIGTERM
        if "notifications" not in without:
            code = "pid = os.fork() or time.sleep(20); os.kill(pid, 9); sys.exit(os.wait()[1])"
            assert host.run(python(code, processes=1)).exit_code == 9


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs a second system call ABI")
def test_a_foreign_abi_ends_the_program(host, open_host, c_program):
    getpid = (
        'int main() { int pid; asm volatile("int $0x80" : "=a"(pid) : "a"(20)); return pid != getpid(); }'
    )
    job = Job((c_program(getpid),), Limits(5, 30, 64))
    if open_host.run(job).exit_code:
        pytest.skip("this kernel has no 32-bit calls")
    assert host.run(job).exit_code == -signal.SIGSYS


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a folder away")
def test_root_can_judge_in_another_users_private_folder(host, tmp_path):
    (tmp_path / "file").write_text("text")
    os.chown(tmp_path, 65534, 65534)
    tmp_path.chmod(0o700)
    job = Job(("cat", f"{tmp_path}/file"), Limits(5, 30, 64), readable=(f"{tmp_path}/file",))
    assert host.run(job).stdout.head(99) == b"text"
