"""Finding out what a server has."""

import json
import re
from collections import deque
from collections.abc import Iterator
from typing import Any

from asyncua import ua
from asyncua.client.client import Client
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds

from ...core.errors import InputError
from .certificates import leaf_of
from .session import Connector, Session
from .settings import NodeName, OpcUaDevice
from .values import SCALARS, node_id

_KINDS = {ua.VariantType.Boolean: "boolean", ua.VariantType.String: "label", ua.VariantType.LocalizedText: "label"}
_PROPERTIES = ("EngineeringUnits", "EURange", "InstrumentRange")


async def server_certificate(device: OpcUaDevice) -> bytes:
    for endpoint in await Client(device.url, timeout=device.timeout).connect_and_get_server_endpoints():
        if endpoint.ServerCertificate:
            return leaf_of(endpoint.ServerCertificate)
    raise InputError("the server has no certificate")


async def tag_lines(connector: Connector, start: NodeName, device: str, most: int) -> list[str]:
    """A `tags:` section, with a line for each variable at or below `start`."""
    async with connector.session() as session:
        root = node_id(start, session.namespaces)
        if (
            root is None
            or not (kind := (await session.read([root], AttributeIds.NodeClass))[0].Value)
            or not kind.Value
        ):
            raise InputError("the server has no such node")
        lines, names, seen = ["tags:"], set(), {root}
        variable = kind.Value == ua.NodeClass.Variable
        waiting = deque([(root, [device, str(root.Identifier)] if variable else [device], variable)])
        for _ in range(most):
            if not waiting:
                break
            node, path, variable = waiting.popleft()
            properties = {}
            for child in await session.client.get_node(node).get_children_descriptions():
                place = ua.NodeId(child.NodeId.Identifier, child.NodeId.NamespaceIndex)
                if variable and child.ReferenceTypeId.Identifier == ObjectIds.HasProperty:
                    properties[child.BrowseName.Name] = place
                elif place.NamespaceIndex and place not in seen and child.NodeClass != ua.NodeClass.Method:
                    seen.add(place)
                    waiting.append((place, [*path, child.BrowseName.Name], child.NodeClass == ua.NodeClass.Variable))
            if variable:
                names.add(name := next(name for name in _names(path) if name not in names))
                lines.append(await _line(session, name, node, properties, device))
        return [lines[0], *sorted(lines[1:])] + ["# There are more. Give --node or --most."] * bool(waiting)


def _names(path: list[str]) -> Iterator[str]:
    name = ".".join(re.sub(r"\W+", "_", part or "").strip("_").lower() or "_" for part in path)[:110].rstrip(".")
    yield name
    yield from (f"{name}_{number}" for number in range(2, 1_000_000))


async def _line(session: Session, name: str, node: ua.NodeId, properties: dict[str, ua.NodeId], device: str) -> str:
    wanted = {title: place for title, place in properties.items() if title in _PROPERTIES}
    reading, *others = await session.read([node, *wanted.values()])
    found: dict[str, Any] = {title: each.Value and each.Value.Value for title, each in zip(wanted, others, strict=True)}
    variant, keys = reading.Value or ua.Variant(), []
    if variant.is_array or variant.VariantType not in (*SCALARS, *_KINDS, ua.VariantType.Null):
        return f"  # {name} is not a single number, boolean or text"
    if variant.VariantType in _KINDS:
        keys.append(f"kind: {_KINDS[variant.VariantType]}")
    if isinstance(unit := found.get("EngineeringUnits"), ua.EUInformation) and unit.DisplayName.Text:
        keys.append(f"unit: {_text(unit.DisplayName.Text[:40])}")
    # A value outside `range` is bad, and would silence its alarms. EURange is only that of normal operation.
    if limits := _range(found.get("InstrumentRange")):
        keys.append(f"range: {limits}")
    uri = session.namespaces[node.NamespaceIndex].replace("%", "%25").replace(";", "%3B")
    identifier = re.sub(r"^ns=\d+;", "", node.to_string())
    keys.append(f"input: {{device: {_text(device)}, node: {_text(f'nsu={uri};{identifier}')}}}")
    now = "bad" if variant.Value is None else f"{variant.VariantType.name} {ascii(variant.Value)[:40]}"
    normal = f", normally within {usual}" if (usual := _range(found.get("EURange"))) else ""
    return f"  {name}: {{{', '.join(keys)}}}  # {now}{normal}"


def _range(limits: object) -> str:
    if isinstance(limits, ua.Range) and -1e300 < limits.Low < limits.High < 1e300:
        return f"[{limits.Low:.15g}, {limits.High:.15g}]"
    return ""


def _text(text: str) -> str:
    """Quoted for YAML, with nothing in it that a terminal would act on."""
    return json.dumps(text, ensure_ascii=not text.isprintable())
