"""A register map, for whoever sets up the other end."""

import json
from collections.abc import Iterator
from typing import Any

from ....config import Plant
from ....config.services.servers import ModbusServing
from ....core.tags import Tag
from ....drivers.modbus.settings import BIT_TABLES, TABLE_DIGITS, ModbusDevice, Register
from ...support.files import csv_text
from ...support.terminal import print_table
from . import may_write

STYLES = ("text", "csv", "yaml")
_HEADER = ["table", "address", "reference", "type", "order", "scale", "offset", "tag", "unit", "access", "description"]
_DIGITS = {table: digit for digit, table in TABLE_DIGITS.items()}


def print_map(plant: Plant, style: str, of_devices: bool) -> None:
    server = plant.settings.servers.modbus or ModbusServing.model_validate({})
    if style == "yaml":
        print("map:")
        for entry in server.layout(plant.tags):
            keys = {"tag": entry.tag} | entry.model_dump(exclude_defaults=True)
            print("  - {" + ", ".join(f"{key}: {json.dumps(value)}" for key, value in keys.items()) + "}")
        return
    header = ["device", "unit id", *_HEADER] if of_devices else _HEADER
    rows = list(_device_rows(plant) if of_devices else _server_rows(plant, server))
    if style == "text":
        print_table(header, ([str(cell) for cell in row] for row in rows))
        return
    for row in (header, *rows):
        print(",".join(csv_text(cell) if isinstance(cell, str) else str(cell) for cell in row))


def _server_rows(plant: Plant, server: ModbusServing) -> Iterator[list[Any]]:
    for entry in sorted(server.layout(plant.tags), key=lambda entry: entry.place):
        tag = plant.lookup(entry.tag)[1]
        writable = may_write(server.write, tag) and entry.place[0] in ("coil", "holding")
        yield _row(entry, server.order, tag, "read, write" if writable else "read")


def _device_rows(plant: Plant) -> Iterator[list[Any]]:
    for device in plant.devices.values():
        if isinstance(settings := device.settings, ModbusDevice):
            points: list[Any] = [(point, slot, "input") for slot, point in device.inputs.items()]
            points += [(point, slot, "output") for slot, point in device.outputs.items()]
            for point, slot, access in sorted(points, key=lambda each: each[0].place):
                yield [device.name, settings.unit, *_row(point, settings.order, plant.tags[slot], access)]


def _row(register: Register, order: str, tag: Tag, access: str) -> list[Any]:
    table, address = register.place
    kind = register.type if register.bit is None else f"bit {register.bit}"
    form = (
        ["bit", "", "", ""] if table in BIT_TABLES else [kind, register.order or order, register.scale, register.offset]
    )
    codes = ", ".join(f"{code} {label}" for code, label in enumerate(tag.labels))
    description = " ".join(f"{tag.description} ({codes})".split()) if codes else tag.description
    return [table, address, f"{_DIGITS[table]}{address + 1:05}", *form, tag.name, tag.unit, access, description]
