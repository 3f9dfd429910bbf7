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
from typing import TYPE_CHECKING, Any, NoReturn

from . import kernel, processes, wire
from .run import DONE, READY, REHEARSING

if TYPE_CHECKING:
    import _socket
    from collections.abc import Callable

    Prepare = Callable[[bytes], Callable[[bytes], bytes]]

_USUAL_STACK = 8 << 20
_MADV_COLLAPSE = 25
_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # in a warm-up: importing and compiling make many that stay


class WarmProcess:
    _prepare: Prepare

    def __init__(self, channel: int) -> None:
        self._channel = channel
        self._environment = dict(os.environ)  # for warm-ups, and never for a call
        _restore_usual_stack()

    def warm_up(self, function: str, argument: bytes, path: list[str]) -> None:
        sys.path[:] = path
        os.environ.update(self._environment)
        usual_thresholds = gc.get_threshold()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        # Nobody reads the channel meanwhile, so the kernel is asked to end this process if the judge goes.
        signal.signal(signal.SIGIO, lambda *_: os.killpg(0, signal.SIGKILL))
        kernel.set_signal_target(self._channel, os.getpid())
        kernel.signal_on_close(self._channel)
        try:
            module, _, name = function.partition(":")
            self._prepare = getattr(importlib.import_module(module), name)(argument)
        finally:
            kernel.signal_on_close(self._channel, False)
            _flush()
        os.environ.clear()
        if gc.get_threshold()[0] == _OBJECTS_BETWEEN_COLLECTIONS:  # unless the warm-up chose its own
            gc.set_threshold(*usual_thresholds)
        gc.collect()
        gc.freeze()  # a collection in the child would copy every page
        _use_huge_pages()

    def enter(self, order: wire.Order, control: _socket.socket, fds: list[int]) -> NoReturn:
        setup, reply, meter = fds
        pid = os.getpid()
        try:
            os.environ.update(order.env)
            if order.processes:
                os.environ[wire.METER_VARIABLE] = str(meter)
            else:
                os.close(meter)
            if "tempfile" in sys.modules:
                sys.modules["tempfile"].tempdir = None  # type: ignore[attr-defined]
            given = _read(setup)
            os.close(setup)
            serve = self._prepare(given)
            if order.rehearsed:
                _rehearse(serve, control)
            # The first use of anything in a new child copies pages, so these steps are tried untimed.
            _write_reply(reply, _read(reply) + b"?")
            time.thread_time()  # brings the kernel's count up to date before the host reads it
            control.send(READY + b"%d" % (time.process_time() * 1e6))
            answer = serve(_read(wire.receive_packet(control)[1][0]))
            if os.getpid() != pid:  # a forked copy that returned as well
                _flush()
                os._exit(0)
            _write_reply(reply, wire.REPLY_MARK + answer)
            time.thread_time()
            control.send(DONE + b"%d" % (serve.cpu_s * 1e6) if hasattr(serve, "cpu_s") else DONE)
            control.recv(1)
            os._exit(0)
        except BaseException:
            _flush()
            os.write(2, traceback.format_exc().encode(errors="backslashreplace"))
        finally:
            os._exit(1)


def _rehearse(serve: Any, control: _socket.socket) -> None:
    _flush()
    sizes = {fd: os.fstat(fd).st_size for fd in (1, 2)}
    time.thread_time()
    control.send(REHEARSING + b"%d" % (time.process_time() * 1e6))
    wire.receive_packet(control)
    serve.rehearse()
    _flush()
    for fd, size in sizes.items():
        os.ftruncate(fd, size)
        os.lseek(fd, size, os.SEEK_SET)


def _read(fd: int) -> bytes:
    return os.pread(fd, os.lseek(fd, 0, os.SEEK_END), 0)


def _write_reply(fd: int, data: bytes) -> None:
    _flush()
    os.ftruncate(fd, os.pwrite(fd, data, 0))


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
