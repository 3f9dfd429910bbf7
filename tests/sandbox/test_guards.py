"""Each guard is tried bare and confined, on something that the test or the program itself made."""

import errno
import os
import platform
import pty
import signal

import pytest

from judge.sandbox import Host, Job, Limits

pytestmark = pytest.mark.usefixtures("full_sandbox")

# With the arguments -1, 0, 0... the kernel does nothing for any of these. Numbers are for x86-64, aarch64.
CLOSED_CALLS = {
    "io_uring_setup": (425, 425),
    "io_uring_enter": (426, 426),
    "io_uring_register": (427, 427),
    "bpf": (321, 280),
    "keyctl": (250, 219),
    "add_key": (248, 217),
    "request_key": (249, 218),
    "mq_open": (240, 180),
    "mq_timedsend": (242, 182),
    "msgsnd": (69, 189),
    "msgctl": (71, 187),
    "semop": (65, 193),
    "shmat": (30, 196),
    "perf_event_open": (298, 241),
    "userfaultfd": (323, 282),
    "setns": (308, 268),
    "chroot": (161, 51),
    "openat2": (437, 437),
    "open_by_handle_at": (304, 265),
    "pidfd_getfd": (438, 438),
    "process_vm_writev": (311, 271),
    "inotify_init1": (294, 26),
    "sendmmsg": (307, 269),
    "seccomp": (317, 277),
}
X86 = platform.machine() == "x86_64"
ERROR_OF = """
        import ctypes
        libc = ctypes.CDLL(None, use_errno=True)
        def error_of(*words):
            return ctypes.get_errno() if libc.syscall(*map(ctypes.c_long, words)) < 0 else 0
"""


def printed(outcome):
    assert outcome.exit_code == 0, outcome.stderr.tail(999)
    return outcome.stdout.head(9999).decode().split()


@pytest.fixture(scope="module")
def errors():
    return {}


@pytest.mark.parametrize("name", CLOSED_CALLS)
def test_a_closed_call_never_reaches_the_kernel(host, open_host, python, errors, name):
    if not errors:
        numbers = [pair[not X86] for pair in CLOSED_CALLS.values()]
        job = python(f"{ERROR_OF}        for n in {numbers}: print(error_of(n, -1, 0, 0, 0, 0, 0))")
        columns = (map(int, printed(each.run(job))) for each in (open_host, host))
        errors.update(zip(CLOSED_CALLS, zip(*columns, strict=True), strict=True))
    bare, confined = errors[name]
    assert confined == errno.ENOSYS
    if bare == errno.ENOSYS:
        pytest.skip("this kernel lacks the call anyway")


@pytest.mark.skipif(not X86, reason="x32 exists on x86-64 alone")
def test_an_x32_call_fails(host, python):
    assert printed(host.run(python(f"{ERROR_OF}        print(error_of(0x40000000 + 39))"))) == ["38"]


def test_nothing_can_be_typed_into_a_terminal(host, open_host, python):
    ours, theirs = pty.openpty()
    code = f"""
        import fcntl, termios
        terminal = os.open({os.ttyname(theirs)!r}, os.O_RDONLY | os.O_NOCTTY)
        try: fcntl.ioctl(terminal, termios.TIOCSTI, b"x"); print(0)
        except OSError as error: print(error.errno)
    """
    job = python(code, readable=(os.ttyname(theirs),))
    bare, confined = printed(open_host.run(job)), printed(host.run(job))
    os.close(ours), os.close(theirs)
    assert confined == [str(errno.ENOTTY)] != bare


@pytest.mark.parametrize(
    "attempt",
    [
        "import socket; socket.socket(socket.AF_UNIX)",
        "import socket; pair = socket.socketpair(); pair[0].sendmsg([b'x'])",
        "import fcntl; fcntl.fcntl(os.pipe()[0], fcntl.F_SETPIPE_SZ, 1 << 17)",
        "os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))",
        "import ctypes; sys.exit(ctypes.CDLL(None).syscall(436, 900, 900, 2) and 'not permitted')",
    ],
    ids=["socket without processes", "sendmsg without processes", "large pipe", "scheduler", "private files"],
)
def test_a_denied_call(host, open_host, python, attempt):
    assert open_host.run(python(attempt)).exit_code == 0
    assert b"not permitted" in host.run(python(attempt)).stderr.tail(999)


def test_shared_memory_stays_in_scratch_and_follows_no_link(host, python, tmp_path):
    (tmp_path / "secret").write_text("secret")
    name = f"judge-test-{os.getpid()}"
    code = f"""
        os.close(os.open("/dev/shm/{name}", os.O_CREAT | os.O_EXCL))
        print(*os.listdir())
        os.symlink({str(tmp_path / "secret")!r}, ".shm-link"); os.mkfifo(".shm-pipe")
        os.link("/dev/shm/link", "/dev/shm/second", follow_symlinks=False)
        for name in "link", "second", "pipe":
            try: os.open("/dev/shm/" + name, os.O_NOFOLLOW)
            except OSError: print("refused")
    """
    assert printed(host.run(python(code, processes=1))) == [f".shm-{name}", *["refused"] * 3]
    assert not os.path.exists(f"/dev/shm/{name}")


@pytest.mark.parametrize("then", ["kept.append(fd)", "socket.send_fds(pair[0], [b'x'], [fd]); os.close(fd)"])
def test_nameless_files_count_while_open_or_on_their_way(host, python, then):
    code = f"""
        import socket
        pair, kept = socket.socketpair(), []
        for _ in range(4):
            fd = os.open("/tmp", os.O_TMPFILE | os.O_RDWR); os.write(fd, bytes(1 << 19)); {then}
        time.sleep(20)
    """
    assert host.run(python(code, processes=1, scratch_mb=1)).exceeded == "scratch"


def test_named_sockets_and_their_queues_are_bounded(host, python):
    code = """
        import socket
        def count(action):
            for n in range(100):
                try: action(n)
                except OSError: return print(n)
        server = socket.socket(socket.AF_UNIX); server.bind("server"); server.listen(1000)
        count(lambda n: socket.socket(socket.AF_UNIX).connect("server"))
        count(lambda n: socket.socket(socket.AF_UNIX).bind(str(n)))
    """
    assert printed(host.run(python(code, processes=1))) == ["65", "31"]


def test_the_host_leaves_a_programs_memory_alone(host, c_program):
    program = c_program("""
        #include <signal.h>
        #include <fcntl.h>
        #include <string.h>
        void handle(int _) {}
        int main() {
            char path[] = "/dev/shm/sem.absent";
            struct sigaction action = {.sa_handler = handle};
            open(path, O_NOFOLLOW); sigaction(SIGCHLD, &action, 0); sigaction(SIGCHLD, 0, &action);
            return strcmp(path, "/dev/shm/sem.absent") || action.sa_flags & SA_RESTART;
        }
    """)
    assert host.run(Job((program,), Limits(5, 30, 64, processes=1))).exit_code == 0


def test_signals_and_job_control_reach_a_process_that_forks(host, python):
    code = """
        import signal
        if (pid := os.fork()) == 0:
            os.fork() or os._exit(0)
            os.kill(os.getpid(), signal.SIGSTOP); os._exit(7)
        print(os.WIFSTOPPED(os.waitpid(pid, os.WUNTRACED)[1]), flush=True)
        os.kill(pid, signal.SIGCONT)
        print(os.waitpid(pid, 0)[1] >> 8, flush=True)
        os.kill(os.getpid(), signal.SIGTERM)
    """
    outcome = host.run(python(code, processes=2))
    assert (outcome.stdout.head(99), outcome.exit_code) == (b"True\n7\n", -signal.SIGTERM)


def test_the_first_landlock_refuses_a_rename_between_folders(monkeypatch, python):
    monkeypatch.setenv("JUDGE_SANDBOX_WITHOUT", "landlock2")
    with Host() as host:
        outcome = host.run(
            python("os.mkdir('d'); open('f', 'w'); os.rename('f', 'g'); os.rename('g', 'd/g')")
        )
    assert b"cross-device link: 'g'" in outcome.stderr.tail(999)
