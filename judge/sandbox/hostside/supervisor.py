"""Decides, carries out or amends the system calls that a seccomp filter cannot judge alone.

A run can change its memory after the host has read it. So the host acts only on a file that it has
opened and checked itself, and whatever it amends is still checked by Landlock afterwards.
"""

from __future__ import annotations

import errno
import fcntl
import os
import stat
import struct
import time

from . import kernel, seccomp, syscalls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .process_tree import ProcessTree
    from .wire import Order


MAX_THREADS = 512

_RECEIVE, _SEND = 0xC0502100, 0xC0182101
_NOTIFICATION = struct.Struct("=QIIiIQ6Q")
_ANSWER = struct.Struct("=QqiI")
_PROCEED = None
_FORK_VISIBLE_S = 0.01


class SyscallSupervisor:
    def __init__(self, order: Order, tree: ProcessTree) -> None:
        self.refused_process = False
        self.refused_memory = 0
        self.shared_sizes: list[int] = []
        self._order = order
        self._tree = tree
        # Upper bounds, counted afresh only when they reach the limit.
        self._processes = 0
        self._threads = 1
        self._last_fork: dict[int, float] = {}

    def answer(self, listener: int) -> None:
        notification = bytearray(_NOTIFICATION.size)
        try:
            fcntl.ioctl(listener, _RECEIVE, notification)
            identifier, task, _, number, _, _, *arguments = _NOTIFICATION.unpack(notification)
            error = self._decide(task, syscalls.NAMES[number], arguments)
            fcntl.ioctl(listener, _SEND, _ANSWER.pack(identifier, 0, -(error or 0), error is _PROCEED))
        except (FileNotFoundError, InterruptedError):  # the caller was killed or interrupted
            return

    def _decide(self, task: int, name: str, arguments: list[int]) -> int | None:
        """An error number, 0 for a call that the host has carried out, or `_PROCEED`."""
        if name == "clone" and arguments[0] & seccomp.CLONE_THREAD:
            return self._new_thread()
        if name in ("clone", "fork", "vfork"):
            return self._new_process(task)
        if name in seccomp.SIGNAL_CALLS:
            return self._signal(_signed(arguments[0]))
        if name in seccomp.METADATA_CALLS:
            return change_metadata(task, name, arguments, self._order.scratch)
        if name == "mmap":
            return self._allocation(arguments[1], arguments[3])
        if name == "rt_sigaction":
            adjust_sigchld(task, arguments[1])
        else:
            for position in seccomp.SHARED_MEMORY_CALLS[name]:
                redirect_shared_memory(task, arguments[position])
        return _PROCEED

    def _new_thread(self) -> int | None:
        if self._threads >= MAX_THREADS:
            self._tree.refresh()
            self._threads = sum(process.threads for process in self._tree.members)
        if self._threads >= MAX_THREADS:
            return errno.EAGAIN
        self._threads += 1
        return _PROCEED

    def _new_process(self, task: int) -> int | None:
        limit = self._order.processes
        if limit and self._processes >= limit:
            self._last_fork.pop(task, None)
            # A fork that another thread was just granted may not show yet.
            time.sleep(max(0, max(self._last_fork.values(), default=0) + _FORK_VISIBLE_S - time.monotonic()))
            self._last_fork.clear()
            self._tree.refresh()
            self._processes = len(self._tree.members) - 1
        if self._processes >= limit:
            self.refused_process = True
            return errno.EPERM  # not EAGAIN, which shells and runtimes retry
        self._processes += 1
        self._tree.alone = False
        self._last_fork[task] = time.monotonic()
        return _PROCEED

    def _signal(self, target: int) -> int | None:
        try:
            return _PROCEED if target > 0 and os.getpgid(target) == self._tree.leader else errno.EPERM
        except OSError:
            return errno.ESRCH

    def _allocation(self, size: int, flags: int) -> int | None:
        if size <= max(kernel.RAM, self._order.memory):
            if flags & seccomp.SHARED_ANONYMOUS == seccomp.SHARED_ANONYMOUS:
                self.shared_sizes.append(size)
            return _PROCEED
        self.refused_memory = self.refused_memory or size
        return errno.ENOMEM


_AT_FDCWD = -100
_SIG_IGN, _SA_NOCLDWAIT, _SA_RESTART = 1, 2, 0x10000000
_ACTION = struct.Struct("QQ")
_SHARED, _IN_WORKING_FOLDER = b"/dev/shm/", b"././././."


def _signed(word: int) -> int:
    return (word + (1 << 31)) % (1 << 32) - (1 << 31)


def change_metadata(task: int, name: str, arguments: list[int], scratch: str) -> int:
    """Carry out a chmod, chown or utime call, and return its error number or 0.

    Inside scratch a mode is set, while owners and times are left alone with success. Outside, all fail.
    """
    folder_at, path_at = seccomp.METADATA_CALLS[name]
    proc = b"/proc/%d/" % task
    target, flags = proc + b"cwd", os.O_PATH
    if folder_at is not None and _signed(arguments[folder_at]) != _AT_FDCWD:
        target = proc + b"fd/%d" % _signed(arguments[folder_at])
    if path_at is not None and arguments[path_at]:
        path = _peek(task, arguments[path_at], 4096).partition(b"\0")[0]
        if not path:  # the kernel may forbid reading it, and a linker must not fail for that
            return 0
        target = os.path.join(target, path.replace(b"/proc/self/", proc))
        if "chmod" not in name:
            flags |= os.O_NOFOLLOW
    try:
        fd = os.open(target, flags)
        try:
            handle = f"/proc/self/fd/{fd}"
            if not (os.readlink(handle) + "/").startswith(scratch + "/"):
                return errno.EPERM
            if "chmod" in name:
                mode = arguments[(path_at or 0) + 1] & 0o777
                if stat.S_ISDIR(os.fstat(fd).st_mode):
                    mode |= 0o700
                os.chmod(handle, mode)
        finally:
            os.close(fd)
    except OSError as error:
        return error.errno or errno.EPERM
    return 0


def adjust_sigchld(task: int, address: int) -> None:
    """Amend how a process handles the end of its children.

    If it ignored them, the kernel would drop their CPU time. And a handler without SA_RESTART, like
    that of dash, would make a fork fail with EINTR while it waits for the host's answer.
    """
    action = _peek(task, address, _ACTION.size)
    if len(action) == _ACTION.size:
        handler, flags = _ACTION.unpack(action)
        if handler == _SIG_IGN:
            handler = 0
        _poke(task, address, _ACTION.pack(handler, flags & ~_SA_NOCLDWAIT | _SA_RESTART))


def redirect_shared_memory(task: int, address: int) -> None:
    """Named semaphores, which `multiprocessing` needs, become hidden files in the working folder."""
    if _peek(task, address, len(_SHARED) + 4) == _SHARED + b"sem.":
        _poke(task, address, _IN_WORKING_FOLDER)


def _peek(task: int, address: int, size: int) -> bytes:
    try:
        with open(f"/proc/{task}/mem", "rb", buffering=0) as memory:
            return os.pread(memory.fileno(), size, address)
    except (OSError, OverflowError):
        return b""


def _poke(task: int, address: int, data: bytes) -> None:
    try:
        with open(f"/proc/{task}/mem", "r+b", buffering=0) as memory:
            os.pwrite(memory.fileno(), data, address)
    except OSError:
        return
