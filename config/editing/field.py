"""What a change of the plant file means for each device."""

from collections.abc import Hashable

from ..plant import DevicePlan, Plant

#: The keys that say which device is meant, as opposed to how it is spoken to.
_IDENTITY = ("host", "port", "url", "unit", "address", "instance")


def meaning(plant: Plant, slot: int, point: object) -> tuple[object, ...]:
    """Where this is equal in two versions, a value of the one is a value of the other."""
    tag = plant.tags[slot]
    return tag.name, point, tag.kind, tag.unit, tag.labels


def device_wiring(plant: Plant, name: str) -> object:
    """All that a device's driver is told. While this stays the same, the driver need not know of a change."""
    device = plant.devices[name]
    inputs = {plant.tags[slot].name: meaning(plant, slot, point) for slot, point in device.inputs.items()}
    outputs = {
        tag.name: (meaning(plant, slot, point), tag.range, tag.safe, tag.heartbeat, tag.protection)
        for slot, point in device.outputs.items()
        if (tag := plant.tags[slot])
    }
    return device.driver, device.settings, inputs, outputs


def reconnected(old: Plant, new: Plant) -> list[str]:
    """The devices that stay, but whose drivers start again."""
    return [
        name for name in new.devices if name in old.devices and device_wiring(old, name) != device_wiring(new, name)
    ]


def abandoned(old: Plant, new: Plant) -> list[int]:
    """The old slots of the outputs whose places nothing will write any more."""
    written = {place for device in new.devices.values() for slot in device.outputs for place in _places(device, slot)}
    outputs = ((device, slot) for device in old.devices.values() for slot in device.outputs)
    return [slot for device, slot in outputs if written.isdisjoint(_places(device, slot))]


def _places(device: DevicePlan, slot: int) -> list[Hashable]:
    identity = (device.driver, *(repr(getattr(device.settings, key, None)) for key in _IDENTITY))
    point = device.outputs[slot]
    return [(identity, part) for part in list(point.footprint()) or [point.model_dump_json(exclude={"device"})]]
