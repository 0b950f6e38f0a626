"""Joining tags to the field: to the devices, and to the simulator that stands in for them."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from ...core.errors import InputError, unknown
from ...core.tags import RELINQUISH, Tag
from ..catalogue import DRIVERS, SIMULATORS
from ..plant import AlarmPlan, DevicePlan, SimulatorPlan
from ..reading.document import Document
from ..sections import AlarmEntry, SimulatorEntry
from ..services.servers import Servers
from .tag_table import TagTable, check_name


def health_tags(device: str) -> tuple[Tag, Tag]:
    """They are inputs, so that a simulation can set them."""
    name, failed = f"system.device.{device}", f"{device} does not answer, or has not taken an output"
    return (
        Tag(f"{name}.connected", "boolean", description=f"{device} answers", source="input", initial=True),
        Tag(f"{name}.failed", "boolean", description=failed, source="input", initial=False),
    )


def wire_devices(document: Document, entries: dict[str, Any], table: TagTable) -> dict[str, DevicePlan]:
    devices = {}
    for name, entry in entries.items():
        with document.at("devices", name, "driver"):
            check_name(name)
            for tag in health_tags(name):
                table.add(tag, "the device's driver")
            if not isinstance(entry, dict) or "driver" not in entry:
                raise InputError(f"a device needs a `driver`: {', '.join(DRIVERS.bundled())}")
            driver = DRIVERS.find(entry["driver"])
            keys = {key: value for key, value in entry.items() if key != "driver"}
            if settings := document.validate(driver.Device, keys, ("devices", name)):
                devices[name] = DevicePlan(name, driver, settings, {}, {})
                for key, (tag, place) in driver.own_inputs.items():
                    slot = table.add(replace(tag, name=f"system.device.{name}.{key}"), "the device's driver")
                    devices[name].inputs[slot] = driver.Point.model_validate({"device": name} | place)

    for slot, tag_entry in table.entries.items():
        for direction, keys in (("input", tag_entry.input), ("output", tag_entry.output)):
            if keys is None:
                continue
            where = ("tags", table.tags[slot].name, direction)
            name = str(keys.get("device", ""))
            if name not in entries:
                document.report((*where, "device"), unknown("device", name, entries) if name else "needs a `device`")
            elif name in devices and (point := document.validate(devices[name].driver.Point, keys, where)):
                with document.at(*where):
                    if direction == "output":
                        point.check_output()
                        if tag_entry.safe == "relinquish" and getattr(point, "relinquishes", False):
                            table.entries[slot] = tag_entry.model_copy(update={"safe": None})
                            table.change(slot, safe=RELINQUISH)
                    if kind := point.kind():
                        table.settle(slot, kind, "", (), f"its {direction}")
                    (devices[name].inputs if direction == "input" else devices[name].outputs)[slot] = point
    return devices


def check_points(document: Document, devices: dict[str, DevicePlan], table: TagTable) -> None:
    """Once the tags are settled: each fits its place, and no place has two writers."""
    for device in devices.values():
        owners: dict[Hashable, str] = {}
        for direction, points in (("input", device.inputs), ("output", device.outputs)):
            for slot, point in points.items():
                tag = table.tags[slot]
                with document.at("tags", tag.name, direction):
                    point.check_tag(tag, direction == "output")
                    for part in point.footprint() if direction == "output" else ():
                        if owners.setdefault(part, tag.name) != tag.name:
                            raise InputError(f"overlaps the output of {owners[part]}")


def check_served(document: Document, servers: Servers, table: TagTable) -> None:
    for place, entry in enumerate((servers.modbus and servers.modbus.map) or ()):
        if entry.tag in table.slots:
            tag, where = table.tags[table.slots[entry.tag]], ("servers", "modbus", "map", place)
            if entry.kind() not in (None, tag.kind):
                document.report(where, f"{tag.name} is a {tag.kind}, which a bit cannot hold")
            elif tag.kind == "label" and not tag.labels:
                document.report(where, f"{tag.name} needs its `labels`, which are numbered from 0")


def device_alarms(devices: dict[str, DevicePlan], task: str, table: TagTable) -> dict[str, AlarmPlan]:
    alarms = {}
    for device in devices:
        name, failed = f"system.device.{device}", health_tags(device)[1].name
        keys = {
            "when": failed,
            "priority": "high",
            "text": f"Device {device} does not answer, or has not taken an output",
            "guidance": "The health report gives the cause. Check its power, its cable and its addresses.",
        }
        if when := table.expression(failed, ("devices", device)):
            alarms[name] = AlarmPlan(name, AlarmEntry.model_validate(keys), task, when)
    return alarms


def wire_simulator(
    document: Document, written: Any, table: TagTable, needed: bool
) -> tuple[SimulatorPlan | None, list[int]]:
    """The simulator's plan, and the slots of the tags that drive its actuators."""
    if written is None:
        return None, []
    keys = {"model": written} if isinstance(written, str) else written
    with document.at("simulator", "model"):
        if entry := document.validate(SimulatorEntry, keys, ("simulator",)):
            try:
                model = SIMULATORS.find(entry.model)
            except InputError as error:
                if needed:
                    raise
                document.warn(("simulator", "model"), f"{error}. The devices need no simulator, so it is left out")
                table.simulator_left_out = True
                return None, []
            if parameters := document.validate(model.Parameters, entry.parameters, ("simulator", "parameters")):
                plan = SimulatorPlan(model, entry, parameters)
                return plan, _join(document, plan, table)
    table.broken.add("sim")
    return None, []


def _join(document: Document, plan: SimulatorPlan, table: TagTable) -> list[int]:
    simulator = plan.create()
    for tag in (*(variable.tag for variable in simulator.disturbances.values()), *simulator.true_tags()):
        table.add(tag, "the simulator")
    for instrument in (*simulator.sensors, *simulator.actuators):
        if instrument.name in table.slots:
            with document.at("tags", instrument.name):
                table.settle(table.slots[instrument.name], instrument.kind, instrument.unit, (), "the simulator's")
    for sensor in simulator.sensors:
        slot = table.slots.get(sensor.name)
        if slot is not None and table.tags[slot].source != "input":
            with document.at("tags", sensor.name):
                table.claim(slot, "the simulator's sensor", "input")
    return [table.slots[actuator.name] for actuator in simulator.actuators if actuator.name in table.slots]
