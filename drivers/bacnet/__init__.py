"""BACnet/IP (ASHRAE 135, Annex J), as a client that never broadcasts."""

import asyncio
from collections.abc import Hashable, Sequence
from typing import Any

from ..driver import Driver
from ..link import Link
from .settings import BacnetDevice, BacnetPoint

__all__ = ["Bacnet"]


class Bacnet(Driver):
    """A BACnet device on IP, or behind a router that is."""

    type_name = "bacnet"
    Device = BacnetDevice
    Point = BacnetPoint

    def __init__(self, links: Sequence[Link]) -> None:
        from .client import Follower
        from .network import Network

        super().__init__(links)
        self._network = Network()
        self._followers = [Follower(link, self._network) for link in links]

    @classmethod
    def line(cls, settings: Any) -> Hashable | None:
        return settings.local_port

    async def run(self) -> None:
        """Devices that share a local port still each go at their own pace."""
        try:
            async with asyncio.TaskGroup() as group:
                for follower in self._followers:
                    group.create_task(follower.run())
                while await self.outputs_changed.wait():
                    self.outputs_changed.clear()
                    for follower in self._followers:
                        follower.outputs_changed.set()
        finally:
            self._network.close()
