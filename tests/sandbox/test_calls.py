import signal
from dataclasses import replace

import pytest

from judge.sandbox import Host, WarmUpFailed
from judge.sandbox import host as host_module

SPIN = "start = time.process_time()\nwhile time.process_time() < start + {}: pass"


def test_the_stages_run_in_order_and_calls_share_nothing(host, scripted):
    call = scripted(
        "seen.append(3); reply = bytes(seen); print('said')", "seen.append(2)", "seen = [1]; print(0)"
    )
    for _ in range(2):
        outcome = host.call(call)
        assert (outcome.reply, outcome.exit_code, outcome.stdout.head(99)) == (b"\1\2\3", 0, b"said\n")


def test_only_the_last_stage_is_timed(host, scripted):
    outcome = host.call(scripted(SPIN.format(0.02), setup=SPIN.format(0.25), cpu_s=0.2))
    assert outcome.exceeded is None and 0.02 <= outcome.cpu_s < 0.2
    assert host.call(scripted(SPIN.format(15), cpu_s=0.1)).exceeded == "cpu"


def test_the_untimed_stage_is_bounded(host, scripted):
    outcome = host.call(scripted(setup="time.sleep(20)", prepare_s=0.1))
    assert (outcome.prepared, outcome.exceeded, outcome.reply) == (False, "wall", None)


@pytest.mark.parametrize("stage", ["setup", "request"])
def test_an_exception_is_a_traceback_and_status_1(host, scripted, stage):
    outcome = host.call(scripted(**{stage: "1 / 0"}))
    assert (outcome.exit_code, outcome.reply, outcome.prepared) == (1, None, stage == "request")
    assert outcome.stderr.tail(999).endswith(b"ZeroDivisionError: division by zero\n")


def test_a_crash_costs_one_call(host, scripted):
    assert host.call(scripted("import ctypes; ctypes.string_at(0)")).exit_code == -signal.SIGSEGV
    assert host.call(scripted("os._exit(0)")).reply is None
    assert host.call(scripted()).reply == b""


def test_the_reply_is_bounded(host, scripted):
    assert host.call(scripted("reply = bytes(500_000)", output_mb=1)).reply == bytes(500_000)
    outcome = host.call(scripted("reply = bytes(2 << 20)", output_mb=1))
    assert (outcome.exceeded, outcome.reply) == ("output", None)


@pytest.mark.parametrize(
    ("warm", "message"),
    [("1 / 0", "ZeroDivisionError"), ("os.abort()", "Abort"), ("time.sleep(20)", "within")],
)
def test_a_failed_warm_up_is_explained(host, scripted, warm, message):
    call = scripted(warm=warm)
    with pytest.raises(WarmUpFailed, match=message):
        host.call(replace(call, warm=replace(call.warm, timeout_s=0.5 if "sleep" in warm else 60)))


def test_warm_processes_are_reused_up_to_a_bound(scripted, monkeypatch):
    monkeypatch.setattr(host_module, "_MAX_WARM", 2)
    with Host() as host:
        pids = [host.call(scripted("reply = b'%d' % os.getppid()", warm=name)).reply for name in "121312"]
    assert pids[0] == pids[2] == pids[4] and pids[1] != pids[5]


def test_only_the_trusted_stage_knows_the_cache(scripted, monkeypatch):
    monkeypatch.setenv("JUDGE_CACHE", "/cache")
    request = (
        "reply = repr([cache, os.getenv('JUDGE_CACHE'), os.getenv('A'), tempfile.gettempdir()]).encode()"
    )
    warm = "import tempfile; tempfile.gettempdir(); cache = os.environ['JUDGE_CACHE']"
    with Host() as host:
        outcome = host.call(scripted(request, warm=warm, env={"A": "b"}))
    assert outcome.reply.decode() == repr(["/cache", None, "b", str(host.scratch)])


def test_the_warm_process_is_not_counted_as_the_calls_memory(host, scripted):
    outcome = host.call(scripted("held = b'x' * (20 << 20)", warm="table = b'x' * (60 << 20)", memory_mb=40))
    assert outcome.exceeded is None and outcome.memory_mb >= 19


@pytest.mark.usefixtures("full_sandbox")
def test_junk_on_every_descriptor_forges_nothing(host, scripted):
    junk = """
        import marshal
        for fd in range(3, 1024):
            try: os.write(fd, marshal.dumps(([{"cpu_s": 0.0}], False)))
            except OSError: pass
    """
    outcome = host.call(scripted(SPIN.format(0.05) + "\nreply = b'real'", setup=junk))
    assert outcome.reply == b"real" and outcome.cpu_s >= 0.05


@pytest.mark.usefixtures("full_sandbox")
def test_claiming_to_be_ready_or_done_gains_nothing(host, scripted):
    early = "os.write(511, b'ready to serve 999999999')\n" + SPIN.format(15)
    assert host.call(scripted(setup=early, cpu_s=0.1)).exceeded == "cpu"
    outcome = host.call(scripted("os.write(511, b'reply is written'); time.sleep(20); reply = b'late'"))
    assert outcome.reply is None and outcome.wall_s < 15


@pytest.mark.usefixtures("full_sandbox")
def test_no_request_or_reply_is_in_reach_of_the_untimed_stage(host, scripted):
    search = """
        import re
        memory = os.open("/proc/self/mem", os.O_RDONLY)
        secret = re.compile(b"SECRET-[0-9]{4}")
        for line in open("/proc/self/maps").readlines():
            span, mode = line.split()[:2]
            start, end = (int(address, 16) for address in span.split("-"))
            if mode.startswith("rw"):
                try: print(*secret.findall(os.pread(memory, end - start, start)), end="")
                except OSError: pass
        for fd in range(3, 1024):
            try: print(*secret.findall(os.pread(fd, 9999, 0)), end="")
            except OSError: pass
    """
    host.call(scripted("reply = b'SECRET-1111'", setup="# SECRET-2222"))
    outcome = host.call(scripted("# SECRET-3333", setup=search + "    # SECRET-4444"))
    found = outcome.stdout.head(9999)
    assert b"4444" in found, outcome.stderr.tail(999)
    assert not any(digits in found for digits in (b"1111", b"2222", b"3333"))


@pytest.mark.usefixtures("full_sandbox")
def test_native_code_can_recurse_through_a_large_stack(host, scripted, c_program, tmp_path):
    source = "int down(int n) { volatile char pad[4000]; pad[0] = 0; return n ? down(n - 1) + pad[0] : 0; }"
    library = c_program(source, "-shared", "-fPIC")
    call = scripted(f"import ctypes; ctypes.CDLL({library!r}).down(50_000)", readable=(library,))
    assert host.call(call).exit_code == 0


def test_numpy_numba_and_ortools_work(host, scripted):
    request = """
        import numba, numpy
        from ortools.sat.python import cp_model
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        x = model.new_int_var(0, 9, "x"); model.add(3 * x == 12)
        solver.parameters.num_workers = 2
        solver.solve(model)
        determinant, total = numpy.linalg.det(numpy.eye(3)), numba.njit(lambda n: n + 1)(1)
        reply = b"%d %d %d" % (determinant, total, solver.value(x))
    """
    outcome = host.call(scripted(request, memory_mb=1024))
    assert outcome.reply == b"1 2 4", outcome.stderr.tail(999)
