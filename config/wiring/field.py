"""Joining tags to the field: to the devices, and to the simulator that stands in for them."""

from typing import Any

from ...core.errors import InputError, unknown
from ..catalogue import DRIVERS, SIMULATORS
from ..plant import DevicePlan, SimulatorPlan
from ..reading.document import Document
from ..sections import SimulatorEntry
from .tag_table import TagTable, check_name


def wire_devices(document: Document, entries: dict[str, Any], table: TagTable) -> dict[str, DevicePlan]:
    devices = {}
    for name, entry in entries.items():
        with document.at("devices", name, "driver"):
            check_name(name)
            if not isinstance(entry, dict) or "driver" not in entry:
                raise InputError(f"a device needs a `driver`: {', '.join(DRIVERS.bundled())}")
            driver = DRIVERS.find(entry["driver"])
            keys = {key: value for key, value in entry.items() if key != "driver"}
            if settings := document.validate(driver.Device, keys, ("devices", name)):
                devices[name] = DevicePlan(name, driver, settings, {}, {})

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
                    if kind := point.kind():
                        table.settle(slot, kind, "", (), f"its {direction}")
                    (devices[name].inputs if direction == "input" else devices[name].outputs)[slot] = point
    return devices


def wire_simulator(document: Document, written: Any, table: TagTable) -> tuple[SimulatorPlan | None, list[int]]:
    """The simulator's plan, and the slots of the tags that drive its actuators."""
    if written is None:
        return None, []
    keys = {"model": written} if isinstance(written, str) else written
    with document.at("simulator", "model"):
        if entry := document.validate(SimulatorEntry, keys, ("simulator",)):
            model = SIMULATORS.find(entry.model)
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
