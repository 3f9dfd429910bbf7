import signal

import pytest

from judge.sandbox import Host, Job, Limits

LIKE_MACOS = "landlock,seccomp,proc,memfd,pidfd,clocks"
SPIN = "while time.process_time() < 15: pass"


@pytest.fixture(scope="module", params=["", "off", "landlock,seccomp", LIKE_MACOS])
def any_host(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUDGE_SANDBOX_WITHOUT", request.param)
        host = Host(confined=request.param != "off")
    with host:
        yield host


def test_a_run_within_its_limits(any_host, python):
    outcome = any_host.run(
        python("print(input()); print('note', file=sys.stderr); sys.exit(3)", stdin=b"hi\n")
    )
    assert (outcome.exit_code, outcome.exceeded) == (3, None)
    assert (outcome.stdout.head(99), outcome.stderr.head(99)) == (b"hi\n", b"note\n")


def test_cpu(any_host, python):
    outcome = any_host.run(python(SPIN, cpu_s=0.1))
    assert outcome.exceeded == "cpu" and 0.1 < outcome.cpu_s < 2


def test_wall(any_host, python):
    outcome = any_host.run(python("time.sleep(20)", wall_s=0.1))
    assert outcome.exceeded == "wall" and 0.1 < outcome.wall_s < 10


@pytest.mark.parametrize("then", ["time.sleep(20)", "os._exit(0)"])
def test_memory(any_host, python, then):
    outcome = any_host.run(python(f"held = b'x' * (50 << 20); {then}", memory_mb=40))
    assert outcome.exceeded == "memory" and outcome.memory_mb > 40 and outcome.wall_s < 15


@pytest.mark.parametrize("fd", [1, 2])
def test_output(any_host, python, fd):
    code = f"""
        for _ in range(100):
            try: os.write({fd}, bytes(1 << 16))
            except OSError: pass
        time.sleep(20)
    """
    outcome = any_host.run(python(code, output_mb=1, scratch_mb=1))
    assert outcome.exceeded == "output" and outcome.wall_s < 15
    assert (outcome.stdout, outcome.stderr)[fd - 1].size == 1 << 20


def test_scratch(any_host, python):
    code = "for name in 'abc': open(name, 'wb').write(bytes(1 << 19))"
    assert any_host.run(python(code, scratch_mb=1)).exceeded == "scratch"


def test_a_call_is_limited_too(any_host, scripted):
    assert any_host.call(scripted("reply = b'fine'")).reply == b"fine"
    assert any_host.call(scripted("time.sleep(20)", wall_s=0.1)).exceeded == "wall"
    assert any_host.call(scripted("held = b'x' * (50 << 20)", memory_mb=40)).exceeded == "memory"


def test_output_exactly_at_the_limit_is_fine(host, python):
    assert host.run(python("os.write(1, bytes(1 << 20))", output_mb=1)).exceeded is None
    assert host.run(python("os.write(1, bytes((1 << 20) + 1))", output_mb=1)).exceeded == "output"


def test_a_flood_that_dies_of_sigxfsz_is_output(host):
    job = Job(("head", "-c", "3000000", "/dev/zero"), Limits(5, 30, 64, output_mb=1, scratch_mb=1))
    assert host.run(job).exceeded == "output"


def test_the_hosts_size_is_not_held_against_a_small_program(host):
    assert host.run(Job(("true",), Limits(5, 30, memory_mb=4))).exceeded is None


def test_untouched_address_space_is_free(host, python):
    outcome = host.run(python("import mmap; held = mmap.mmap(-1, 1 << 30); time.sleep(0.1)", memory_mb=64))
    assert (outcome.exit_code, outcome.exceeded) == (0, None)


@pytest.mark.usefixtures("full_sandbox")
def test_an_impossible_allocation_counts_only_if_the_program_fails(host, python):
    outcome = host.run(python("bytearray(1 << 45)"))
    assert outcome.exceeded == "memory" and outcome.refused_mb >= 1 << 25 and outcome.memory_mb < 64
    assert host.run(python("try: bytearray(1 << 45)\nexcept MemoryError: pass")).exceeded is None
    assert host.run(python("raise MemoryError")).exceeded is None


@pytest.mark.usefixtures("full_sandbox")
@pytest.mark.parametrize(
    ("size", "flags", "step", "touch"),
    [
        (64 << 20, "MAP_SHARED", 1 << 20, "memset(at, 1, 1 << 20); madvise(at, 1 << 20, MADV_DONTNEED)"),
        (24 << 30, "MAP_PRIVATE | MAP_NORESERVE", 2 << 20, "*(volatile char *) at"),
    ],
    ids=["unmapped shared pages", "page tables"],
)
def test_memory_that_is_not_resident_counts_too(host, c_program, size, flags, step, touch):
    program = c_program(f"""
        #include <sys/mman.h>
        int main() {{
            char *start = mmap(0, {size}, PROT_READ | PROT_WRITE, MAP_ANONYMOUS | {flags}, -1, 0);
            madvise(start, {size}, MADV_NOHUGEPAGE);
            for (char *at = start; at < start + {size}; at += {step}) {{ {touch}; }}
            sleep(5);
        }}
    """)
    assert host.run(Job((program,), Limits(5, 30, 32))).exceeded == "memory"


@pytest.mark.usefixtures("full_sandbox")
def test_memory_is_watched_after_the_first_thread_has_ended(host, c_program):
    program = c_program("""
        #include <pthread.h>
        #include <stdlib.h>
        void *hold(void *_) { usleep(30000); memset(malloc(50 << 20), 1, 50 << 20); sleep(20); }
        int main() { pthread_t thread; pthread_create(&thread, 0, hold, 0); pthread_exit(0); }
    """)
    outcome = host.run(Job((program,), Limits(5, 30, 40)))
    assert outcome.exceeded == "memory" and outcome.wall_s < 15


def test_the_stack_is_as_large_as_memory_unless_limited(host, c_program):
    program = c_program("""
        int down(int n) { volatile char pad[1000]; pad[0] = 0; return n ? down(n - 1) + pad[0] : 0; }
        int main() { return down(40000); }
    """)
    assert host.run(Job((program,), Limits(5, 30, 256))).exit_code == 0
    outcome = host.run(Job((program,), Limits(5, 30, 256, stack_mb=8)))
    assert (outcome.exit_code, outcome.exceeded) == (-signal.SIGSEGV, None)


def test_core_dumps_are_off(host, python):
    assert (
        host.run(python("import resource; sys.exit(max(resource.getrlimit(resource.RLIMIT_CORE)))")).exit_code
        == 0
    )


def test_boundless_limits_are_accepted(host):
    endless = float("inf")
    assert host.run(Job(("true",), Limits(endless, endless, 10**15, output_mb=endless))).exit_code == 0
