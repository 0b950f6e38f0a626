"""The contents of BACnet's messages (clauses 20 and 21).

bacpypes3 encodes and decodes the tags. Its classes for whole services would take a quarter of a core for a thousand
points a second, so the few that are needed are put together from tags here.
"""

import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

from bacpypes3.basetypes import ErrorClass, ErrorCode
from bacpypes3.errors import DecodingError, RejectException
from bacpypes3.pdu import PDUData
from bacpypes3.primitivedata import Tag, TagClass, TagList, TagNumber

from ..modbus.errors import NoAnswer

# Services, and properties.
NOTIFY, SUBSCRIBE, READ, READ_MULTIPLE, WRITE = 1, 5, 12, 14, 15
I_AM, NOTIFY_UNCONFIRMED, WHO_IS = 0, 2, 8
DESCRIPTION, LONGEST_MESSAGE, IDENTIFIER, OBJECT_LIST, NAME = 28, 62, 75, 76, 77
PRESENT_VALUE, PRIORITY_ARRAY, STATE_TEXT, STATUS_FLAGS, UNITS = 85, 87, 110, 111, 117
# The status flags, in their byte.
FAULT, OVERRIDDEN, OUT_OF_SERVICE = 0x40, 0x20, 0x10
NULL = b"\x00"
_DEEPEST = 8


class Malformed(NoAnswer):
    def __init__(self, why: str = "the reply is malformed") -> None:
        super().__init__(why)


class Refusal(Exception):
    """An error, a reject or an abort, by the standard's name for it."""

    def __init__(self, group: str, name: str) -> None:
        super().__init__(name)
        self.group, self.name = group, name  # the group is the error's class, `reject` or `abort`

    @property
    def may_pass(self) -> bool:
        return self.group in ("device", "resources", "communication", "abort") or "busy" in self.name


class Group(NamedTuple):
    """What stands between an opening and a closing tag."""

    number: int
    items: "Items"


Items = list[Tag | Group]
Answer = Items | Refusal


class Reference(NamedTuple):
    target: int  # an object's identifier
    property: int
    element: int | None = None


def parse(data: bytes) -> Items:
    open_groups = [Group(-1, [])]
    try:
        tags = TagList.decode(PDUData(data))
    except (DecodingError, RejectException):
        raise Malformed from None
    for tag in tags.tagList:
        if tag.tag_class == TagClass.opening and len(open_groups) < _DEEPEST:
            open_groups[-1].items.append(inner := Group(tag.tag_number, []))
            open_groups.append(inner)
        elif tag.tag_class < TagClass.opening:
            open_groups[-1].items.append(tag)
        elif tag.tag_class != TagClass.closing or open_groups.pop().number != tag.tag_number:
            raise Malformed
    if len(open_groups) != 1:
        raise Malformed
    return open_groups[0].items


class Fields:
    """Takes a sequence's fields in their order, by their context numbers."""

    def __init__(self, items: Items) -> None:
        self._left = items[::-1]

    def __bool__(self) -> bool:
        return bool(self._left)

    def optional(self, number: int) -> int | None:
        tag = self._left[-1] if self._left else None
        if not isinstance(tag, Tag) or tag.tag_class != TagClass.context or tag.tag_number != number:
            return None
        self._left.pop()
        return int.from_bytes(tag.tag_data)

    def number(self, number: int) -> int:
        if (found := self.optional(number)) is None:
            raise Malformed
        return found

    def has_group(self, number: int) -> bool:
        return bool(self._left) and isinstance(self._left[-1], Group) and self._left[-1].number == number

    def group(self, number: int) -> Items:
        if not self.has_group(number):
            raise Malformed
        return self._left.pop().items  # pyright: ignore[reportAttributeAccessIssue]


def value_of(items: Answer) -> Any:
    """A single number or text; the first byte of a bit string; None for a null."""
    if isinstance(items, Refusal):
        raise items
    if len(items) != 1 or not isinstance(tag := items[0], Tag) or tag.tag_class != TagClass.application:
        raise Malformed("the value is not a single one")
    data = tag.tag_data
    match tag.tag_number, len(data):
        case (TagNumber.real, 4) | (TagNumber.double, 8):
            return struct.unpack(">f" if len(data) == 4 else ">d", data)[0]
        case (TagNumber.unsigned | TagNumber.integer | TagNumber.enumerated, 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8):
            return int.from_bytes(data, signed=tag.tag_number == TagNumber.integer)
        case TagNumber.objectIdentifier, 4:
            return int.from_bytes(data)
        case TagNumber.bitString, length if length > 1:
            return bytes(data[1:2])
        case TagNumber.characterString, length if length:
            return data[1:].decode({0: "utf-8", 3: "utf-32-be", 4: "utf-16-be"}.get(data[0], "latin-1"), "replace")
        case TagNumber.boolean, _ if tag.tag_lvt < 2:
            return tag.tag_lvt
        case TagNumber.null, 0:
            return None
    raise Malformed("the value is malformed, or of an unknown type")


def error_in(items: Items) -> Refusal:
    if items and isinstance(items[0], Group):  # some services wrap it
        items = items[0].items
    group, code = value_of(items[:1]), value_of(items[1:2])
    if type(group) is not int or type(code) is not int or max(group, code) > 0xFFFF or min(group, code) < 0:
        raise Malformed
    name = str(ErrorCode(code))
    return Refusal(str(ErrorClass(group)), f"error {name}" if name.isdigit() else name)


def _whole(number: int) -> bytes:
    return number.to_bytes((number.bit_length() + 7) // 8 or 1)


def application(kind: TagNumber, content: bytes | int) -> bytes:
    data = _whole(content) if isinstance(content, int) else content
    return bytes(Tag(TagClass.application, kind, len(data), data).encode().pduData)


def context(number: int, content: bytes | int | None) -> bytes:
    """Nothing, for an optional field that is None."""
    if content is None:
        return b""
    data = _whole(content) if isinstance(content, int) else content
    return bytes(Tag(TagClass.context, number, len(data), data).encode().pduData)


def grouped(number: int, content: bytes) -> bytes:
    return bytes([number << 4 | 0x0E]) + content + bytes([number << 4 | 0x0F])


def referring(reference: Reference) -> bytes:
    """How ReadProperty, its answer and WriteProperty start."""
    return context(0, reference.target.to_bytes(4)) + context(1, reference.property) + context(2, reference.element)


def referring_to_many(references: Sequence[Reference]) -> bytes:
    """Successive properties of one object are listed together."""
    objects: list[tuple[int, bytearray]] = []
    for target, wanted, element in references:
        if not objects or objects[-1][0] != target:
            objects.append((target, bytearray()))
        objects[-1][1].extend(context(0, wanted) + context(1, element))
    return b"".join(context(0, target.to_bytes(4)) + grouped(1, bytes(listed)) for target, listed in objects)


def answer_to_one(reference: Reference, items: Items) -> Items:
    fields = Fields(items)
    target, wanted, element = fields.number(0), fields.number(1), fields.optional(2)
    wildcard = reference.target & 0x3FFFFF == 0x3FFFFF
    if (reference.target if wildcard else target, wanted, element) != reference:
        raise Malformed("the reply is about another object or property")
    found = fields.group(3)
    if fields:
        raise Malformed
    return found


def answers_to_many(references: Sequence[Reference], items: Items) -> dict[Reference, Answer]:
    found: dict[Reference, Answer] = {}
    objects = Fields(items)
    while objects:
        target, results = objects.number(0), Fields(objects.group(1))
        while results:
            reference = Reference(target, results.number(2), results.optional(3))
            found[reference] = results.group(4) if results.has_group(4) else error_in(results.group(5))
    if found.keys() != set(references):
        raise Malformed("the reply is not about the objects that were asked for")
    return found


def notified(items: Items) -> tuple[int, int, dict[int, Answer]]:
    """The device, the object, and its values by property."""
    fields = Fields(items)
    _, device, target, _ = (fields.number(number) for number in range(4))
    values: dict[int, Answer] = {}
    listed = Fields(fields.group(4))
    while listed:
        wanted, _ = listed.number(0), listed.optional(1)
        values[wanted], _ = listed.group(2), listed.optional(3)
    return device, target, values
