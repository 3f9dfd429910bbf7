"""The pipes between a program and its interactor."""

from __future__ import annotations

import fcntl
import os
import select
import sys
import termios
import time

from . import processes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .run import Execution

_KEPT_BYTES = 4096  # of each turn
_KEPT_TURNS = 100
_CLOSED_FOR_S = 0.05
_MAX_UNREAD_BYTES = 8192  # how much may still be written to a side that has ended


class Pipe:
    """A pipe between a program and its interactor.

    The host keeps both ends open. So one side cannot see EOF or SIGPIPE, and die of it, before the host
    has noted that the other side ended.
    """

    def __init__(self) -> None:
        self.read_end, self.write_end = os.pipe()
        self._held = {self.read_end, self.write_end}
        self._inode = os.fstat(self.read_end).st_ino
        self._next_check = 0.0
        self._seen_closed = False
        try:
            fcntl.fcntl(self.write_end, fcntl.F_SETPIPE_SZ, 1 << 20)
        except (OSError, AttributeError):
            return

    def pass_on_end_of_file(self, writer: Execution, has_proc: bool) -> None:
        if writer.report or (has_proc and self._closed_on_purpose(writer)):
            self.close_end(self.write_end)

    def pass_on_broken_pipe(self, reader: Execution) -> None:
        if reader.report and self.read_end in self._held:
            unread = int.from_bytes(fcntl.ioctl(self.read_end, termios.FIONREAD, bytes(4)), sys.byteorder)
            if unread >= _MAX_UNREAD_BYTES:
                self.close_end(self.read_end)

    def close(self) -> None:
        self.close_end(self.read_end)
        self.close_end(self.write_end)

    def _closed_on_purpose(self, writer: Execution) -> bool:
        now = time.monotonic()
        if now < self._next_check:
            return False
        self._next_check = now + _CLOSED_FOR_S
        living = [process for process in writer.tree.members if not process.exiting]
        inodes = {status.st_ino for process in living for _, status in processes.open_files(process)}
        before, self._seen_closed = self._seen_closed, bool(living) and self._inode not in inodes
        return before and self._seen_closed

    def close_end(self, end: int) -> None:
        if end in self._held:
            self._held.remove(end)
            os.close(end)


class Relay:
    """Passes on what one side writes to the other, and notes it. `turns` is shared by both directions."""

    def __init__(self, source: Pipe, by_program: bool, turns: list[tuple[bool, bytes]]) -> None:
        self.read_end, self._write_end = os.pipe()
        self._source = source
        self._by_program = by_program
        self._turns = turns
        self._pending = b""
        self._at_end = False
        os.set_blocking(source.read_end, False)
        os.set_blocking(self._write_end, False)

    def awaited(self) -> dict[int, int]:
        """The events after which `step` can go on."""
        if self._at_end:
            return {}
        return {self._write_end: select.POLLOUT} if self._pending else {self._source.read_end: select.POLLIN}

    def step(self, reader: Execution) -> None:
        if self._at_end:
            return
        try:
            if not self._pending:
                self._pending = os.read(self._source.read_end, 1 << 16)
                if not self._pending:
                    self._stop()
                    return
                self._note(self._pending)
            self._pending = self._pending[os.write(self._write_end, self._pending) :]
        except BlockingIOError:
            pass
        if self._pending and reader.report:
            self._stop()

    def close(self) -> None:
        self._stop()
        os.close(self.read_end)

    def _stop(self) -> None:
        if not self._at_end:
            self._at_end = True
            os.close(self._write_end)
            self._source.close_end(self._source.read_end)

    def _note(self, data: bytes) -> None:
        if self._turns and self._turns[-1][0] == self._by_program:
            data = self._turns.pop()[1] + data
        if len(data) > _KEPT_BYTES:
            self._turns.clear()  # what came before is no longer next to what is kept
            data = b"..." + data[-_KEPT_BYTES:]
        self._turns.append((self._by_program, data))
        del self._turns[:-_KEPT_TURNS]
