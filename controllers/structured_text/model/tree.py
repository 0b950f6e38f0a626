"""The typed tree. Every conversion is spelt out in it, so that generating code needs no further decisions."""

from dataclasses import dataclass, field
from typing import Any

from ..remarks import Token
from .types import Scalar, Structure, Type, Variable


@dataclass(slots=True, eq=False)
class Value:
    type: Type
    #: The type that the language gives it, where it is worked out in a wider one: INT + INT is an INT, in a DINT.
    nominal: Scalar | None = field(default=None, kw_only=True)


@dataclass(slots=True, eq=False)
class Constant(Value):
    value: Any  # a number or a string; for an array or a structure, its image


@dataclass(slots=True, eq=False)
class Reference(Value):
    variable: Variable


@dataclass(slots=True, eq=False)
class Field(Value):
    of: Value
    variable: Variable


@dataclass(slots=True, eq=False)
class Element(Value):
    of: Value
    index: Value
    low: Value
    high: Value
    at: Token


@dataclass(slots=True, eq=False)
class Part(Value):
    """A bit, or a byte or word, of an integer."""

    of: Value
    shift: int  # bits


@dataclass(slots=True, eq=False)
class Operation(Value):
    operator: str
    operands: list[Value]
    at: Token


@dataclass(slots=True, eq=False)
class Call(Value):
    function: "Unit"
    arguments: list[Value]  # one for each of its `passed`
    at: Token


@dataclass(slots=True, eq=False)
class After(Value):
    """A value that is taken once some statements have run."""

    statements: "list[Statement]"
    value: Value


class Statement:
    __slots__ = ()


@dataclass(slots=True, eq=False)
class Assign(Statement):
    target: Value
    value: Value


@dataclass(slots=True, eq=False)
class Bind(Statement):
    """Make an indirect variable stand for `place`."""

    target: Reference | Field
    place: Value


@dataclass(slots=True, eq=False)
class Run(Statement):
    block: "Unit"
    instance: Reference
    at: Token
    inputs: list[tuple[Variable, Value]] = field(default_factory=list)  # stored in this order first


@dataclass(slots=True, eq=False)
class Evaluate(Statement):
    value: Value


@dataclass(slots=True, eq=False)
class If(Statement):
    branches: list[tuple[Value, list[Statement]]]
    otherwise: list[Statement]


@dataclass(slots=True, eq=False)
class Loop(Statement):
    """It runs until a `Jump` leaves it. CONTINUE goes on with its `tail`."""

    body: list[Statement]
    tail: list[Statement]
    at: Token


@dataclass(slots=True, eq=False)
class Count(Statement):
    """A FOR whose passes are known beforehand. Its counter can be kept in a register, and is a safe index."""

    counter: Reference
    numbers: range
    body: list[Statement]
    at: Token


@dataclass(slots=True, eq=False)
class Jump(Statement):
    kind: str  # EXIT, CONTINUE or RETURN
    condition: Value | None = None


@dataclass(eq=False)
class Unit(Structure):
    """A function, a function block or a program. The last two are also the type of their instances."""

    at: Token = field(kw_only=True)
    lines: tuple[int, int] = (0, 0)
    standard: bool = False  # from the library
    variables: list[Variable] = field(default_factory=list)  # all that it declares, in their order
    result: Variable | None = None
    eno: Variable | None = None  # TRUE after a call, unless EN held that back or the unit cleared it
    body: list[Statement] = field(default_factory=list)
    calls: "dict[Unit, Token]" = field(default_factory=dict)
    globals: dict[Variable, None] = field(default_factory=dict)  # those that it uses
    #: For the faceplate: each variable in its text, with the token that ends it.
    watches: list[tuple[Token, Value]] = field(default_factory=list)

    def section(self, *sections: str) -> list[Variable]:
        return [variable for variable in self.variables if variable.section in sections]

    @property
    def passed(self) -> list[Variable]:
        """What a call gives to a function."""
        given = self.section("VAR_INPUT", "VAR_IN_OUT")
        return [*given, *(bound for variable in given for bound in variable.bounds or ())]


def refer(variable: Variable) -> Reference:
    return Reference(variable.type, variable)
