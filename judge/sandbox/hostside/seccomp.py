"""The seccomp filter: which system calls a confined run may make.

A rule is BPF code that always ends in an action. Rules are joined with `+`.
"""

from __future__ import annotations

import ctypes
import errno
import os
import resource
import struct

from . import kernel, syscalls

NEW_LISTENER = 1 << 3
WAIT_KILLABLE = 1 << 5
_SPEC_ALLOW = 1 << 2  # older kernels would slow filtered programs down with speculation barriers

EQUALS, AT_LEAST, HAS_ANY = 0x15, 0x35, 0x45
_LOAD, _AND, _JUMP, _RETURN = 0x20, 0x54, 0x05, 0x06
_SIZE = 8


def _instruction(code: int, value: int, if_true: int = 0, if_false: int = 0) -> bytes:
    return struct.pack("HBBI", code, if_true, if_false, value & 0xFFFFFFFF)


def fail(code: int) -> bytes:
    return _instruction(_RETURN, 0x00050000 | code)


ALLOW = _instruction(_RETURN, 0x7FFF0000)
ASK = _instruction(_RETURN, 0x7FC00000)
PRETEND = fail(0)
_KILL = _instruction(_RETURN, 0x80000000)


def when(
    argument: int, test: int, values: tuple[int, ...], rule: bytes, mask: int = 0, high: bool = False
) -> bytes:
    """Follow `rule` if one half of an argument passes the test with any of the values; else go on."""
    code = _instruction(_LOAD, (20 if high else 16) + 8 * argument)
    if mask:
        code += _instruction(_AND, mask)
    for index, value in enumerate(values, 1):
        left = len(values) - index
        code += _instruction(test, value, left, 0 if left else len(rule) // _SIZE)
    return code + rule


def dispatch(rules: dict[int, bytes], default: bytes) -> bytes:
    """Choose a rule by call number. Calls through another ABI, whose numbers differ, end the process."""
    spans: list[tuple[int, bytes]] = []
    for number in range(max(rules) + 2):
        rule = rules.get(number, default)
        if not spans or spans[-1][1] != rule:
            spans.append((number, rule))
    native = _instruction(_LOAD, 4) + _instruction(EQUALS, syscalls.AUDIT_ARCH, 1, 0) + _KILL
    return native + _instruction(_LOAD, 0) + _search(spans)


def _search(spans: list[tuple[int, bytes]]) -> bytes:
    if len(spans) == 1:
        return spans[0][1]
    middle = len(spans) // 2
    below, pivot = _search(spans[:middle]), spans[middle][0]
    distance = len(below) // _SIZE
    if distance < 256:
        test = _instruction(AT_LEAST, pivot, distance, 0)
    else:
        test = _instruction(AT_LEAST, pivot, 0, 1) + _instruction(_JUMP, distance)
    return test + below + _search(spans[middle:])


class Filter:
    def __init__(self, code: bytes) -> None:
        self.code = code
        self._buffer = ctypes.create_string_buffer(code, len(code))
        self._program = struct.pack("HP", len(code) // _SIZE, ctypes.addressof(self._buffer))

    def install(self, flags: int) -> int:
        """Returns the listener, if the flags ask for one."""
        number = syscalls.NUMBERS["seccomp"]
        return kernel.checked(kernel.libc.syscall(number, 1, flags | _SPEC_ALLOW, self._program))


_HARD_OPEN_FILES = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
# Above a run's limit, so that once it is closed no other socket can take its place.
CONTROL_FD = _HARD_OPEN_FILES - 1 if 0 < _HARD_OPEN_FILES < 512 else 511
MAX_OPEN_FILES = CONTROL_FD - 11
NAMELESS = 0o20000000  # the bit of O_TMPFILE
CLONE_THREAD = 0x10000
SHARED_ANONYMOUS = 0x21
SIGCHLD = 17

SIGNAL_CALLS = ("kill", "tkill", "tgkill", "rt_sigqueueinfo", "rt_tgsigqueueinfo")
# Landlock does not cover these. The positions of their folder and path arguments:
METADATA_CALLS = {
    **dict.fromkeys(("chmod", "chown", "lchown", "utime", "utimes"), (None, 0)),
    **dict.fromkeys(("fchmodat", "fchmodat2", "fchownat", "futimesat", "utimensat"), (0, 1)),
    **dict.fromkeys(("fchmod", "fchown"), (0, None)),
}
# What tmpfile, sem_open and shm_open use, with the positions of their paths.
OPEN_CALLS = {"open": 0, "openat": 1}
LINK_CALLS = {"link": (0, 1), "linkat": (1, 3), "unlink": (0,), "unlinkat": (1,)}
FORBIDDEN_CALLS = ("setsid", "setpgid", "ptrace", "sched_setscheduler", "sched_setparam")

_DENY = fail(errno.EPERM)
_PID_PLACEHOLDER = 0x7EADBEEF  # stands in for the pid, which is not known before the fork
_CLONE_FILES = 0x400
_CLONE_ESCAPES = 0x7E020000 | 0x8000  # new namespaces, and CLONE_PARENT
_SAFE_IOCTLS = (0x5401, 0x5413, 0x541B, 0x5421, 0x5450, 0x5451)  # isatty, size, FIONREAD, FIONBIO, FIO(N)CLEX
_SAFE_FCNTLS = (0, 1, 2, 3, 4, 5, 6, 7, 36, 37, 38, 1030, 1032)  # dup, flags, locks, F_GETPIPE_SZ
_SAFE_PRCTLS = (2, 3, 15, 16, 23, 29, 30, 38, 39, 0x53564D41)  # queries, names, timer slack


def build_filter(landlock: int, can_ask: bool, may_fork: bool) -> Filter:
    named = {
        **_files(landlock, can_ask, may_fork),
        **_sockets(can_ask, may_fork),
        **dict.fromkeys(syscalls.REPORTED, ASK if can_ask else fail(errno.ENOSYS)),
        **_processes(can_ask, may_fork),
        **_signals(landlock, can_ask),
        "mmap": _allocations() if can_ask else ALLOW,
    }
    rules = dict.fromkeys(syscalls.HARMLESS, ALLOW)
    rules.update((syscalls.NUMBERS[name], rule) for name, rule in named.items() if name in syscalls.NUMBERS)
    return Filter(dispatch(rules, fail(errno.ENOSYS)))


def for_this_process(template: Filter) -> Filter:
    code = template.code
    for sign in (1, -1):
        code = code.replace(struct.pack("i", sign * _PID_PLACEHOLDER), struct.pack("i", sign * os.getpid()))
    return Filter(code)


def _files(landlock: int, can_ask: bool, may_fork: bool) -> dict[str, bytes]:
    rules = {
        **dict.fromkeys(("truncate", *OPEN_CALLS, *LINK_CALLS), ALLOW),
        **dict.fromkeys(METADATA_CALLS, ASK if can_ask else PRETEND),  # linkers must not see chmod fail
        **{name: fail(errno.EOPNOTSUPP) for name in syscalls.NUMBERS if name.endswith("xattr")},
        "fallocate": fail(errno.EOPNOTSUPP),
        "ioctl": when(1, EQUALS, _SAFE_IOCTLS, ALLOW) + fail(errno.ENOTTY),
        "fcntl": when(1, EQUALS, _SAFE_FCNTLS, ALLOW) + _DENY,
        "close_range": when(2, HAS_ANY, (2,), _DENY) + ALLOW,  # a private table would hide open files
    }
    if can_ask:
        special = NAMELESS | os.O_EXCL | os.O_NOFOLLOW if may_fork else NAMELESS
        for name, path_at in OPEN_CALLS.items():
            rules[name] = when(path_at + 1, HAS_ANY, (special,), ASK) + ALLOW
    if can_ask and may_fork:
        rules.update(dict.fromkeys(LINK_CALLS, ASK))
    if landlock < 3:  # which lets a file be truncated without the right to write it
        rules["truncate"] = _DENY
        for name, flags in ("open", 1), ("openat", 2):
            no_truncating = when(flags, EQUALS, (os.O_TRUNC, os.O_TRUNC | 3), _DENY, mask=os.O_TRUNC | 3)
            rules[name] = no_truncating + rules[name]
    return rules


def _sockets(can_ask: bool, may_fork: bool) -> dict[str, bytes]:
    streams = when(1, EQUALS, (1, 5), ALLOW, mask=0xF) + _DENY  # a datagram could be sent to any address
    by_the_host = ASK if can_ask and may_fork else _DENY
    unix = streams if can_ask and may_fork else _DENY
    return {
        "socket": when(0, EQUALS, (1,), unix) + (ASK if can_ask else _DENY),
        "socketpair": when(0, EQUALS, (1,), streams) + _DENY,
        **dict.fromkeys(("bind", "listen", "connect"), by_the_host),
        "setsockopt": PRETEND,  # larger buffers would hold memory that is not counted
        "sendmsg": when(0, EQUALS, (CONTROL_FD,), ALLOW) + by_the_host,  # files in transit must be counted
    }


def _processes(can_ask: bool, may_fork: bool) -> dict[str, bytes]:
    fork = ALLOW if may_fork else _DENY
    if can_ask:
        fork = ASK
    thread = when(0, HAS_ANY, (_CLONE_FILES,), ASK if can_ask else ALLOW) + _DENY
    no_escape = when(0, HAS_ANY, (_CLONE_ESCAPES,), _DENY)
    watch_sigchld = when(0, EQUALS, (SIGCHLD,), ASK) if can_ask and may_fork else b""
    return {
        **dict.fromkeys(FORBIDDEN_CALLS, ASK if can_ask else _DENY),
        "clone": no_escape + when(0, HAS_ANY, (CLONE_THREAD,), thread) + fork,
        "fork": fork,
        "vfork": fork,
        "rt_sigaction": watch_sigchld + ALLOW,
        "prctl": when(0, EQUALS, _SAFE_PRCTLS, ALLOW) + fail(errno.EINVAL),
        "prlimit64": when(0, EQUALS, (0,), ALLOW) + _DENY,
        "setpriority": when(0, EQUALS, (0,), when(1, EQUALS, (0,), ALLOW) + _DENY) + _DENY,
        "sched_setaffinity": when(0, EQUALS, (0,), PRETEND) + (ASK if can_ask else _DENY),
    }


def _signals(landlock: int, can_ask: bool) -> dict[str, bytes]:
    if landlock >= 6:  # which keeps signals inside the run
        return dict.fromkeys((*SIGNAL_CALLS, "pidfd_open", "pidfd_send_signal"), ALLOW)
    to_itself = when(0, EQUALS, (0, _PID_PLACEHOLDER, -_PID_PLACEHOLDER), ALLOW)
    return dict.fromkeys(SIGNAL_CALLS, to_itself + (ASK if can_ask else _DENY))


def _allocations() -> bytes:
    """Ask about anonymous mappings that are shared, or else writable, reserved and 1 GB or more."""
    large = when(1, AT_LEAST, (1,), ASK, high=True) + when(1, AT_LEAST, (1 << 30,), ASK) + ALLOW
    writable = when(2, HAS_ANY, (2,), large) + ALLOW
    shared = when(3, EQUALS, (SHARED_ANONYMOUS,), ASK, mask=SHARED_ANONYMOUS)
    return shared + when(3, EQUALS, (0x22,), writable, mask=0x4022) + ALLOW
