"""Between a tag's value and a node's."""

import math

from asyncua import ua

from ...core.errors import Refused
from ...core.tags import Tag, Value
from .settings import NodeName

Type = ua.VariantType
TYPES = {"number": Type.Double, "boolean": Type.Boolean, "label": Type.String}
_INTEGERS = {
    Type.SByte: range(-(2**7), 2**7), Type.Byte: range(2**8),
    Type.Int16: range(-(2**15), 2**15), Type.UInt16: range(2**16),
    Type.Int32: range(-(2**31), 2**31), Type.UInt32: range(2**32),
    Type.Int64: range(-(2**63), 2**63), Type.UInt64: range(2**64),
}  # fmt: skip
SCALARS = (*TYPES.values(), Type.Float, *_INTEGERS)
_LARGEST_FLOAT = 3.4028234e38


def node_id(name: NodeName, namespaces: list[str]) -> ua.NodeId | None:
    """None if the server has no such namespace."""
    if isinstance(name.namespace, str) and name.namespace not in namespaces:
        return None
    index = namespaces.index(name.namespace) if isinstance(name.namespace, str) else name.namespace
    form = ua.NodeIdType.Numeric if isinstance(name.identifier, int) else None
    return ua.NodeId(name.identifier, index, form)  # pyright: ignore[reportArgumentType]


def from_node(raw: object, tag: Tag, scale: float = 1.0, offset: float = 0.0) -> Value | None:
    """None unless it is one value of the tag's kind. A label may come as its number."""
    if isinstance(raw, ua.LocalizedText):
        raw = raw.Text
    if isinstance(raw, str):
        return raw if tag.kind == "label" else None
    if not isinstance(raw, int | float):
        return None
    if tag.kind == "number":
        return value if math.isfinite(value := raw * scale + offset) else None
    choices = (False, True) if tag.kind == "boolean" else tag.labels
    return choices[int(raw)] if raw in range(len(choices)) else None


def to_node(value: Value, tag: Tag, kind: ua.VariantType, scale: float = 1.0, offset: float = 0.0) -> ua.Variant:
    """In the node's own type, or a refusal."""
    if isinstance(value, str) and kind == Type.String:
        return ua.Variant(value, kind)
    if not isinstance(value, str) or value in tag.labels:
        number = tag.labels.index(value) if isinstance(value, str) else (value - offset) / scale
        if kind == Type.Boolean and number in (0, 1):
            return ua.Variant(bool(number), kind)
        if math.isfinite(number):
            if kind == Type.Double or (kind == Type.Float and abs(number) <= _LARGEST_FLOAT):
                return ua.Variant(float(number), kind)
            if round(number) in _INTEGERS.get(kind, ()):
                return ua.Variant(round(number), kind)
    raise Refused(f"{value} does not fit the node's type, {kind.name}")
