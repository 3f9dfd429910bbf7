import os
import shutil

import pytest

from judge.sandbox import Host, Job, Limits

pytestmark = pytest.mark.usefixtures("full_sandbox")

FORK_UP_TO_20 = """
    started = 0
    try:
        while started < 20:
            if os.fork() == 0:
                time.sleep(20); os._exit(0)
            started += 1
    except OSError:
        pass
    print(started, flush=True)
"""


@pytest.mark.parametrize("allowed", [0, 3])
def test_processes_are_bounded_and_a_refusal_is_reported(host, python, allowed):
    outcome = host.run(python(FORK_UP_TO_20, processes=allowed))
    assert (int(outcome.stdout.head(9)), outcome.refused_process, outcome.exit_code) == (allowed, True, 0)


def test_processes_are_free_without_the_sandbox(open_host, python):
    outcome = open_host.run(python(FORK_UP_TO_20))
    assert (int(outcome.stdout.head(9)), outcome.refused_process) == (20, False)


@pytest.mark.parametrize("without", ["notifications", "seccomp", "seccomp,proc"])
def test_too_many_processes_end_a_run_where_they_cannot_be_refused(monkeypatch, python, without):
    monkeypatch.setenv("JUDGE_SANDBOX_WITHOUT", without)
    with Host() as host:
        outcome = host.run(python(FORK_UP_TO_20 + "    time.sleep(20)", processes=3))
    assert (outcome.refused_process, outcome.exit_code) == (True, -9)


def test_the_bound_is_on_processes_alive_at_once(host):
    script = "for i in $(seq 30); do echo x | cat; done"
    outcome = host.run(Job(("sh", "-c", script), Limits(20, 60, 64, processes=2)))
    assert (outcome.stdout.head(99), outcome.refused_process) == (b"x\n" * 30, False)


def test_threads_work_and_their_time_counts(host, python):
    code = """
        import threading
        def spin():
            while time.thread_time() < 0.1: pass
        threads = [threading.Thread(target=spin) for _ in range(2)]
        for thread in threads: thread.start()
    """
    outcome = host.run(python(code))
    assert outcome.cpu_s >= 0.2 and (outcome.exit_code, outcome.refused_process) == (0, False)


def test_threads_are_bounded(host, open_host, c_program):
    program = c_program("""
        #include <pthread.h>
        #include <stdio.h>
        void *nap(void *_) { sleep(20); }
        int main() {
            pthread_t thread; int count = 1;
            while (count < 600 && !pthread_create(&thread, 0, nap, 0)) count++;
            printf("%d", count);
        }
    """)
    job = Job((program,), Limits(20, 60, 256, stack_mb=1))
    assert (host.run(job).stdout.head(9), open_host.run(job).stdout.head(9)) == (b"512", b"600")


@pytest.mark.parametrize("parent", ["os.wait()", "pass", "ignore"])
def test_the_time_of_children_counts_however_they_end(host, python, parent):
    code = f"""
        import signal
        if {parent == "ignore"}: signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        for _ in range(20):
            done, busy = os.pipe()
            if os.fork() == 0:
                while time.process_time() < 0.005: pass
                os._exit(0)
            os.close(busy); os.read(done, 1)
            {parent.replace("ignore", "pass")}
    """
    outcome = host.run(python(code, processes=30))
    assert outcome.exit_code == 0 and outcome.cpu_s >= 0.1


def test_a_spinning_orphan_ends_the_run(host, python):
    code = """
        if os.fork() == 0:
            if os.fork() == 0:
                while time.process_time() < 15: pass
            os._exit(0)
        time.sleep(20)
    """
    outcome = host.run(python(code, processes=2, cpu_s=0.15))
    assert outcome.exceeded == "cpu" and outcome.cpu_s < 2


def test_memory_adds_up_but_shared_pages_count_once(host, python):
    hold, fork = "held = b'x' * (30 << 20)", "os.fork(); os.fork()"
    assert host.run(python(f"{fork}; {hold}; time.sleep(20)", processes=3, memory_mb=80)).exceeded == "memory"
    assert host.run(python(f"{hold}; {fork}; time.sleep(0.1)", processes=3, memory_mb=80)).exceeded is None


def test_a_vfork_child_does_not_double_the_memory(host, c_program):
    program = c_program("""
        #include <stdlib.h>
        int main() { memset(malloc(50 << 20), 1, 50 << 20); if (!vfork()) { usleep(100000); _exit(0); } }
    """)
    assert host.run(Job((program,), Limits(5, 30, 80, processes=1))).exceeded is None


def test_multiprocessing_works_when_processes_are_allowed(host, python):
    code = """
        import multiprocessing
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(abs, [-1, -2]))
    """
    outcome = host.run(python(code, processes=2))
    assert outcome.stdout.head(99) == b"[1, 2]\n", outcome.stderr.tail(999)


def test_a_run_stays_on_its_core(python):
    cores = os.sched_getaffinity(0)
    with Host(core=max(cores)) as host:
        outcome = host.run(python(f"os.sched_setaffinity(0, {cores}); print(*os.sched_getaffinity(0))"))
    assert int(outcome.stdout.head(99)) == max(cores)


def test_waiting_for_a_core_is_reported(python):
    code = "os.fork()\nwhile time.process_time() < 0.1: pass"
    with Host(core=max(os.sched_getaffinity(0))) as host:
        outcome = host.run(python(code, processes=1))
    assert 0.03 < outcome.waited_s < outcome.wall_s


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_an_ordinary_user_can_compile_and_use_processes(as_ordinary_user):
    script = """if True:
        import sys
        from judge.sandbox import Host, Job, Limits
        from judge.sandbox.environment import python_paths
        limits = Limits(20, 60, 256, processes=4)
        pool = "import multiprocessing as m; exit(m.get_context('forkserver').Pool(2).apply(abs, [-5]))"
        with Host() as host:
            for job in (
                Job(("sh", "-c", "gcc a.c && ./a.out"), limits, files={"a.c": b"int main() { return 7; }"}),
                Job((sys.executable, "-c", pool), limits, readable=python_paths()),
            ):
                print(host.run(job).exit_code)
    """
    assert as_ordinary_user("-c", script).stdout.split() == ["7", "5"]
