"""OPC UA, as client and as server."""

from collections.abc import Sequence

from ..driver import Driver
from ..link import Link
from .settings import OpcUaDevice, OpcUaPoint

__all__ = ["OpcUa"]


class OpcUa(Driver):
    """An OPC UA server, whose nodes are subscribed to."""

    type_name = "opcua"
    Device = OpcUaDevice
    Point = OpcUaPoint

    def __init__(self, links: Sequence[Link]) -> None:
        from .client.follower import Follower

        super().__init__(links)
        self._follower = Follower(links[0], self.pause)

    async def run(self) -> None:
        await self._follower.run()
