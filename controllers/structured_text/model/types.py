"""Types and variables, and how they lie in memory."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..reading.literals import MILLISECOND, SECOND
from ..remarks import Token

Family = Literal["boolean", "integer", "real", "duration", "date", "time of day", "moment"]
USUAL_STRING = 126  # characters, where no length is given


@dataclass(frozen=True, eq=False)
class Scalar:
    """An elementary type; or, with a `base`, a subrange or an enumeration. Times and dates count nanoseconds."""

    name: str
    family: Family
    size: int  # bytes
    low: Any = -(2**63)
    high: Any = 2**63 - 1
    count: int = 0  # ns that a time's or a date's 1 stands for, when it is converted to a number
    base: "Scalar | None" = None
    labels: dict[str, tuple[str, int]] | None = None  # by key: each as it is spelt, and its number
    depth = 0

    @property
    def signed(self) -> bool:
        return self.plain.low < 0

    @property
    def plain(self) -> "Scalar":
        return self.base or self

    def covers(self, other: "Scalar") -> bool:
        return self.low <= other.low and other.high <= self.high


@dataclass(frozen=True)
class Text:
    """STRING and WSTRING alike: the capacity, the length, and then the characters, in two bytes each."""

    capacity: int
    depth = 0

    @property
    def name(self) -> str:
        return "STRING" if self.capacity == USUAL_STRING else f"STRING[{self.capacity}]"

    @property
    def size(self) -> int:
        return 4 + 2 * self.capacity


@dataclass(frozen=True)
class Array:
    """One of several dimensions is an array of arrays."""

    element: "Type"
    low: int
    high: int
    open: bool = False  # ARRAY[*], whose bounds come with each call

    @property
    def name(self) -> str:
        return f"ARRAY[{'*' if self.open else f'{self.low}..{self.high}'}] OF {self.element.name}"

    @property
    def length(self) -> int:
        return self.high - self.low + 1

    @property
    def size(self) -> int:
        return self.length * self.element.size

    @property
    def depth(self) -> int:
        return self.element.depth + 1


@dataclass(eq=False)
class Variable:
    """Or a field of a structure."""

    at: Token
    type: "Type"
    #: In an instance or a structure; once among the program's state; for the length of one call; or never written.
    storage: Literal["field", "global", "temporary", "constant"]
    section: str = "VAR"
    image: bytes = b""  # its initial value, as it lies in memory
    value: Any = None  # of a constant that is no array or structure
    offset: int = 0  # of a field, or of a global within the state
    indirect: bool = False  # it holds the address of the caller's variable
    retain: bool | None = None  # None: as whatever holds it
    read_only: bool = False
    optional: bool = False  # an input that was given an initial value
    direction: str = ""  # I, Q or M, if it is located
    bounds: "tuple[Variable, Variable] | None" = None  # of an ARRAY[*]
    written: bool = False  # by some statement
    addressed: bool = False  # it is passed by its address, and so must be in memory

    @property
    def name(self) -> str:
        return self.at.text


@dataclass(eq=False)
class Structure:
    name: str
    kind: str  # STRUCT, UNION, or that of a unit
    fields: dict[str, Variable] = field(default_factory=dict)  # by key
    broken: set[str] = field(default_factory=set)  # the keys whose declarations are faulty
    size: int = 0
    alignment: int = 1
    depth: int = 0
    image: bytes = b""
    has_located: bool = False  # at any depth
    holds_own_block: bool = False  # whether it is or holds an instance of a block that is not the library's

    def lay_out(self) -> None:
        image = bytearray()
        for variable in self.fields.values():
            alignment = 4 if variable.indirect else alignment_of(variable.type)
            variable.offset = 0 if self.kind == "UNION" else aligned(len(image), alignment)
            content = bytes(4) if variable.indirect else variable.image
            image += bytes(max(variable.offset - len(image), 0))
            image += content[len(image) - variable.offset :]
            self.alignment, self.depth = max(self.alignment, alignment), max(self.depth, variable.type.depth + 1)
            inner = innermost(variable.type)
            self.has_located |= bool(variable.direction) or (isinstance(inner, Structure) and inner.has_located)
            self.holds_own_block |= isinstance(inner, Structure) and inner.holds_own_block
        self.size = aligned(max(len(image), 1), self.alignment)
        self.image = bytes(image).ljust(self.size, b"\0")


Type = Scalar | Text | Array | Structure


def aligned(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment


def alignment_of(type: Type) -> int:
    if isinstance(type, Array):
        return alignment_of(type.element)
    return type.size if isinstance(type, Scalar) else 2 if isinstance(type, Text) else type.alignment


def innermost(type: Type) -> Type:
    return innermost(type.element) if isinstance(type, Array) else type


def _integers(names: str, signed: bool) -> list[Scalar]:
    return [
        Scalar(name, "integer", size, -(256**size // 2) * signed, 256**size // (1 + signed) - 1)
        for name, size in zip(names.split(), (1, 2, 4, 8), strict=True)
    ]


BOOL = Scalar("BOOL", "boolean", 1, 0, 1)
SINT, INT, DINT, LINT = SIGNED = _integers("SINT INT DINT LINT", signed=True)
USINT, UINT, UDINT, ULINT = UNSIGNED = _integers("USINT UINT UDINT ULINT", signed=False)
BYTE, WORD, DWORD, LWORD = BIT_STRINGS = _integers("BYTE WORD DWORD LWORD", signed=False)
REAL = Scalar("REAL", "real", 4, -3.4028235677973362e38, 3.4028235677973362e38)  # the last that round to a finite one
LREAL = Scalar("LREAL", "real", 8, -math.inf, math.inf)
TIME = Scalar("TIME", "duration", 8, count=MILLISECOND)
DATE = Scalar("DATE", "date", 8, count=SECOND)
TOD = Scalar("TIME_OF_DAY", "time of day", 8, count=MILLISECOND)
DT = Scalar("DATE_AND_TIME", "moment", 8, count=SECOND)
STRING, CHAR = Text(USUAL_STRING), Text(1)
#: Of literals, which take on the type of what they meet.
ANY_INT = Scalar("ANY_INT", "integer", 8, -(2**64), 2**64)
ANY_REAL = replace(LREAL, name="ANY_REAL")

ELEMENTARY: dict[str, Scalar | Text] = {
    type.name: type for type in (BOOL, *SIGNED, *UNSIGNED, *BIT_STRINGS, REAL, LREAL, TIME, DATE, TOD, DT, STRING)
}
ELEMENTARY |= {f"L{type.name}": replace(type, name=f"L{type.name}", count=1) for type in (TIME, DATE, TOD, DT)}
ELEMENTARY |= {"TOD": TOD, "DT": DT, "LTOD": ELEMENTARY["LTIME_OF_DAY"], "LDT": ELEMENTARY["LDATE_AND_TIME"]}
ELEMENTARY |= {"BIT": BOOL, "WSTRING": STRING, "CHAR": CHAR, "WCHAR": CHAR}


def family_of(type: Type) -> str:
    return type.family if isinstance(type, Scalar) else "string" if isinstance(type, Text) else ""


def smallest_integer(low: int, high: int) -> Scalar:
    candidates = (type for pair in zip(SIGNED, UNSIGNED, strict=True) for type in pair)
    return next((type for type in candidates if type.low <= low and high <= type.high), LINT)


def same(one: Type, other: Type) -> bool:
    """Whether a variable of one type can stand in for one of the other, byte for byte."""
    if isinstance(one, Array) and isinstance(other, Array):
        return (one.low, one.high, one.open) == (other.low, other.high, other.open) and same(one.element, other.element)
    if isinstance(one, Scalar) and isinstance(other, Scalar) and not (one.labels or other.labels):
        return (one.family, one.size, one.low, one.high) == (other.family, other.size, other.low, other.high)
    return one == other
