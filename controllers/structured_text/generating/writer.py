"""Writing one WebAssembly function: its locals, and how variables are reached."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..model.images import encode
from ..model.tree import After, Constant, Element, Field, Reference, Statement, Unit, Value
from ..model.types import Scalar, Text, Type, Variable
from ..remarks import Token
from .layout import CALLER, Layout, Site


def carrier(type: Type) -> str:
    """The WebAssembly type that holds it. A string, an array or a structure is held by its address."""
    if not isinstance(type, Scalar):
        return "i32"
    return ("f" if type.family == "real" else "i") + ("64" if type.size == 8 else "32")


def is_local(variable: Variable) -> bool:
    """Whether it is a WebAssembly local, and so in no memory."""
    is_plain = isinstance(variable.type, Scalar) and not variable.addressed and variable.section != "VAR_OUTPUT"
    return variable.storage == "temporary" and (variable.indirect or is_plain)


class Writer:
    def __init__(self, unit: Unit, layout: Layout) -> None:
        self.unit, self.layout = unit, layout
        self.code: list[str] = []
        self.locals: list[str] = []  # their types, from the first parameter on
        #: Operations that the present stretch of code takes beyond its count of instructions; it may be negative.
        self.surcharge = 0
        self.instance = 0  # the local that holds the address of the block's variables
        self._numbers: dict[Variable, int] = {}
        self._spare: dict[str, list[int]] = {}

    def value(self, value: Value) -> None:
        raise NotImplementedError

    def statements(self, statements: list[Statement]) -> None:
        raise NotImplementedError

    def emit(self, *instructions: str) -> None:
        self.code += instructions

    def new_local(self, type: str) -> int:
        self.locals.append(type)
        return len(self.locals) - 1

    def local(self, variable: Variable) -> int:
        if variable not in self._numbers:
            self._numbers[variable] = self.new_local("i32" if variable.indirect else carrier(variable.type))
        return self._numbers[variable]

    @contextmanager
    def held(self, type: str) -> Iterator[str]:
        """Take the value off the stack; gives the instruction that puts it back, as often as needed."""
        spare = self._spare.setdefault(type, [])
        number = spare.pop() if spare else self.new_local(type)
        self.emit(f"local.set {number}")
        yield f"local.get {number}"
        spare.append(number)

    def stop(self, at: Token, cause: str, *detail: str) -> None:
        self.layout.sites.append(Site(at, cause, self.unit.standard))
        self.emit(f"i32.const {len(self.layout.sites)}", *(detail or ["i64.const 0"]), "call $stop", "unreachable")

    def stop_if(self, at: Token, cause: str, *detail: str) -> None:
        self.emit("if")
        self.stop(at, cause, *detail)
        self.emit("end")

    def note_caller(self, at: Token) -> None:
        self.layout.sites.append(Site(at, "", False))
        self.emit("i32.const 0", f"i32.const {len(self.layout.sites)}", f"i32.store offset={CALLER}")

    def address(self, place: Value) -> None:
        if offset := self.base(place):
            self.emit(f"i32.const {offset}", "i32.add")

    def base(self, place: Value) -> int:
        """Push an address; returns what must still be added to it."""
        match place:
            case Reference(variable=variable):
                if is_local(variable):
                    self.emit(f"local.get {self.local(variable)}")
                    return 0
                if variable.storage != "field":
                    self.emit("i32.const 0")
                    return self.layout.address(variable)
                self.emit(f"local.get {self.instance}")
                if not variable.indirect:
                    return variable.offset
                self.emit(f"i32.load offset={variable.offset}")
            case Field():
                return self.base(place.of) + place.variable.offset
            case Element():
                return self._element(place)
            case Constant():
                type = (
                    Text(len(place.value.encode("utf-16-le", "surrogatepass")) // 2)
                    if isinstance(place.type, Text)
                    else place.type
                )
                self.emit(f"i32.const {self.layout.constant(encode(type, place.value))}")
            case After():
                self.statements(place.statements)
                return self.base(place.value)
            case _:
                self.value(place)
        return 0

    def _element(self, element: Element) -> int:
        offset, index, low, high = self.base(element.of), element.index, element.low, element.high
        if isinstance(index, Constant) and isinstance(low, Constant):
            return offset + (index.value - low.value) * element.type.size
        width = carrier(index.type)
        widen = ["i64.extend_i32_s"] * (width == "i64")

        def bound(value: Value) -> None:
            self.value(value)
            self.emit(*widen)

        self.value(index)
        with self.held(width) as given:
            self.emit(given)
            bound(low)
            self.emit(f"{width}.sub")
            with self.held(width) as place:
                self.emit(place)
                bound(high)
                bound(low)
                self.emit(f"{width}.sub", f"{width}.gt_u")
                span = (
                    f"{low.value}..{high.value}"
                    if isinstance(low, Constant) and isinstance(high, Constant)
                    else "the array"
                )
                self.stop_if(
                    element.at, f"the index {{}} is outside {span}", given, *["i64.extend_i32_s"] * (not widen)
                )
                self.emit(
                    place, *["i32.wrap_i64"] * bool(widen), f"i32.const {element.type.size}", "i32.mul", "i32.add"
                )
        self.surcharge -= 16  # most of that is never run, or is folded away
        return offset

    def load(self, place: Value) -> None:
        if not isinstance(type := place.type, Scalar):
            self.address(place)
        elif isinstance(place, Reference) and is_local(place.variable) and not place.variable.indirect:
            self.emit(f"local.get {self.local(place.variable)}")
        else:
            narrow = f"{8 * type.size}_{'s' if type.signed else 'u'}" * (type.size < 4)
            self.emit(f"{carrier(type)}.load{narrow} offset={self.base(place)}")

    @contextmanager
    def storing(self, place: Value) -> Iterator[None]:
        """Store the value that is pushed meanwhile."""
        type = place.type
        if isinstance(place, Reference) and is_local(place.variable) and not place.variable.indirect:
            yield
            self.emit(f"local.set {self.local(place.variable)}")
        elif isinstance(type, Scalar):
            offset = self.base(place)
            yield
            self.emit(f"{carrier(type)}.store{8 * type.size if type.size < 4 else ''} offset={offset}")
        else:
            self.address(place)
            yield
            self.copy(type)

    def copy(self, type: Type) -> None:
        """From the address on top of the stack to the one below it."""
        if isinstance(type, Text):
            self.emit("call $assign")
        else:
            self.emit(f"i32.const {type.size}", "memory.copy")
            self.surcharge += 50 + type.size // 4
