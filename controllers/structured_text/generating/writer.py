"""Writing one WebAssembly function: its locals, and how variables are reached."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..model.images import encode
from ..model.tree import After, Constant, Element, Field, Operation, Reference, Statement, Unit, Value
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
        self.counters: dict[Variable, range] = {}  # of the counts under way
        self.registers: dict[Variable, int] = {}  # locals that hold a copy of what is stored in these variables
        self.in_library = unit.standard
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
        self.layout.sites.append(Site(at, cause, self.in_library))
        self.emit(f"i32.const {len(self.layout.sites)}", *(detail or ["i64.const 0"]), "call $stop")
        self.leave()

    def leave(self) -> None:
        """After a stop, each function returns at once. A trap would do that too, but by way of a signal handler."""
        self.emit(f"{carrier(self.unit.result.type) if self.unit.result else 'i32'}.const 0", "return")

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
        width, known = carrier(index.type), self._reach(index)
        is_fixed = isinstance(low, Constant) and isinstance(high, Constant)
        span = (low.value, high.value) if isinstance(low, Constant) and isinstance(high, Constant) else (0, -1)
        self.value(index)
        if not (known and span[0] <= known[0] and known[1] <= span[1]):
            widen = ["i64.extend_i32_s"]
            with self.held(width) as given:
                self.emit(given)
                for bound in (low, high, low):  # as unsigned numbers: index - low > high - low
                    self.value(bound)
                    self.emit(*widen * (width == "i64"), *[f"{width}.sub"] * (bound is low))
                self.emit(f"{width}.gt_u")
                cause = f"the index {{}} is outside {f'{span[0]}..{span[1]}' if is_fixed else 'the array'}"
                self.stop_if(element.at, cause, given, *widen * (width == "i32"))
                self.emit(given)
            self.surcharge -= 14  # most of that is never run, or is folded away
        self.emit(*["i32.wrap_i64"] * (width == "i64"))
        self.value(low)
        self.emit("i32.sub", f"i32.const {element.type.size}", "i32.mul", "i32.add")
        return offset

    def _reach(self, value: Value) -> tuple[int, int] | None:
        """The least and the most that an index can be, if it is made of constants and the counters of counts."""
        if isinstance(value, Constant):
            return value.value, value.value
        if isinstance(value, Reference) and value.variable in self.counters:
            numbers = self.counters[value.variable]
            return min(numbers[0], numbers[-1]), max(numbers[0], numbers[-1])
        if not isinstance(value, Operation) or value.operator not in ("CONVERT", "+", "-"):
            return None
        first, last = (
            self._reach(value.operands[0]),
            (0, 0) if len(value.operands) == 1 else self._reach(value.operands[1]),
        )
        if not (first and last and isinstance(type := value.type, Scalar) and type.family == "integer"):
            return None
        low, high = (
            (first[0] - last[1], first[1] - last[0])
            if value.operator == "-"
            else (first[0] + last[0], first[1] + last[1])
        )
        return (low, high) if type.plain.low <= low and high <= type.plain.high else None

    def load(self, place: Value) -> None:
        if not isinstance(type := place.type, Scalar):
            self.address(place)
        elif isinstance(place, Reference) and place.variable in self.registers:
            self.emit(f"local.get {self.registers[place.variable]}")
        elif isinstance(place, Reference) and is_local(place.variable) and not place.variable.indirect:
            self.emit(f"local.get {self.local(place.variable)}")
        else:
            narrow = f"{8 * type.size}_{'s' if type.signed else 'u'}" * (type.size < 4)
            self.emit(f"{carrier(type)}.load{narrow} offset={self.base(place)}")

    @contextmanager
    def storing(self, place: Value) -> Iterator[None]:
        """Store the value that is pushed meanwhile."""
        type, register = place.type, self.registers.get(place.variable) if isinstance(place, Reference) else None
        tee = [] if register is None else [f"local.tee {register}"]
        if isinstance(place, Reference) and is_local(place.variable) and not place.variable.indirect:
            yield
            self.emit(*tee, f"local.set {self.local(place.variable)}")
        elif isinstance(type, Scalar):
            offset = self.base(place)
            yield
            self.emit(*tee, f"{carrier(type)}.store{8 * type.size if type.size < 4 else ''} offset={offset}")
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
