"""Reading one meter: addressing it, and fetching the frames of its reply."""

from collections.abc import Callable

from ..modbus.errors import NoAnswer
from . import telegrams
from .line import Line, Unreachable
from .readout import Readout
from .settings import ANY_METER, SELECTED, MbusDevice
from .telegrams import COUNT_BIT, Telegram, long_frame, parse_reply, selection, short_frame

_TRIES = 3  # for each frame after the first, as EN 13757-2 asks


class Meter:
    def __init__(self, device: MbusDevice, line: Line) -> None:
        self._device, self._line = device, line
        self._address = SELECTED if device.address is None else device.address
        self._acknowledges = False  # some meters and gateways let a reset pass in silence
        self._endless = False
        self._plain_layout: list[bytes] = []

    async def read(self, enough: Callable[[Readout], bool] = lambda _: False) -> Readout:
        """Raises `NoAnswer` unless there is a first frame. A meter without a last one is read until it is `enough`."""
        frames, missing = [await self._first_frame()], ""
        while frames[-1].more_follow and not (self._endless and enough(Readout(frames))):
            if len(frames) == self._device.frames:
                self._endless, missing = True, f"only {len(frames)} `frames` are fetched"
                break
            try:
                frame = await self._later_frame(frames)
            except NoAnswer as error:
                missing = f"frame {len(frames) + 1} did not come: {error}"
                break
            if frame.layout == frames[0].layout:  # it has started again
                break
            frames.append(frame)
        return Readout(frames, missing)

    def forget(self) -> None:
        """It has been lost, and another may answer in its place."""
        self._acknowledges = self._endless = False

    async def _first_frame(self) -> Telegram:
        await self._rewind()
        frame = await self._request(0)
        if frame.may_be_encrypted and frame.records and frame.layout != self._plain_layout:
            await self._rewind()  # a cipher's output may pass for records once, but not for the same ones twice
            if (await self._request(0)).layout != frame.layout:
                raise NoAnswer("the meter encrypts its data")
            self._plain_layout = frame.layout
        return frame

    async def _rewind(self) -> None:
        """Have the meter listen, and start from its first frame."""
        device = self._device
        if device.secondary:
            await self._send(selection(device.secondary))
        else:
            try:
                await self._send(short_frame(telegrams.RESET, self._address))
                self._acknowledges = True
            except NoAnswer as error:
                if self._acknowledges or isinstance(error, Unreachable):
                    raise
        if device.application_reset is not None:
            content = bytes([telegrams.APPLICATION_RESET, device.application_reset])
            await self._send(long_frame(telegrams.SEND, self._address, content))

    async def _send(self, frame: bytes) -> None:
        if await self._line.ask(self._device, frame):
            self._line.distrust(self._device)
            raise NoAnswer("data came in the place of an acknowledgement")

    async def _later_frame(self, earlier: list[Telegram]) -> Telegram:
        tries = 0
        while True:
            try:
                frame = await self._request(len(earlier))
                if frame.identity != earlier[0].identity:
                    raise NoAnswer("the reply is from another meter")
                return frame
            except NoAnswer:
                if (tries := tries + 1) == _TRIES:
                    raise

    async def _request(self, number: int) -> Telegram:
        """The count bit turns over for each new frame. While it does not, the meter repeats the last."""
        device, control = self._device, telegrams.REQUEST | COUNT_BIT * (number % 2 == 0)
        body = await self._line.ask(device, short_frame(control, self._address))
        try:
            frame = parse_reply(body)
            if device.secondary and not device.matches(frame.identity):
                raise NoAnswer(f"the reply is from the meter {frame.identity[:8]}")
            if self._address not in (frame.address, SELECTED, ANY_METER):
                raise NoAnswer(f"the reply is from address {frame.address}, not {self._address}")
        except NoAnswer:
            self._line.distrust(device)
            raise
        return frame
