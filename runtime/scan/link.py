"""What the control and station processes say to each other, over a private socket pair."""

import asyncio
import pickle
import socket
import struct
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...config import Plant

_LENGTH = struct.Struct("!I")
#: What a station process runs. It is given its end of the link, and the socket that it serves the web on.
StationEntry = Callable[[socket.socket, socket.socket], None]


@dataclass(frozen=True)
class Briefing:
    """The first message to a station. After it come `Numbered` frames, replies, `Health`, and at last `Stop`."""

    plant: Plant
    data: Path
    simulated: bool
    run: str  # tells this run's frame numbers from another's


@dataclass(frozen=True)
class Numbered:
    """A frame, or the reply to a command once its fate on the disk is known."""

    number: int
    content: Any


@dataclass(frozen=True)
class Health:
    report: dict[str, Any]


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class Progress:
    """From the station, twice a second: it is alive, and has no more need of messages up to this number.

    Its other messages are commands.
    """

    stored: int
    serving: bool


def pack(message: object) -> bytes:
    content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return _LENGTH.pack(len(content)) + content


def send(writer: asyncio.StreamWriter, message: object) -> None:
    writer.write(pack(message))


async def receive(reader: asyncio.StreamReader) -> Any:
    """The next message; raises `ConnectionError` once the other side has gone."""
    try:
        (length,) = _LENGTH.unpack(await reader.readexactly(_LENGTH.size))
        return pickle.loads(await reader.readexactly(length))
    except asyncio.IncompleteReadError:
        raise ConnectionError("the other process has gone") from None
