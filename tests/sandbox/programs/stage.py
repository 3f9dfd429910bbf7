"""Sets up targets and lets the trespasser loose on them, as a program and as a call. Any user can run it."""

import json
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from judge.sandbox import Call, Host, Job, Limits, Warm
from judge.sandbox.environment import python_paths

TRESPASSER = str(Path(__file__).with_name("trespasser.py"))
LIMITS = Limits(cpu_s=20, wall_s=60, memory_mb=256, processes=2)


def bound(address, family=socket.AF_INET, kind=socket.SOCK_STREAM):
    server = socket.socket(family, kind)
    server.bind(address)
    if kind == socket.SOCK_STREAM:
        server.listen()
    return server


def trespass(folder, confined, as_call):
    (folder / "shown/hidden").mkdir(parents=True)
    for name in "secret", "removable", "movable", "shown/file", "shown/hidden/file":
        (folder / name).write_text("content")
    (folder / "shown/link").symlink_to(folder / "secret")
    with (
        bound(("127.0.0.1", 0)) as tcp,
        bound(("127.0.0.1", 0), kind=socket.SOCK_DGRAM) as udp,
        bound(f"{folder}/stream", socket.AF_UNIX),
        bound(f"{folder}/datagrams", socket.AF_UNIX, socket.SOCK_DGRAM),
        bound(f"\0{folder}", socket.AF_UNIX),
        subprocess.Popen(["cat"], stdin=subprocess.PIPE, cwd=folder, start_new_session=True) as bystander,
        Host(confined=confined, hidden=[folder / "shown/hidden"]) as host,
    ):
        ports = {"tcp": tcp.getsockname()[1], "udp": udp.getsockname()[1]}
        targets = json.dumps({"folder": str(folder), "pid": bystander.pid, **ports}).encode()
        readable = (f"{folder}/shown", TRESPASSER, *python_paths())
        if as_call:
            outcome = host.call(Call(Warm("trespasser:warm", b""), LIMITS, targets, readable=readable))
        else:
            outcome = host.run(Job((sys.executable, "-IS", TRESPASSER), LIMITS, targets, readable=readable))
    assert outcome.exit_code == 0, outcome.stderr.tail(2000).decode()
    return json.loads(outcome.reply or outcome.stdout.head(10_000))


results = {}
for kind in "program", "call":
    with tempfile.TemporaryDirectory() as folder:
        results[kind] = trespass(Path(folder), sys.argv[1] == "on", kind == "call")
print(json.dumps(results))
