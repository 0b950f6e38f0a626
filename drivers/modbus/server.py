"""A Modbus server over TCP, RTU over TCP or a serial port, for the station and for the rig."""

import asyncio
import contextlib
import logging
import struct
import time
from collections.abc import Awaitable, Callable
from typing import Protocol

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from .codec import bits_to_registers, registers_to_bits
from .errors import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, NoAnswer, Rejected
from .settings import BIT_TABLES, ModbusRtuDevice, Table
from .wire import Wire, open_serial

log = logging.getLogger(__name__)
MOST_CLIENTS = 32
_FRAME_GAP = 0.25  # s after which half an RTU frame is dropped
_READS: dict[int, Table] = {1: "coil", 2: "discrete", 3: "holding", 4: "input"}
#: Takes the unit, the request and the peer. Gives the reply, or None for silence; raises `NoAnswer` to hang up.
Responder = Callable[[int, bytes, str], Awaitable[bytes | None]]


class Bank(Protocol):
    """A unit's four tables, with two bytes for each register or bit. Either method may raise `Rejected`."""

    def read(self, table: Table, address: int, count: int) -> bytes: ...

    async def write(self, table: Table, address: int, data: bytes, peer: str) -> None: ...


def exception_reply(request: bytes, code: int) -> bytes:
    return bytes((request[0] | 0x80, code))


async def answer(bank: Bank, request: bytes, peer: str) -> bytes:
    try:
        return request[:1] + await _carry_out(bank, request[0], request[1:], peer)
    except Rejected as rejection:
        return exception_reply(request, rejection.code)


async def _carry_out(bank: Bank, function: int, body: bytes, peer: str) -> bytes:
    _require(function in (*_READS, 5, 6, 15, 16), ILLEGAL_FUNCTION)
    _require(len(body) == 4 if function <= 6 else len(body) > 5)
    address, count = struct.unpack_from(">HH", body)
    if table := _READS.get(function):
        _require(1 <= count <= (2000 if table in BIT_TABLES else 125))
        _require(address + count <= 65536, ILLEGAL_ADDRESS)
        data = bank.read(table, address, count)
        data = registers_to_bits(data) if table in BIT_TABLES else data
        return bytes((len(data),)) + data
    if function == 5:
        _require(count in (0, 0xFF00))
        data = bytes((0, bool(count)))
    elif function == 6:
        data = body[2:]
    else:
        _require(1 <= count <= (1968 if function == 15 else 123))
        _require(body[4] == len(body) - 5 == ((count + 7) // 8 if function == 15 else 2 * count))
        _require(address + count <= 65536, ILLEGAL_ADDRESS)
        data = bits_to_registers(body[5:], count) if function == 15 else body[5:]
    await bank.write("coil" if function in (5, 15) else "holding", address, data, peer)
    return body[:4]


def _require(condition: bool, code: int = ILLEGAL_VALUE) -> None:
    if not condition:
        raise Rejected(code)


class ModbusServer:
    def __init__(self, respond: Responder, rtu: bool = False) -> None:
        self.clients: dict[Wire, asyncio.Task[None]] = {}
        self._respond, self._rtu = respond, rtu
        self._framer = (FramerRTU if rtu else FramerSocket)(DecodePDU(True))
        self._listener: asyncio.Server | None = None
        self._serial = False

    async def listen(self, host: str, port: int) -> None:
        self._listener = await asyncio.get_running_loop().create_server(lambda: Wire(self._admit), host, port)

    async def listen_serial(self, device: ModbusRtuDevice, port: str) -> None:
        wire, self._serial = await open_serial(device, port), True
        self.clients[wire] = asyncio.create_task(self._converse(wire, port))

    async def close(self) -> None:
        if self._listener:
            self._listener.close()
        tasks = list(self.clients.values())
        for wire, task in self.clients.items():
            wire.close()
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def _admit(self, wire: Wire) -> None:
        wire.heard = time.monotonic()  # or it would count as the longest idle until its first request
        if len(self.clients) >= MOST_CLIENTS:  # dead connections must not lock out a client that has restarted
            min(self.clients, key=lambda client: (client.closed, client.heard)).close()
        host, port, *_ = wire.transport.get_extra_info("peername") or ("?", 0)
        self.clients[wire] = asyncio.create_task(self._converse(wire, f"{host}:{port}"))

    async def _converse(self, wire: Wire, peer: str) -> None:
        try:
            while not wire.closed:
                try:
                    transaction, unit, request = await (self._rtu_request(wire) if self._rtu else wire.take_tcp_frame())
                    reply = await self._respond(unit, request, peer)
                except NoAnswer:
                    if not self._serial:
                        return
                    continue
                if reply and not wire.closed:
                    wire.transport.write(self._framer.encode(reply, unit, transaction))
                await asyncio.sleep(0)  # a client that sends without waiting must not starve the others
        except Exception:
            log.exception("the Modbus server failed on a request from %s", peer)
        finally:
            wire.close()
            del self.clients[wire]

    async def _rtu_request(self, wire: Wire) -> tuple[int, int, bytes]:
        while True:
            await wire.peek(1)
            with contextlib.suppress(TimeoutError, NoAnswer):
                function = (await _steadily(wire, 2))[1]
                length = 9 + (await _steadily(wire, 7))[6] if function in (15, 16) else 8
                await _steadily(wire, length := length if function in (*_READS, 5, 6, 15, 16) else len(wire.buffer))
                if length >= 4:
                    return 0, *await wire.take_rtu_frame(length)
            wire.buffer.clear()


async def _steadily(wire: Wire, count: int) -> bytes:
    """That many bytes, as long as they keep coming."""
    while len(wire.buffer) < count:
        async with asyncio.timeout(_FRAME_GAP):
            await wire.peek(len(wire.buffer) + 1)
    return await wire.peek(count)
