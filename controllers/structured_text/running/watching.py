"""The live values that a faceplate shows beside the source."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from ..checking.linking import Linked
from ..generating.layout import STATE
from ..model.folding import operate
from ..model.images import decode
from ..model.tree import Constant, Element, Field, Operation, Part, Reference, Unit, Value
from ..model.types import UDINT, Scalar, Structure, Text, Type, innermost
from .ports import parts_of
from .values import literal_of

MOST_INSTANCES, MOST_LINES, MOST_VALUES = 300, 150, 400


class Instance(NamedTuple):
    unit: Unit
    address: int


def instances_of(program: Linked) -> dict[str, Instance]:
    """Those of the user's own blocks, by their paths; first what the block runs."""
    tops = dict.fromkeys([*program.instances, *program.state.fields.values()])
    found = (pair for top in tops for pair in _within(top.name, top.type, STATE + top.offset))
    return dict(islice(found, MOST_INSTANCES))


def _within(path: str, type: Type, address: int) -> Iterator[tuple[str, Instance]]:
    if isinstance(inner := innermost(type), Structure) and inner.holds_own_block:
        if isinstance(type, Unit):
            yield path, Instance(type, address)
        for name, _, part, place in parts_of(path, type, address):
            yield from _within(name, part, place)


def watch(instance: Instance, memory: memoryview, first_line: int) -> list[tuple[int, int, str]]:
    """From this line on: each value, with the line and the column after which it belongs."""
    reader, shown = _Reader(instance.address, memory), {}
    for token, place in instance.unit.watches:
        if 0 <= token.line - first_line < MOST_LINES and len(shown) < MOST_VALUES:
            try:
                shown[token.line, token.column + len(token.text) - 1] = reader.text(place)
            except LookupError:  # it does not last beyond a call, or its index is out of range just now
                continue
    return [(*where, text) for where, text in sorted(shown.items())]


class _Reader(NamedTuple):
    instance: int
    memory: memoryview

    def text(self, place: Value) -> str:
        if isinstance(block := place.type, Unit):
            outputs = (Field(each.type, place, each) for each in block.section("VAR_OUTPUT"))
            return " ".join(f"{output.variable.name}={self.text(output)}" for output in outputs)
        assert isinstance(place.type, Scalar | Text)
        return literal_of(place.type, self.value(place))[:200]

    def value(self, value: Value) -> Any:
        match value:
            case Constant():
                return value.value
            case Reference() if value.variable.value is not None:
                return value.variable.value
            case Part(type=Scalar() as type):
                return self.value(value.of) >> value.shift & type.high
            case Operation():
                operands: list[Value] = [Constant(each.type, self.value(each)) for each in value.operands]
                if isinstance(result := operate(value.type, value.operator, operands, value.at), Constant):
                    return result.value
            case Reference() | Field() | Element() if isinstance(value.type, Scalar | Text):
                return decode(value.type, *self._locate(value))
        raise LookupError

    def _locate(self, place: Value) -> tuple[Any, int]:
        match place:
            case Reference(variable=variable) if variable.storage == "constant":
                return variable.image, 0
            case Reference(variable=variable) if variable.storage == "global":
                return self.memory, STATE + variable.offset
            case Reference(variable=variable) if variable.storage == "field":
                address = self.instance + variable.offset
                if address := decode(UDINT, self.memory, address) if variable.indirect else address:
                    return self.memory, address
            case Field():
                memory, address = self._locate(place.of)
                return memory, address + place.variable.offset
            case Element():
                (memory, address), index, low = self._locate(place.of), self.value(place.index), self.value(place.low)
                if low <= index <= self.value(place.high):
                    return memory, address + (index - low) * place.type.size
        raise LookupError
