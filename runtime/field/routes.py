"""A device's link knows tags by their slots in the plant that it was made for. A route joins it to the running one."""

import time
from collections.abc import Collection, Mapping

from ...config import Plant
from ...config.editing.field import device_wiring, meaning
from ...config.wiring.field import health_tags
from ...core.tags import Value
from ...drivers import Driver
from ...drivers.link import ScanLink


class DeviceLink(ScanLink):
    def __init__(self, plant: Plant, name: str) -> None:
        device = plant.devices[name]
        super().__init__(name, device.settings, device.inputs, device.outputs, plant.tags, plant.path.parent)
        self.wiring = device_wiring(plant, name)
        self.input_meanings = {slot: meaning(plant, slot, point) for slot, point in device.inputs.items()}
        self.output_meanings = {slot: meaning(plant, slot, point) for slot, point in device.outputs.items()}
        #: Until this time, a link that has yet to hear its device leaves the last link's readings standing.
        self.bridged_until = 0.0

    def show_all(self) -> None:
        """Have the next `collect` give every reading, new or not."""
        self._shown_live = None


class Route:
    def __init__(self, link: DeviceLink, driver: Driver, plant: Plant, given_up: Collection[str] = ()) -> None:
        """Only points that mean the same in both plants are joined, and no output that is `given_up`."""
        self.link, self.driver = link, driver
        device = plant.devices.get(link.name)
        inputs = _joined(link.input_meanings, plant, device.inputs if device else {})
        self._inputs = None if len(inputs) == len(link.inputs) and list(inputs) == list(inputs.values()) else inputs
        self._health = [plant.slots[tag.name] for tag in health_tags(link.name)] if device else []
        places = {slot: place for place, slot in enumerate(plant.outputs)} if link.outputs else {}
        outputs = _joined(link.output_meanings, plant, device.outputs if device else {})
        #: The link's slots, each with its place among the frame's outputs.
        self.places = [(own, places[slot]) for own, slot in outputs.items() if link.tags[own].name not in given_up]
        #: The safe values of the link's other outputs.
        self.idle = {own: link.tags[own].safe for own in link.outputs.keys() - dict(self.places).keys()}

    def collect(self, values: dict[int, Value | None], uncertain: set[int]) -> None:
        link = self.link
        if not self._health or (not link.tried and time.monotonic() < link.bridged_until):
            return
        if self._inputs is None:
            live = link.collect(values, uncertain)
        else:
            news: dict[int, Value | None] = {}
            doubted: set[int] = set()
            live, slots = link.collect(news, doubted), self._inputs
            values.update({slots[own]: value for own, value in news.items() if own in slots})
            uncertain.update(slots[own] for own in doubted if own in slots)
        connected, failed = self._health
        values[connected], values[failed] = live, not live or link.refusing


def _joined(meanings: Mapping[int, tuple[object, ...]], plant: Plant, points: Mapping[int, object]) -> dict[int, int]:
    slots = {own: plant.slots.get(str(meant[0]), -1) for own, meant in meanings.items()}
    return {
        own: slot
        for own, slot in slots.items()
        if slot in points and meaning(plant, slot, points[slot]) == meanings[own]
    }
