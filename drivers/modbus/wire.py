"""One socket or serial port, and the frames that come in on it."""

import asyncio
import struct
import time
from collections.abc import Callable

from pymodbus.framer import FramerRTU
from pymodbus.transport.serialtransport import create_serial_connection

from .errors import HungUp, NoAnswer
from .settings import ModbusRtuDevice

_MOST_BUFFERED = 65536  # bytes


class Wire(asyncio.Protocol):
    """The bytes that have come in on one connection."""

    def __init__(self, on_open: Callable[["Wire"], object] | None = None) -> None:
        self.buffer = bytearray()
        self.heard = 0.0
        self.closed = False
        self.transport: asyncio.Transport
        self._arrived = asyncio.Event()
        self._on_open = on_open

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = transport  # pyright: ignore[reportAttributeAccessIssue]
        if self._on_open:
            self._on_open(self)

    def data_received(self, data: bytes) -> None:
        self.buffer += data
        self.heard = time.monotonic()
        self._arrived.set()
        if len(self.buffer) > _MOST_BUFFERED:
            self.close()

    def pause_writing(self) -> None:
        self.close()  # the other end has stopped reading

    def connection_lost(self, exc: Exception | None) -> None:
        self.closed = True
        self._arrived.set()

    def close(self) -> None:
        if not self.closed:
            self.connection_lost(None)
            self.transport.abort()  # so that nothing unsent arrives later

    async def peek(self, count: int) -> bytes:
        while len(self.buffer) < count:
            if self.closed:
                raise HungUp("the connection was closed")
            self._arrived.clear()
            await self._arrived.wait()
        return bytes(self.buffer[:count])

    async def take(self, count: int) -> bytes:
        data = await self.peek(count)
        del self.buffer[:count]
        return data

    async def take_tcp_frame(self) -> tuple[int, int, bytes]:
        """The transaction, the unit and the PDU."""
        transaction, protocol, length, unit = struct.unpack(">HHHB", await self.peek(7))
        if protocol or not 2 <= length <= 254:
            self.close()  # there is no telling where the next frame starts
            raise NoAnswer("what came is not Modbus TCP")
        return transaction, unit, (await self.take(6 + length))[7:]

    async def take_rtu_frame(self, length: int) -> tuple[int, bytes]:
        """The unit and the PDU."""
        frame = await self.take(length)
        if not FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:], "big")):
            raise NoAnswer("the reply has a wrong CRC")
        return frame[0], frame[1:-2]


async def open_serial(device: ModbusRtuDevice, port: str) -> Wire:
    wire = Wire()
    try:
        wire.transport, _ = await create_serial_connection(
            asyncio.get_running_loop(),
            lambda: wire,
            port,
            baudrate=device.baud,
            bytesize=8,
            parity=device.parity[0].upper(),
            stopbits=device.stop_bits,
            timeout=0,
        )
    except Exception as error:  # each platform's serial layer has errors of its own
        raise NoAnswer(f"cannot open {port}: {error}") from None
    return wire
