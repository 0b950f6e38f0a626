"""The driver contract."""

import asyncio
import contextlib
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, ClassVar

from ..core.settings import Settings
from ..core.tags import Kind, Tag
from .link import ASK_AGAIN, Link


class Address(Settings):
    """Where one tag lives in a device: the keys under a tag's `input:` or `output:`."""

    device: str
    """The device's name."""

    def kind(self) -> Kind | None:
        """The kind of value found there, where the address settles it."""
        return None

    def check_output(self) -> None:
        """Raise `InputError` if this place cannot be written."""

    def check_tag(self, tag: Tag, output: bool) -> None:
        """Raise `InputError` if this place cannot hold the tag."""

    def footprint(self) -> Iterable[Hashable]:
        """What a write here changes. Two outputs of a device may not share any of it."""
        return ()


class Driver:
    """Talks to the devices on one line. A subclass declares its keys and implements `run`.

    Each class of driver has a thread and an event loop to itself, so it neither delays the scan nor stops with it.
    """

    type_name: ClassVar[str] = ""
    #: The keys of a device in the plant file.
    Device: ClassVar[type[Settings]] = Settings
    #: The keys of a tag's `input:` or `output:`.
    Point: ClassVar[type[Address]] = Address
    #: Inputs that every such device has, as `system.device.NAME.KEY`: the tag, and the keys of its `input`.
    own_inputs: ClassVar[dict[str, tuple[Tag, dict[str, Any]]]] = {}

    def __init__(self, links: Sequence[Link]) -> None:
        """Called before the start. Raise `InputError` for what no retry will cure, such as a missing secret."""
        self.links = links
        self.outputs_changed = asyncio.Event()

    @classmethod
    def line(cls, settings: Any) -> Hashable | None:
        """Devices that give the same answer share one driver. With None, each has its own."""
        return None

    async def run(self) -> None:
        """Serve the links until cancelled. If this raises, its devices are lost and it is called again."""
        raise NotImplementedError

    async def pause(self, seconds: float) -> None:
        """Wait that long, or until an output has changed or is to be tried again."""
        if any(link.retrying for link in self.links):
            seconds = min(seconds, ASK_AGAIN)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self.outputs_changed.wait()
        self.outputs_changed.clear()
