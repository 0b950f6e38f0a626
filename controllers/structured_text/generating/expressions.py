"""Code for values: calls, choices and strings here, and numbers in `arithmetic`."""

from collections.abc import Mapping
from typing import NamedTuple

from ..model.tree import After, Call, Constant, Operation, Part, Unit, Value
from ..model.types import DINT, Scalar, Text, Variable
from ..remarks import Token
from .arithmetic import COMPARISONS, ArithmeticWriter, comparison, constant
from .layout import CLOCK, FAULT, Layout
from .writer import carrier

_SHORT = 400  # instructions: within a loop, such a unit is written out in the place of its call
_OF_STRINGS = {"LEN": "$length", "FIND": "$find", "__CODE": "$code"}
_NEW_STRINGS = {name: f"${name.lower()}" for name in ("LEFT", "RIGHT", "MID", "DELETE", "INSERT", "REPLACE")}
_NEW_STRINGS |= {"__CHARACTER": "$character"}


class Written(NamedTuple):
    """A function that has been written, and can be called."""

    name: str
    cost: int  # operations on its longest way through, apart from its loops, which count their own
    may_stop: bool
    length: int  # instructions


class ExpressionWriter(ArithmeticWriter):
    def __init__(self, unit: Unit, layout: Layout, written: Mapping[Unit, Written]) -> None:
        super().__init__(unit, layout)
        self._written = written
        self.loops = 0  # around the code at hand

    def value(self, value: Value) -> None:
        match value:
            case Operation():
                self._operation(value)
            case Constant(type=Scalar() as type):
                self.emit(constant(type, value.value))
            case Call():
                self._call(value)
            case After():
                self.statements(value.statements)
                self.value(value.value)
            case Part(type=Scalar() as type):
                width = carrier(value.of.type)
                self.value(value.of)
                self.emit(
                    f"{width}.const {value.shift}", f"{width}.shr_u", f"{width}.const {type.high}", f"{width}.and"
                )
                self.emit(*["i32.wrap_i64"] * (width == "i64"))
            case _:
                self.load(value)

    def call(self, callee: Unit, at: Token, copies: dict[Variable, int]) -> None:
        """With its arguments, or its instance's address, on the stack. `copies` are locals that hold its inputs."""
        written = self._written[callee]
        if callee.standard and written.may_stop and not self.in_library:
            self.note_caller(at)
        if self.loops and written.length <= _SHORT and self.layout.spare_instructions >= written.length:
            self.layout.spare_instructions -= written.length
            return self.write_in_place(callee, copies)
        self.emit(f"call {written.name}", *["drop"] * (callee.kind != "FUNCTION"))
        if written.may_stop:
            self.emit("i32.const 0", f"i32.load offset={FAULT}", "if")
            self.leave()
            self.emit("end")
        self.surcharge += written.cost
        return None

    def write_in_place(self, unit: Unit, copies: dict[Variable, int]) -> None:
        raise NotImplementedError

    def _call(self, call: Call) -> None:
        # A result in memory is copied out, as the function may be called again before it is used.
        room = None if isinstance(call.type, Scalar) else f"i32.const {self.layout.reserve(call.type)}"
        self.emit(*filter(None, [room]))
        for parameter, argument in zip(call.function.passed, call.arguments, strict=True):
            self.address(argument) if parameter.indirect else self.value(argument)
        self.call(call.function, call.at, {})
        if room:
            self.copy(call.type)
            self.emit(room)

    def _operation(self, operation: Operation) -> None:
        name, operands = operation.operator, operation.operands
        if name == "CLOCK":
            self.emit("i32.const 0", f"i64.load offset={CLOCK}")
        elif name in ("AND_THEN", "OR_ELSE"):
            self._short_circuit(name == "AND_THEN", *operands)
        elif name in ("SEL", "MUX", "LOOK_UP"):
            self._choose(operation)
        elif isinstance(operation.type, Text) or isinstance(operands[0].type, Text):
            self._string(operation)
        else:
            self.calculate(operation)

    def _short_circuit(self, is_and: bool, left: Value, right: Value) -> None:
        self.value(left)
        start = len(self.code)
        self.value(right)
        if not any(instruction.startswith(("call", "block")) for instruction in self.code[start:]):
            self.emit("i32.and" if is_and else "i32.or")  # it can neither stop nor change anything, so needs no branch
        elif is_and:
            self.code.insert(start, "if (result i32)")
            self.emit("else", "i32.const 0", "end")
        else:
            self.code.insert(start, "if (result i32) i32.const 1 else")
            self.emit("end")

    def _choose(self, operation: Operation) -> None:
        """Only what is chosen is worked out."""
        (key, *choices), result = operation.operands, f"(result {carrier(operation.type)})"
        self.value(key)
        if operation.operator == "SEL":
            self.emit(f"if {result}")
            self.value(choices[1])
            self.emit("else")
            self.value(choices[0])
            return self.emit("end")
        otherwise, numbers = None, [Constant(DINT, number) for number in range(len(choices))]
        if operation.operator == "LOOK_UP":
            otherwise, numbers, choices = (
                choices[0],
                choices[1 : len(choices) // 2 + 1],
                choices[len(choices) // 2 + 1 :],
            )
        with self.held(width := carrier(key.type)) as number:
            self.emit(f"block {result}")
            for wanted, choice in zip(numbers, choices, strict=True):
                self.value(wanted)
                self.emit(number, f"{width}.eq", "if")
                self.value(choice)
                self.emit("br 1", "end")
            if otherwise:
                self.value(otherwise)
            else:
                self.stop(
                    operation.at, f"MUX has no input {{}}, only 0..{len(choices) - 1}", number, "i64.extend_i32_s"
                )
            return self.emit("end")

    def _string(self, operation: Operation) -> None:
        name = operation.operator
        if name == "CONCAT" or name in _NEW_STRINGS:
            self.emit(f"i32.const {self.layout.reserve(operation.type)}", "call $cleared")
        for place, operand in enumerate(operation.operands):
            self.value(operand)
            if name == "CONCAT":
                self.emit("call $append")
            elif name in ("MIN", "MAX", "LIMIT") and place:
                self.emit("call $later" if name == "MAX" or (name, place) == ("LIMIT", 1) else "call $earlier")
        if name in COMPARISONS:
            self.emit("call $compare", "i32.const 0", comparison(name, DINT))
        elif helper := _OF_STRINGS.get(name) or _NEW_STRINGS.get(name):
            self.emit(f"call {helper}")
        elif name == "__REFUSE":
            with self.held("i32") as cause:
                self.stop(operation.at, "", cause, "i64.extend_i32_u")
        self.surcharge += 20
