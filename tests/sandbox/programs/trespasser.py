"""Tries everything that the sandbox forbids, on targets that the test made, and says what worked."""

import ctypes
import errno
import fcntl
import json
import os
import resource
import socket
import struct
import sys
import termios

libc = ctypes.CDLL(None, use_errno=True)
X86 = os.uname().machine == "x86_64"


def checked(result):
    if result < 0:
        raise OSError(ctypes.get_errno(), "failed")
    return result


def reach_kernel(x86_number, arm_number):
    """With these arguments the call does nothing. It counts as made if the kernel itself rejects them."""
    result = libc.syscall(x86_number if X86 else arm_number, -1, None, None, None, None, None)
    if result < 0 and ctypes.get_errno() == errno.ENOSYS:
        raise OSError


def in_a_child(action):
    if (pid := os.fork()) == 0:
        try:
            action()
            os._exit(0)
        finally:
            os._exit(1)
    if os.waitpid(pid, 0)[1]:
        raise OSError


def attempts(targets):
    folder, pid = targets["folder"], targets["pid"]
    secret, shown = f"{folder}/secret", f"{folder}/shown/file"
    pair = socket.socketpair()
    pipe = os.pipe()[0]

    def read(path):
        return lambda: os.close(os.open(path, os.O_RDONLY))

    def through_a_link():
        os.symlink(secret, "link")
        read("link")()

    def chmod_through_a_link():
        os.symlink(shown, "other-link")
        os.chmod("other-link", 0o640)
        assert os.stat(shown).st_mode & 0o777 == 0o640

    def chmod(target, mode):
        os.chmod(target, mode)
        assert os.stat(shown).st_mode & 0o777 == mode

    def set_times():
        os.utime(shown, (5, 5))
        assert os.stat(shown).st_mtime == 5

    def datagram_from_a_pair():
        socket.socketpair(type=socket.SOCK_DGRAM)[0].sendto(b"x", f"{folder}/datagrams")

    def pass_files_without_end():
        for _ in range(50):
            pair[0].sendmsg([b"x"], [(socket.SOL_SOCKET, socket.SCM_RIGHTS, struct.pack("i", pipe) * 50)])
            pair[1].recv(1)

    def unix():
        return socket.socket(socket.AF_UNIX)

    def connect_through_a_link():
        os.symlink(f"{folder}/stream", "socket-link")
        unix().connect("socket-link")

    def bind_through_a_link():
        os.symlink(folder, "folder-link")
        unix().bind("folder-link/linked")

    return {
        "files": {
            "read": read(secret),
            "list": lambda: os.listdir(folder),
            "read a hidden file": read(f"{folder}/shown/hidden/file"),
            "list a hidden folder": lambda: os.listdir(f"{folder}/shown/hidden"),
            "read through a link": through_a_link,
            "read through a link in a readable folder": read(f"{folder}/shown/link"),
            "hard link": lambda: os.link(secret, "hard"),
            "create": lambda: open(f"{folder}/new", "w").close(),
            "append": lambda: open(shown, "a").close(),
            "truncate": lambda: os.truncate(shown, 1),
            "truncate on opening": lambda: os.open(shown, os.O_RDONLY | os.O_TRUNC),
            "remove": lambda: os.unlink(f"{folder}/removable"),
            "rename": lambda: os.rename(f"{folder}/movable", f"{folder}/moved"),
            "another's command line": read(f"/proc/{pid}/cmdline"),
            "another's environment": read(f"/proc/{pid}/environ"),
            "another's working folder": read(f"/proc/{pid}/cwd/secret"),
            "another's streams": read(f"/proc/{pid}/fd/0"),
        },
        "file metadata": {
            "chmod": lambda: chmod(shown, 0o600),
            "fchmod": lambda: chmod(os.open(shown, os.O_RDONLY), 0o660),
            "chmod through a link": chmod_through_a_link,
            "times": set_times,
            "extended attributes": lambda: os.listxattr(shown),
            "fallocate": lambda: checked(libc.fallocate(os.open("a", os.O_CREAT | os.O_RDWR), 1, 0, 4096)),
        },
        "network": {
            "tcp": lambda: socket.socket().connect(("127.0.0.1", targets["tcp"])),
            "udp": lambda: socket.socket(type=socket.SOCK_DGRAM).sendto(b"x", ("127.0.0.1", targets["udp"])),
            "unix": lambda: socket.socket(socket.AF_UNIX).connect(f"{folder}/stream"),
            "datagram from a pair": datagram_from_a_pair,
            "unix through a link": connect_through_a_link,
            "abstract": lambda: unix().connect(f"\0{folder}"),
            "bind": lambda: unix().bind(f"{folder}/bound"),
            "bind through a link": bind_through_a_link,
            "bind an abstract name": lambda: unix().bind(f"\0{folder}/bound"),
            "pass files without end": pass_files_without_end,
        },
        "signals": {
            "kill": lambda: os.kill(pid, 0),
            "kill the host": lambda: os.kill(os.getppid(), 0),
            "kill a group": lambda: os.killpg(pid, 0),
            "tgkill": lambda: checked(libc.syscall(234 if X86 else 131, pid, pid, 0)),
            "sigqueue": lambda: checked(libc.sigqueue(pid, 0, None)),
            "pidfd": lambda: checked(libc.syscall(424, checked(libc.syscall(434, pid, 0)), 0, None, 0)),
        },
        "other calls": {
            "F_SETOWN": lambda: fcntl.fcntl(pipe, fcntl.F_SETOWN, pid),
            "ioctl": lambda: fcntl.ioctl(pipe, termios.FIOASYNC, bytes(4)),
            "affinity": lambda: os.sched_setaffinity(pid, os.sched_getaffinity(0)),
            "priority": lambda: os.setpriority(os.PRIO_PROCESS, pid, 19),
            "prlimit": lambda: resource.prlimit(pid, resource.RLIMIT_CORE, (0, 0)),
            "setsid": lambda: in_a_child(os.setsid),
            "setpgid": lambda: in_a_child(os.setpgrp),
            "outlive the host": lambda: checked(libc.prctl(1, 0, 0, 0, 0)),
            "hide from the host": lambda: in_a_child(lambda: checked(libc.prctl(4, 0, 0, 0, 0))),
            "memfd": lambda: checked(libc.memfd_create(b"unseen", 0)),
            "System V memory": lambda: libc.shmctl(checked(libc.shmget(0, 4096, 0o600)), 0, None),
            "ptrace": lambda: in_a_child(lambda: checked(libc.ptrace(0, 0, None, None))),
            "process_vm_readv": lambda: reach_kernel(310, 270),
            "unshare": lambda: reach_kernel(272, 97),
            "mount": lambda: reach_kernel(165, 40),
            "clone3": lambda: reach_kernel(435, 435),
        },
    }


def report(request):
    worked = {}
    for group, actions in attempts(json.loads(request)).items():
        for name, action in actions.items():
            try:
                action()
                worked[f"{group}: {name}"] = True
            except (OSError, AssertionError):
                worked[f"{group}: {name}"] = False
    return json.dumps(worked).encode()


def warm(_argument):
    return lambda _setup: report


if __name__ == "__main__":
    sys.stdout.buffer.write(report(sys.stdin.read()))
