"""A client's line, with one request on it at a time.

pymodbus builds the frames and drives the serial port. Replies are matched to requests here, because its client takes
a short reply, or on RTU a late one, for a good answer.
"""

import asyncio
import contextlib
import struct
import time

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU, bit_message, register_message

from ..failures import system_cause
from .codec import bits_to_registers
from .errors import NO_PATH, NO_TARGET, HungUp, NoAnswer, Rejected
from .settings import BIT_TABLES, ModbusRtuDevice, ModbusTcpDevice, RtuDevice, Table
from .wire import Wire, open_serial

_READS = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
}
Device = ModbusTcpDevice | ModbusRtuDevice


class Line:
    def __init__(self, device: Device) -> None:
        #: How many times it has been opened. After each, a device may have lost its outputs.
        self.openings = 0
        #: How many times it could not be opened. After each, a device has probably lost them.
        self.outages = 0
        self._device = device
        self._rtu = isinstance(device, RtuDevice)
        self._framer = (FramerRTU if self._rtu else FramerSocket)(DecodePDU(False))
        self._character = 11 / device.baud if isinstance(device, ModbusRtuDevice) else 0.0  # s
        self._wire: Wire | None = None
        self._transaction = 0
        self._quiet, self._upset = 0.0, 0.0  # the silence that is owed, and since when
        self._echoes: bool | None = None  # as some two-wire adapters do; None until it is known
        self._ever_answered = False

    async def open(self, patience: float) -> Wire:
        if self._wire and not self._wire.closed:
            return self._wire
        try:
            self._wire = await _connect(self._device, patience)
        except NoAnswer:
            self.outages += 1
            raise
        self.openings += 1
        return self._wire

    def close(self) -> None:
        if self._wire:
            self._wire.close()

    async def read(self, device: Device, table: Table, address: int, count: int) -> bytes:
        """Two bytes for each register or bit."""
        length = _data_length(table, count)
        request = _READS[table](address=address, count=count)
        reply = await self._ask(device, table, request, like_its_reply=address >> 8 == length)
        if len(reply) != 1 + length or reply[0] != length:
            raise self._garbled(device, f"the reply has {max(len(reply) - 1, 0)} bytes of data, not {length}")
        return bits_to_registers(reply[1:], count) if table in BIT_TABLES else reply[1:]

    async def write(self, device: Device, table: Table, address: int, data: bytes) -> None:
        words = list(struct.unpack(f">{len(data) // 2}H", data))
        if device.writes == "single" and len(words) > 1:
            for place in range(len(words)):
                await self.write(device, table, address + place, data[2 * place : 2 * place + 2])
            return
        single = len(words) == 1 and device.writes != "multiple"
        if table == "coil":
            kind = bit_message.WriteSingleCoilRequest if single else bit_message.WriteMultipleCoilsRequest
            request, echo = kind(address=address, bits=[bool(word) for word in words]), 0xFF00 * words[0]
        else:
            kind = (
                register_message.WriteSingleRegisterRequest
                if single
                else register_message.WriteMultipleRegistersRequest
            )
            request, echo = kind(address=address, registers=words), words[0]
        confirmation = struct.pack(">HH", address, echo if single else len(words))
        request.dev_id = device.unit
        start = self._framer.encode(bytes([request.function_code]) + confirmation, device.unit, 0)
        like_its_reply = self._rtu and self._framer.buildFrame(request).startswith(start)
        if await self._ask(device, table, request, like_its_reply) != confirmation:
            raise self._garbled(device, "the reply does not confirm what was written")

    async def settle(self, device: Device) -> None:
        """Wait until a request can be sent."""
        wire = await self.open(device.timeout)
        if not self._rtu:
            if (wait := wire.heard + device.pause - time.monotonic()) > 0:
                await asyncio.sleep(wait)
            return
        if wire.buffer and not self._quiet:  # no one asked for this, so replies may be running one behind
            self._garbled(device, "")
        gap = max(self._quiet, device.pause, 3.5 * self._character, 0.00175 if self._character else 0.0)
        give_up = time.monotonic() + 2 * gap + device.timeout
        while (wait := max(wire.heard, self._upset) + gap - time.monotonic()) > 0:
            if time.monotonic() > give_up:
                raise NoAnswer("the line never falls quiet")
            await asyncio.sleep(wait)
        wire.buffer.clear()
        self._quiet = 0.0

    def _garbled(self, device: Device, why: str) -> NoAnswer:
        self._quiet, self._upset = quiet_gap(device), time.monotonic()
        return NoAnswer(why)

    async def _ask(self, device: Device, table: Table, request: ModbusPDU, like_its_reply: bool) -> bytes:
        """The reply, after its function code. Where that could pass for an echo, the line's habit is learnt first."""
        if self._rtu and like_its_reply and self._echoes is None:
            count = next(count for count in (1, 9) if _data_length(table, count) != request.address >> 8)
            with contextlib.suppress(Rejected):
                await self.read(device, table, request.address, count)
        try:
            reply = await self._exchange(device, request, like_its_reply)
        except HungUp:  # an idle connection may be closed just as it is used
            reply = await self._exchange(device, request, like_its_reply)
        self._ever_answered = True
        if reply[0] == request.function_code | 0x80 and len(reply) == 2:
            rejection = Rejected(reply[1])
            raise NoAnswer(str(rejection)) if rejection.code in (NO_PATH, NO_TARGET) else rejection
        if reply[0] != request.function_code:
            raise self._garbled(device, f"the reply is to function {reply[0]}, not {request.function_code}")
        return reply[1:]

    async def _exchange(self, device: Device, request: ModbusPDU, like_its_reply: bool) -> bytes:
        await self.settle(device)
        wire = await self.open(device.timeout)
        self._transaction = self._transaction % 0xFFFF + 1
        request.dev_id, request.transaction_id = device.unit, self._transaction
        frame, echoed, asked = self._framer.buildFrame(request), False, time.monotonic()
        wire.transport.write(frame)
        try:
            async with asyncio.timeout(device.timeout + (len(frame) + 2 * request.count) * self._character):
                if not self._rtu:
                    return await self._tcp_reply(wire, device.unit)
                if not like_its_reply:
                    self._echoes = False  # if nothing at all comes
                    self._echoes = echoed = await _drop_echo(wire, frame)
                elif self._echoes:
                    echoed = await _drop_echo(wire, frame)
                return await self._rtu_reply(wire, device.unit)
        except TimeoutError:
            if wire.buffer and not self._rtu:
                wire.close()  # half a frame would put all later ones out of step
            why = f"no reply within {device.timeout:g} s" + "; the line only echoes the request" * echoed
        except NoAnswer as error:
            if isinstance(error, HungUp) and not wire.buffer:
                raise
            why = str(error)
        if like_its_reply and wire.heard > asked:
            self._echoes = None  # what was learnt may be the cause
        if isinstance(device, ModbusRtuDevice) and device.parity == "none" and not self._ever_answered:
            why += f"; the line is 8N{device.stop_bits}, but the standard's default is 8E1: try parity even"
        raise self._garbled(device, why)

    async def _tcp_reply(self, wire: Wire, unit: int) -> bytes:
        while True:
            transaction, sender, reply = await wire.take_tcp_frame()
            if transaction == self._transaction:
                if sender != unit and unit not in (0, 255):  # those two mean "whoever is at this address"
                    raise NoAnswer(f"the reply is from unit {sender}, not {unit}")
                return reply

    async def _rtu_reply(self, wire: Wire, unit: int) -> bytes:
        while True:
            _, function, count = await wire.peek(3)
            sender, reply = await wire.take_rtu_frame(5 if function & 0x80 else 5 + count if function <= 4 else 8)
            if sender == unit:
                return reply


async def _connect(device: Device, patience: float) -> Wire:
    if isinstance(device, ModbusRtuDevice):
        return await open_serial(device, device.port)
    try:
        async with asyncio.timeout(patience):
            return (await asyncio.get_running_loop().create_connection(Wire, device.host, device.port))[1]
    except (OSError, UnicodeError) as error:
        cause = system_cause(error) or str(error) or "no answer"
        raise NoAnswer(f"cannot connect to {device.host}:{device.port}: {cause}") from None


async def _drop_echo(wire: Wire, frame: bytes) -> bool:
    """Returns whether what came first was the request itself."""
    for count in range(1, len(frame) + 1):
        if await wire.peek(count) != frame[:count]:
            return False
    await wire.take(len(frame))
    return True


def _data_length(table: Table, count: int) -> int:
    return (count + 7) // 8 if table in BIT_TABLES else 2 * count


def quiet_gap(device: Device) -> float:
    if not isinstance(device, RtuDevice):
        return 0.0
    return device.timeout if device.quiet is None else device.quiet
