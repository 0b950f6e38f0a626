"""The plant file's JSON schema, made from the same declarations that check it."""

from typing import Any

from pydantic import BaseModel

from ...controllers import Block
from ...controllers.declarations import REQUIRED, Declaration
from ..catalogue import BLOCKS, DRIVERS, SIMULATORS
from ..reading.templates import SECTIONS
from ..sections import AlarmEntry, PlantFile, SimulatorEntry, TagEntry

Schema = dict[str, Any]
_CONSTANT = {"type": "string", "pattern": r"^[^\s\d.,+-][^\s,+*/-]*$", "title": "a constant's name"}


def plant_schema() -> Schema:
    definitions: Schema = {}

    def of(model: type[BaseModel]) -> Schema:
        schema = model.model_json_schema()
        definitions.update(schema.pop("$defs", {}))
        return schema

    def choice(key: str, kinds: dict[str, Schema]) -> Schema:
        """Keys that depend on the value of `key`. A name that is not ours may be a user's own."""
        for schema in kinds.values():
            schema["properties"][key] = {"type": "string"}
        return {
            "type": "object",
            "required": [key],
            "properties": {key: {"anyOf": [{"enum": list(kinds)}, {"type": "string"}]}},
            "allOf": [{"if": {"properties": {key: {"const": name}}}, "then": schema} for name, schema in kinds.items()],
        }

    tag = of(TagEntry)
    points = [of(point) for point in dict.fromkeys(driver.Point for driver in DRIVERS.bundled().values())]
    for direction in ("input", "output"):
        tag["properties"][direction]["anyOf"] = [*points, {"type": "object", "required": ["device"]}]
    entries = {
        "devices": choice("driver", {name: of(driver.Device) for name, driver in DRIVERS.bundled().items()}),
        "tags": {"anyOf": [tag, {"type": "null"}]},
        "blocks": choice(
            "type",
            {name: _with_ports(of(block.parameter_model()), block) for name, block in BLOCKS.bundled().items()},
        ),
        "alarms": of(AlarmEntry),
        "trends": {"type": "array", "items": {"type": "string"}},
        # A template's values may be placeholders, so only its outline is checked.
        "templates": {
            "type": "object",
            "properties": {"each": {"type": "array"}} | {section: {"type": "object"} for section in SECTIONS},
            "additionalProperties": False,
        },
    }
    schema = of(PlantFile)
    for section, entry in entries.items():
        schema["properties"][section] |= {"type": ["object", "null"], "additionalProperties": entry}
    names = {"enum": list(SIMULATORS.bundled())}
    schema["properties"]["simulator"]["anyOf"] = [names, {"type": "string"}, of(SimulatorEntry)]
    schema["properties"]["constants"] |= {
        "type": ["object", "null"],
        "additionalProperties": {"type": ["number", "boolean", "string"]},
    }
    del schema["required"]  # an included file has neither
    schema["dependentRequired"] = {"version": ["name"], "name": ["version"]}
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "$defs": definitions}
    return _or_constant(schema | head) | {
        "title": "heatloop plant file",
        "description": "A plant's tags, blocks and alarms.",
    }


def _or_constant(node: Any) -> Any:
    """The same schema, with a constant's name allowed for any number, duration or boolean."""
    if isinstance(node, list):
        return list(map(_or_constant, node))
    if not isinstance(node, dict):
        return node
    takes_a_value = node.get("type") in ("number", "integer", "boolean", ["string", "number"])
    if not takes_a_value or "const" in node:
        return {key: _or_constant(value) for key, value in node.items()}
    told = {key: value for key, value in node.items() if key in ("title", "description", "default")}
    return told | {"anyOf": [{key: node[key] for key in node if key not in told}, _CONSTANT]}


def _with_ports(schema: Schema, block: type[Block]) -> Schema:
    properties = schema.setdefault("properties", {})
    properties |= {"task": {"type": "string"}, "description": {"type": "string"}}
    properties |= {port.name: _port(port) for port in block.declared("input", "output")}
    required = [port.name for port in block.declared("input") if port.default is REQUIRED]
    return schema | {"description": block.__doc__, "required": [*schema.get("required", []), *required]}


def _port(port: Declaration) -> Schema:
    one: Schema = {"type": "string" if port.role == "output" else ["string", "number", "boolean"]}
    shapes = {
        "one": one,
        "list": {"type": "array", "items": one},
        "dict": {"type": "object", "additionalProperties": one},
    }
    return shapes[port.shape] | {"description": port.description}
