import os
import pickle
import signal

import pytest

from judge.sandbox import Capture, Host, HostFailed, Job, Limits

LIMITS = Limits(20, 60, 64)


def test_large_data_passes_through_in_every_form(host, tmp_path):
    data = bytes(range(256)) * 4096
    (tmp_path / "input").write_bytes(data)
    first = host.run(Job(("cat",), LIMITS, data)).stdout
    for stdin in tmp_path / "input", first:
        assert host.run(Job(("cat",), LIMITS, stdin)).stdout.open().read() == data
    reader, other = first.open(), first.open()
    assert (reader.read(3), other.read(2), reader.read(1)) == (b"\0\1\2", b"\0\1", b"\3")
    assert (first.size, first.head(2), first.tail(2), first.tail(0)) == (len(data), b"\0\1", b"\xfe\xff", b"")
    assert pickle.loads(pickle.dumps(first)).head(len(data) + 1) == data


def test_a_small_capture():
    capture = Capture(b"abc")
    assert (capture.size, capture.head(9), capture.tail(9), capture.open().read()) == (3, *[b"abc"] * 3)


def test_nothing_leaks_over_many_runs(host):
    def many_runs():
        for _ in range(100):
            assert host.run(Job(("cat",), LIMITS, bytes(70_000))).stdout.size == 70_000
        return len(os.listdir("/dev/fd"))

    assert many_runs() >= many_runs()


def test_stdin_is_read_only_and_streams_can_be_reopened(host, python, tmp_path):
    (tmp_path / "input").write_text("given")
    code = """
        for write in lambda: os.write(0, b"x"), lambda: open("/dev/stdin", "wb"):
            try: write()
            except OSError: pass
        open("/dev/stdout", "w").write(open("/dev/stdin").read())
    """
    assert host.run(python(code, stdin=tmp_path / "input")).stdout.head(99) == b"given"


def test_files_go_in_and_come_back(host, python):
    files = {"in/a.txt": b"a", "out/": b"", "big": bytes(2 << 20)}
    code = "os.rename('in/a.txt', 'out/b.txt'); open('c.txt', 'w').write('c')"
    outcome = host.run(python(code, files=files, scratch_mb=1, collect=("out/*", "**/c.*")))
    assert {name: data.head(9) for name, data in outcome.files.items()} == {"out/b.txt": b"a", "c.txt": b"c"}
    assert outcome.exceeded is None
    assert host.run(python("print(os.listdir())")).stdout.head(99) == b"[]\n"
    with pytest.raises(ValueError, match="inside the scratch"):
        host.run(python("", files={"../a": b""}))


def test_links_and_pipes_are_not_collected(host, python, tmp_path):
    (tmp_path / "secret").write_text("secret")
    code = f"os.symlink('{tmp_path}', 'folder'); os.symlink('{tmp_path}/secret', 'link'); os.mkfifo('pipe')"
    outcome = host.run(python(code, collect=("*", "folder/secret", "**/*")))
    assert (outcome.exit_code, outcome.files) == (0, {})
    host.run(python(""))
    assert (tmp_path / "secret").exists()


@pytest.mark.usefixtures("full_sandbox")
@pytest.mark.parametrize(
    "filling",
    [
        "for name in 'abc': fd = os.open(name, os.O_CREAT | os.O_RDWR); os.unlink(name); os.write(fd, half)",
        "for _ in 'abc': os.write(os.open('.', os.O_TMPFILE | os.O_RDWR), half)",
        "import ctypes\nfor _ in 'abc': fd = os.open('.', os.O_TMPFILE | os.O_RDWR); os.write(fd, half); "
        "ctypes.CDLL(None).mmap(None, len(half), 1, 1, fd, None); os.close(fd)",
        "open('f', 'w')\nfor n in range(10_001): os.link('f', str(n))",
    ],
    ids=["unlinked", "nameless", "mapped", "many"],
)
def test_filling_the_disk_is_stopped_while_it_runs(host, python, filling):
    outcome = host.run(python(f"half = bytes(1 << 19)\n{filling}\ntime.sleep(20)", scratch_mb=1))
    assert outcome.exceeded == "scratch" and outcome.wall_s < 19


def test_scratch_can_always_be_emptied(as_ordinary_user):
    script = """if True:
        import os, sys
        from judge.sandbox import Host, Job, Limits
        mess = '''import os
os.mkdir("locked", 0); os.mkdir("blind", 0o300); open("blind/file", "w")
for _ in range(300): os.mkdir("d" * 20); os.chdir("d" * 20)
os.chmod(".", 0); os.chmod(os.environ["HOME"], 0)'''
        for confined in True, False:
            with Host(confined=confined) as host:
                job = Job((sys.executable, "-c", mess), Limits(20, 60, 64), collect=("**/*",))
                # How far it gets varies: it may be stopped for its mess, or refused the deepest chmod.
                host.run(job)
                assert os.stat(host.scratch).st_mode & 0o700 == 0 or "blind" in os.listdir(host.scratch)
                assert host.run(Job(("ls", "-A"), Limits(20, 60, 64))).stdout.size == 0
                host.run(job)
            assert not host.scratch.parent.exists()
    """
    done = as_ordinary_user("-c", script)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("content", "code", "reason"),
    [
        (None, 127, b"No such file"),
        (b"#!/no/such\n", 127, b"interpreter is missing"),
        (b"\1\2", 126, b"format"),
    ],
)
def test_what_cannot_be_executed_is_an_outcome(host, tmp_path, content, code, reason):
    if content:
        (tmp_path / "program").write_bytes(content)
        (tmp_path / "program").chmod(0o755)
    outcome = host.run(Job((str(tmp_path / "program"),), LIMITS))
    assert outcome.exit_code == code and reason in outcome.stderr.head(999)


def test_a_missing_input_is_the_judges_failure(host, tmp_path):
    with pytest.raises(HostFailed, match="absent"):
        host.run(Job(("cat",), LIMITS, tmp_path / "absent"))


def test_odd_names_and_arguments_arrive_unchanged(host):
    word = b"caf\xc3\xa9 \xff$x"
    assert host.run(Job(("printf", "%s", os.fsdecode(word)), LIMITS)).stdout.head(99) == word


@pytest.mark.usefixtures("full_sandbox")
def test_signals_start_in_their_default_state():
    handler = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGUSR1})
    try:
        with Host() as host:
            outcome = host.run(Job(("grep", "-E", "Sig(Blk|Ign)", "/proc/self/status"), LIMITS))
    finally:
        signal.signal(signal.SIGHUP, handler)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    assert [int(bits, 16) & 0x7FFFFFFF for bits in outcome.stdout.head(99).split()[1::2]] == [0, 0]
