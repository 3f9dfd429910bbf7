"""A warm host: its trusted warm-up, and the part of a call that runs in the child."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import importlib
import os
import resource
import signal
import sys
import time
import traceback
from typing import TYPE_CHECKING, NoReturn

from . import kernel, processes, wire
from .run import DONE, READY

if TYPE_CHECKING:
    import _socket
    from collections.abc import Callable

    Prepare = Callable[[bytes], Callable[[bytes], bytes]]

_USUAL_STACK = 8 << 20
_MADV_COLLAPSE = 25
_REPLY_MARK = b"="  # tells an empty reply from none


def warm_up(channel: int, function: str, argument: bytes, path: list[str]) -> Prepare:
    _restore_usual_stack()
    sys.path[:] = path
    # Nobody reads the channel meanwhile, so the kernel is asked to end this process if the judge goes.
    signal.signal(signal.SIGIO, lambda *_: os.killpg(0, signal.SIGKILL))
    kernel.set_signal_target(channel, os.getpid())
    kernel.signal_on_close(channel)
    try:
        module, _, name = function.partition(":")
        prepare: Prepare = getattr(importlib.import_module(module), name)(argument)
    finally:
        kernel.signal_on_close(channel, False)
        _flush()
    os.environ.clear()
    gc.collect()
    gc.freeze()  # a collection in the child would copy every page
    _use_huge_pages()
    return prepare


def enter(prepare: Prepare, order: wire.Order, control: _socket.socket, fds: list[int]) -> NoReturn:
    setup, reply = fds
    pid = os.getpid()
    try:
        os.environ.update(order.env)
        if "tempfile" in sys.modules:
            sys.modules["tempfile"].tempdir = None  # type: ignore[attr-defined]
        serve = prepare(_consume(setup))
        time.thread_time()  # brings the kernel's count up to date before the host reads it
        control.send(READY + b"%d" % (time.process_time() * 1e6))
        answer = serve(_consume(wire.receive_packet(control)[1][0]))
        _flush()
        if os.getpid() != pid:  # a forked copy that returned as well
            os._exit(0)
        os.ftruncate(reply, 0)
        os.lseek(reply, 0, os.SEEK_SET)
        os.writev(reply, (_REPLY_MARK, answer))
        time.thread_time()
        control.send(DONE)
        control.recv(1)
        os._exit(0)
    except BaseException:
        _flush()
        os.write(2, traceback.format_exc().encode(errors="backslashreplace"))
    finally:
        os._exit(1)


def _consume(fd: int) -> bytes:
    data = os.read(fd, os.lseek(fd, 0, os.SEEK_END) - os.lseek(fd, 0, os.SEEK_SET))
    os.close(fd)
    return data


def _flush() -> None:
    for stream in sys.stdout, sys.stderr:
        with contextlib.suppress(Exception):
            stream.flush()
    kernel.libc.fflush(None)


def _use_huge_pages() -> None:
    """A fork costs time for each page of the heap. Where the kernel cannot merge them, nothing changes."""
    with contextlib.suppress(OSError):
        for line in processes.read(os.getpid(), "maps").splitlines():
            if line.endswith(b"[heap]"):
                start, end = (int(address, 16) for address in line.split()[0].split(b"-"))
                kernel.libc.madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), _MADV_COLLAPSE)


def _restore_usual_stack() -> None:
    """A huge limit at start-up left room below the stack. Threads must not take that size."""
    soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
    if kernel.LINUX and soft > _USUAL_STACK:
        resource.setrlimit(resource.RLIMIT_STACK, (_USUAL_STACK, hard))
        attributes = ctypes.create_string_buffer(128)
        kernel.libc.pthread_attr_init(attributes)
        kernel.libc.pthread_attr_setstacksize(attributes, ctypes.c_size_t(_USUAL_STACK))
        kernel.libc.pthread_setattr_default_np(attributes)
