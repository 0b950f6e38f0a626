"""MQTT, as a client of a broker; and Sparkplug B's payloads."""

from collections.abc import Sequence

from ..driver import Driver
from ..link import Link
from .settings import MqttDevice, MqttPoint

__all__ = ["Mqtt"]


class Mqtt(Driver):
    """An MQTT broker, whose topics carry plain or JSON values."""

    type_name = "mqtt"
    Device = MqttDevice
    Point = MqttPoint

    def __init__(self, links: Sequence[Link]) -> None:
        from .client import Follower

        super().__init__(links)
        self._follower = Follower(links[0], self.pause, self.outputs_changed.set)

    async def run(self) -> None:
        await self._follower.run()
