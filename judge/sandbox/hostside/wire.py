"""Messages between the judge and a host. Both ends are trusted: no contestant ever holds this channel."""

from __future__ import annotations

import _socket
import marshal
import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_LENGTH = struct.Struct("I")
_ROOM_FOR_FDS = _socket.CMSG_SPACE(16 * 4)

REPLY_MARK = b"="  # starts the file of a call's reply, and so tells an empty reply from none

# For a call that may start processes, this variable names an open file. The host keeps there, as text,
# the CPU seconds that it has charged so far. It never reads them back.
METER_VARIABLE = "JUDGE_CPU_METER"
METER_WIDTH = 16


class Order:
    """One run, as the judge describes it. Sizes are in bytes."""

    argv: tuple[str, ...]  # empty for a call
    env: dict[str, str]
    scratch: str
    readable: tuple[str, ...]
    closed: tuple[str, ...]  # they may be listed, and what `readable` names inside them may be read
    cpu_s: float
    wall_s: float
    prepare_s: float
    rehearsed: bool
    memory: int
    output: int
    stack: int | None
    disk: int
    processes: int

    def __init__(self, fields: dict[str, Any]) -> None:
        self.__dict__ = fields


def send_packet(channel: _socket.socket, data: bytes, fds: Sequence[int] = (), flags: int = 0) -> int:
    rights = [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, struct.pack(f"{len(fds)}i", *fds))] if fds else []
    return channel.sendmsg([data], rights, flags)


def receive_packet(channel: _socket.socket) -> tuple[bytes, list[int]]:
    data, rights, _, _ = channel.recvmsg(4096, _ROOM_FOR_FDS)
    return data, list(memoryview(rights[0][2]).cast("i")) if rights else []


def send(channel: _socket.socket, message: Any, fds: Sequence[int] = ()) -> None:
    body = marshal.dumps(message)
    data = _LENGTH.pack(len(body)) + body
    sent = send_packet(channel, data, fds)
    if sent < len(data):
        channel.sendall(data[sent:])


def receive(channel: _socket.socket) -> tuple[Any, list[int]]:
    """The sides take turns, so there is never a second message behind the first."""
    data, fds = receive_packet(channel)
    while len(data) < _LENGTH.size or len(data) < _LENGTH.size + _LENGTH.unpack_from(data)[0]:
        more = channel.recv(65536)
        if not more:
            raise EOFError
        data += more
    return marshal.loads(data[_LENGTH.size :]), fds
