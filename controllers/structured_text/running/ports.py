"""A program's ports: its inputs and outputs, its located variables, and each element or field of those."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..checking.linking import Linked
from ..generating.layout import STATE
from ..limits import MOST_PORTS
from ..model.tree import Unit
from ..model.types import Array, Scalar, Structure, Text, Type, Variable, innermost
from ..remarks import CannotRunAlone


class Port(NamedTuple):
    path: str  # as Structured Text writes it: `rooms[2].temp`
    type: Scalar | Text
    address: int
    optional: bool = False  # an input that has an initial value, or that the program itself may keep

    @property
    def name(self) -> str:
        """As a tag can have it: `rooms.2.temp`."""
        return self.path.replace("[", ".").replace(",", ".").replace("]", "")


class _Found(NamedTuple):
    owner: str  # the instance, which is named only where two ports would otherwise have one name
    port: Port


def ports_of(program: Linked) -> tuple[list[Port], list[Port]]:
    """The inputs and the outputs. A VAR_IN_OUT, or a variable at %M, is among both."""
    inputs = list(islice(_gather(program, program.inputs, "IM"), MOST_PORTS + 1))
    outputs = list(islice(_gather(program, program.outputs, "QM"), MOST_PORTS + 1))
    if len(inputs) + len(outputs) > MOST_PORTS:
        raise CannotRunAlone(
            f"{program.name} has too many inputs and outputs; the limit is {MOST_PORTS:,}, counting each element"
        )
    addresses: dict[str, set[int]] = {}
    for _, port in (*inputs, *outputs):
        addresses.setdefault(port.path.upper(), set()).add(port.address)

    def named(found: list[_Found]) -> list[Port]:
        unique = {port.address: (owner, port) for owner, port in found}.values()
        return [
            port._replace(path=f"{owner}.{port.path}") if owner and len(addresses[port.path.upper()]) > 1 else port
            for owner, port in unique
        ]

    return named(inputs), named(outputs)


def _gather(program: Linked, declared: list[tuple[Variable | None, Variable]], directions: str) -> Iterator[_Found]:
    for instance, variable in declared:
        address = STATE + variable.offset + (instance.offset if instance else 0)
        for port in _leaves(variable.name, variable.type, address):
            optional = variable.optional or variable.section == "VAR_IN_OUT"
            yield _Found(instance.name if instance else "", port._replace(optional=optional))
    owners = {each: top.name for top in program.instances if isinstance(top.type, Unit) for each in top.type.variables}
    for variable in program.state.fields.values():
        is_top = variable in program.instances
        for port in _located(variable, "" if is_top else variable.name, STATE + variable.offset, directions):
            yield _Found(variable.name if is_top else owners.get(variable, ""), port)


def parts_of(path: str, type: Type, address: int) -> Iterator[tuple[str, Variable | None, Type, int]]:
    if isinstance(type, Array):
        opening = f"{path[:-1]}," if path.endswith("]") else f"{path}["
        for place in range(type.length):
            yield f"{opening}{type.low + place}]", None, type.element, address + place * type.element.size
    elif isinstance(type, Structure):
        for field in type.fields.values():
            if not field.indirect:
                yield f"{path}.{field.name}".lstrip("."), field, field.type, address + field.offset


def _leaves(path: str, type: Type, address: int) -> Iterator[Port]:
    if isinstance(type, Scalar | Text):
        yield Port(path, type, address)
    elif not isinstance(innermost(type), Unit):
        for name, _, inner, place in parts_of(path, type, address):
            yield from _leaves(name, inner, place)


def _located_within(path: str, type: Type, address: int, directions: str) -> Iterator[Port]:
    if isinstance(structure := innermost(type), Structure) and structure.has_located:
        for name, field, inner, place in parts_of(path, type, address):
            yield from (
                _located(field, name, place, directions) if field else _located_within(name, inner, place, directions)
            )


def _located(variable: Variable, path: str, address: int, directions: str) -> Iterator[Port]:
    if not variable.direction:
        yield from _located_within(path, variable.type, address, directions)
    elif variable.direction in directions:
        optional = variable.optional or variable.direction == "M"
        yield from (port._replace(optional=optional) for port in _leaves(path, variable.type, address))
