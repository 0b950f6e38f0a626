"""The master's end of a line, with one request on it at a time."""

import asyncio
import os
import time

from ..failures import system_cause
from ..modbus.errors import NoAnswer
from ..modbus.settings import ModbusRtuDevice
from ..modbus.wire import Wire, open_serial
from .settings import MbusDevice, MbusSerialDevice, MbusTcpDevice
from .telegrams import FROM_MASTER, Garbled, body_of, frame_length

_LONGEST_FRAME, _BITS_A_BYTE, _SLOWEST_BAUD = 261, 11, 300
_STRAY_BYTES = 2  # that a meter may cause as it lets go of the line


class Unreachable(NoAnswer):
    """The line itself cannot be opened, so no meter has been troubled."""


async def open_port(device: MbusSerialDevice, port: str) -> Wire:
    # A pty has no parity, and refuses any.
    on_pty = os.path.realpath(port).startswith("/dev/pts/")  # noqa: ASYNC240
    keys = {"port": port, "baud": device.baud, "parity": "none" if on_pty else device.parity}
    return await open_serial(ModbusRtuDevice.model_validate(keys), port)


class Line:
    def __init__(self, device: MbusTcpDevice | MbusSerialDevice) -> None:
        self._device = device
        self._byte_time = _BITS_A_BYTE / getattr(device, "baud", _SLOWEST_BAUD)
        self._wire: Wire | None = None
        self._quiet, self._upset = 0.0, 0.0  # the silence that is owed, and since when

    def close(self) -> None:
        if self._wire:
            self._wire.close()

    async def ask(self, device: MbusDevice, request: bytes) -> bytes:
        """The body of the reply, which is empty for an acknowledgement."""
        await self._settle(device)
        wire = await self._open(device.timeout)
        wire.buffer.clear()
        wire.transport.write(request)
        try:
            async with asyncio.timeout(device.timeout + (len(request) + _LONGEST_FRAME) * self._byte_time):
                return await self._reply(wire, device.timeout, len(request))
        except TimeoutError:
            self.distrust(device)
            if wire.buffer:
                raise Garbled("the reply is cut short") from None
            raise NoAnswer(f"no reply within {device.timeout:g} s") from None
        except NoAnswer:
            if not wire.closed or wire.buffer:
                self.distrust(device)
            raise

    def distrust(self, device: MbusDevice) -> None:
        """The true reply may be yet to come, and must not pass for the answer to the next request."""
        self._quiet, self._upset = device.timeout if device.quiet is None else device.quiet, time.monotonic()

    async def _reply(self, wire: Wire, silence: float, sent: int) -> bytes:
        patience = silence + sent * self._byte_time * isinstance(self._device, MbusSerialDevice)
        while True:
            while not wire.buffer or len(wire.buffer) < frame_length(bytes(wire.buffer[:4])):
                async with asyncio.timeout(patience):
                    await wire.peek(len(wire.buffer) + 1)
            body = body_of(await wire.take(frame_length(bytes(wire.buffer[:4]))))
            if body and body[0] & FROM_MASTER:  # some level converters echo the request
                continue
            if len(wire.buffer) > _STRAY_BYTES:
                raise Garbled("the reply is longer than it says")
            return body

    async def _settle(self, device: MbusDevice) -> None:
        if not (wire := self._wire):
            return
        gap = max(self._quiet, self._byte_time * isinstance(self._device, MbusSerialDevice))
        give_up = time.monotonic() + 2 * gap + _LONGEST_FRAME * self._byte_time
        while (wait := max(wire.heard, self._upset) + gap - time.monotonic()) > 0:
            if time.monotonic() > give_up:
                wire.close()
                raise NoAnswer("the line never falls quiet")
            await asyncio.sleep(wait)
        if self._quiet and wire.heard < self._upset - device.timeout and isinstance(self._device, MbusTcpDevice):
            wire.close()  # a connection can be dead without saying so
        self._quiet = 0.0

    async def _open(self, patience: float) -> Wire:
        if self._wire and not self._wire.closed:
            return self._wire
        device = self._device
        try:
            if isinstance(device, MbusSerialDevice):
                self._wire = await open_port(device, device.port)
            else:
                async with asyncio.timeout(patience):
                    _, self._wire = await asyncio.get_running_loop().create_connection(Wire, device.host, device.port)
        except NoAnswer as error:
            raise Unreachable(str(error)) from None
        except (OSError, UnicodeError) as error:
            cause = system_cause(error) or str(error) or "no answer"
            raise Unreachable(f"cannot connect to {getattr(device, 'host', '')}:{device.port}: {cause}") from None
        return self._wire
