"""The plant's tags, blocks, alarms and forces, as plain data for clients."""

import inspect
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, get_args

from pydantic import BaseModel

from ....config import Plant
from ....config.expressions import Expression
from ....config.plant import BlockPlan
from ....core.frames import Priority
from ....core.settings import Attachment, Formula
from ....core.tags import Tag
from ..station import Station

_TAG_KEYS = ("kind", "unit", "description", "source", "range", "labels", "write", "momentary", "protection")


def describe_tag(tag: Tag) -> dict[str, Any]:
    barred = tag.source in ("simulator", "system") or tag.write or (tag.protection and not tag.allow_force)
    return {key: getattr(tag, key) for key in _TAG_KEYS} | {"forcible": not barred}


def describe_tags(plant: Plant, names: Iterable[str]) -> dict[str, dict[str, Any]]:
    return {name: describe_tag(plant.lookup(name)[1]) for name in names if name in plant.slots}


def _wall_time(station: Station, frame_time: float) -> float:
    return station.frame.stamp + (frame_time - station.frame.time) / station.speed


def describe_alarms(station: Station, suppressed: bool) -> list[dict[str, Any]]:
    """The most urgent first."""
    rank = get_args(Priority).index
    shown = [alarm for alarm in station.frame.alarms if suppressed or alarm.state != "suppressed"]
    shown.sort(key=lambda alarm: (alarm.acknowledged, -rank(alarm.priority), -(alarm.since or 0)))
    return [
        asdict(alarm) | {"shelved_until": alarm.shelved_until and _wall_time(station, alarm.shelved_until)}
        for alarm in shown
    ]


def describe_forces(station: Station) -> list[dict[str, Any]]:
    return [asdict(force) | {"until": _wall_time(station, force.until)} for force in station.frame.forces]


def find_expression(plant: Plant, signal: str) -> Expression | None:
    """A signal is a tag, or `BLOCK:N` for one of a block's expressions, which has no tag of its own."""
    block, _, place = signal.partition(":")
    expressions = plant.blocks[block].expressions() if block in plant.blocks else []
    return {str(number): expression for number, expression in enumerate(expressions)}.get(place)


def type_of(plan: BlockPlan) -> str:
    return plan.type.type_name or plan.type.__name__


def describe_block(plant: Plant, plan: BlockPlan, tags: dict[str, Any]) -> dict[str, Any]:
    """All that a faceplate needs. The signals that it names are described in `tags`."""
    declared, expressions = plan.type.declarations, plan.expressions()

    def tag(slot: int) -> str:
        tags[plant.tags[slot].name] = describe_tag(plant.tags[slot])
        return plant.tags[slot].name

    def wiring(expression: Expression) -> dict[str, Any]:
        if expression.slot is None:
            signal = f"{plan.name}:{expressions.index(expression)}"
            tags[signal] = {"kind": expression.kind, "unit": expression.unit, "labels": expression.labels}
        else:
            signal = tag(expression.slot)
        return {"signal": signal, "text": expression.text, "reads": [tag(slot) for slot in expression.reads]}

    def port(name: str, key: object = None) -> dict[str, Any]:
        return {"port": name, "key": key, "description": declared[name].description}

    def plain(value: Any) -> Any:
        match value:
            case Formula():
                return wiring(plan.formulas[value.text]) if value.text in plan.formulas else value.text
            case Attachment():
                return value.name
            case BaseModel():
                return {
                    field.alias or key: plain(getattr(value, key)) for key, field in type(value).model_fields.items()
                }
            case dict():
                return {str(key): plain(inner) for key, inner in value.items()}
            case list() | tuple():
                return [plain(inner) for inner in value]
            case float() if value - value != 0:  # JSON has no infinity
                return str(value)
        return value if value is None or isinstance(value, bool | int | float) else str(value)

    return {
        "name": plan.name,
        "type": type_of(plan),
        "description": plan.description,
        "summary": inspect.cleandoc(plan.type.__doc__ or "").partition("\n\n")[0],
        "period": plant.tasks[plan.task],
        "inputs": [
            port(name, key) | wiring(expression) | {"wired": plan.wired.get(name)}
            for (name, key), expression in plan.inputs.items()
        ],
        "outputs": [port(name, key) | {"signal": tag(slot)} for (name, key), slot in plan.outputs.items()],
        "settings": [port(name) | {"signal": tag(slot)} for name, slot in plan.settings.items()],
        "parameters": [
            port(each.name) | {"value": plain(plan.in_file(each.name)), "unit": "" if "[" in each.unit else each.unit}
            for each in plan.type.declared("parameter")
            if each.name not in plan.settings
        ],
    }
