"""Code for statements, with the count of operations that stops an endless loop."""

from collections.abc import Mapping

from ..model import tree
from ..model.tree import Field, Part, Reference, Statement, Unit, Value, refer
from ..model.types import Scalar, Variable
from ..remarks import Token
from .arithmetic import constant
from .expressions import ExpressionWriter, Written
from .layout import Layout
from .writer import carrier, is_local

_MOST_COST = 2**40
_LEAST_COST = 10  # of one pass of a loop
_MOST_AT_ONCE = 400_000  # a count that costs no more is paid for at its end, and not at each pass
_ENDLESS = "this loop does not end"


class FunctionWriter(ExpressionWriter):
    """When the operations run out, an inner loop gets some grace, so that the stop names the one that is endless.

    `depth` stands for the loops that may be around any call of this unit.
    """

    def __init__(self, unit: Unit, layout: Layout, written: Mapping[Unit, Written], depth: int) -> None:
        super().__init__(unit, layout, written)
        self._depth = depth
        self._jumps = 0  # out of a loop, so far

    def function(self, name: str) -> tuple[str, int]:
        """Its text and its cost. A block's result means nothing."""
        unit = self.unit
        given = ["i32" if each.indirect else carrier(each.type) for each in unit.passed]
        given = given if unit.kind == "FUNCTION" else ["i32"]
        self.emit(*(f"local.get {self.new_local(type)}" for type in given))
        self.write_in_place(unit, {})
        self.emit(*["i32.const 0"] * (unit.kind != "FUNCTION"))
        result, others = carrier(unit.result.type) if unit.result else "i32", self.locals[len(given) :]
        head = f"(func {name} (param {' '.join(given)}) (result {result}) (local {' '.join(others)})"
        return "\n".join([head, *self.code, ")"]), min(self._spent(), _MOST_COST)

    def write_in_place(self, unit: Unit, copies: dict[Variable, int]) -> None:
        """Take the arguments off the stack, run the body, and leave a function's result there."""
        around = self.instance, self.in_library, self.counters, self.registers
        self.in_library, self.counters, self.registers = unit.standard, {}, copies
        if unit.kind != "FUNCTION":
            self.instance = self.new_local("i32")
            self.emit(f"local.set {self.instance}")
            if self.loops:
                self._take_into_registers(unit)
        for parameter in reversed(unit.passed) if unit.kind == "FUNCTION" else ():
            if is_local(parameter):
                self.emit(f"local.set {self.local(parameter)}")
            else:
                with self.held(carrier(parameter.type)) as argument, self.storing(refer(parameter)):
                    self.emit(argument)
        self.emit("block $return")
        self.statements(unit.body)
        self.emit("end")
        if unit.kind == "FUNCTION":
            self.load(refer(unit.result)) if unit.result else self.emit("i32.const 0")
        self.instance, self.in_library, self.counters, self.registers = around

    def _take_into_registers(self, block: Unit) -> None:
        """What a block stores and then reads again need not go by way of the memory, if nothing else can reach it."""
        for variable in block.section("VAR", "VAR_OUTPUT"):
            if variable.written and _can_be_copied(variable):
                self.load(refer(variable))
                self.registers[variable] = self.new_local(carrier(variable.type))
                self.emit(f"local.set {self.registers[variable]}")

    def _spent(self) -> int:
        return len(self.code) + self.surcharge

    def statements(self, statements: list[Statement]) -> None:
        for statement in statements:
            match statement:
                case tree.Assign():
                    self._assign(statement.target, statement.value)
                case tree.If():
                    self._if(statement)
                case tree.Loop():
                    self._loop(statement)
                case tree.Count():
                    self._count(statement)
                case tree.Jump():
                    self._jumps += statement.kind != "CONTINUE"
                    if statement.condition:
                        self.value(statement.condition)
                    self.emit(f"{'br_if' if statement.condition else 'br'} ${statement.kind.lower()}")
                case tree.Run():
                    self._run(statement)
                case tree.Bind():
                    self._bind(statement)
                case tree.Evaluate():
                    self.value(statement.value)
                    self.emit("drop")

    def _assign(self, target: Value, value: Value) -> None:
        if not isinstance(target, Part):
            with self.storing(target):
                return self.value(value)
        whole, shift = target.of, target.shift
        while isinstance(whole, Part):
            whole, shift = whole.of, shift + whole.shift
        assert isinstance(target.type, Scalar) and isinstance(whole.type, Scalar)
        width = carrier(whole.type)
        with self.storing(whole):
            self.value(value)
            self.emit(*["i64.extend_i32_u"] * (width == "i64"), f"{width}.const {shift}", f"{width}.shl")
            self.value(whole)
            self.emit(f"{width}.const {target.type.high << shift}", f"{width}.const -1", f"{width}.xor")
            self.emit(f"{width}.and", f"{width}.or")
            return self.wrap(whole.type)

    def _run(self, run: tree.Run) -> None:
        copies = {}
        for variable, value in run.inputs:
            with self.storing(Field(variable.type, run.instance, variable)):
                self.value(value)
                if self.loops and run.block.kind != "PROGRAM" and _can_be_copied(variable):
                    copies[variable] = self.new_local(carrier(variable.type))
                    self.emit(f"local.tee {copies[variable]}")
        self.address(run.instance)
        self.call(run.block, run.at, copies)

    def _bind(self, bind: tree.Bind) -> None:
        if isinstance(bind.target, Reference):
            self.address(bind.place)
            self.emit(f"local.set {self.local(bind.target.variable)}")
        else:
            offset = self.base(bind.target)
            self.address(bind.place)
            self.emit(f"i32.store offset={offset}")

    def _if(self, statement: tree.If) -> None:
        costs = []

        def branch(body: list[Statement]) -> None:
            before = self._spent()
            self.statements(body)
            costs.append(self._spent() - before)

        self.emit("block")
        for condition, body in statement.branches:
            self.value(condition)
            self.emit("if")
            branch(body)
            self.emit("br 1", "end")
        branch(statement.otherwise)
        self.emit("end")
        self.surcharge -= sum(costs) - max(costs)  # only one of them runs

    def _pass(self, body: list[Statement]) -> None:
        self.emit("block $exit", "loop $again", "block $continue")
        self.loops += 1
        self.statements(body)
        self.loops -= 1
        self.emit("end")

    def _loop(self, loop: tree.Loop) -> None:
        before = self._spent()
        self._pass(loop.body)
        self.statements(loop.tail)
        self.spend(cost := self._cost_since(before), loop.at, _ENDLESS)
        self.emit("br $again", "end", "end")
        self.surcharge -= self._spent() - before - cost  # the last pass is paid for by what is around the loop

    def _count(self, count: tree.Count) -> None:
        numbers, type, before, jumps = count.numbers, count.counter.type, self._spent(), self._jumps
        assert isinstance(type, Scalar)
        width, passes = carrier(type), (numbers[-1] - numbers.start) // numbers.step + 1
        variable, around = count.counter.variable, self.registers
        self.registers = {variable: self.new_local(width)} | around
        with self.storing(count.counter):
            self.emit(constant(type, numbers.start))
        self.counters[variable] = numbers
        self._pass(count.body)
        del self.counters[variable]
        with self.storing(count.counter):
            self.load(count.counter)
            self.emit(constant(type, numbers.step), f"{width}.add")
        cost = self._cost_since(before)
        if not (at_once := jumps == self._jumps and passes * cost <= _MOST_AT_ONCE):
            self.spend(cost, count.at, _ENDLESS)
        self.load(count.counter)
        self.emit(constant(type, numbers[-1] + numbers.step), f"{width}.ne", "br_if $again", "end", "end")
        self.registers = around
        if at_once:
            self.spend(passes * cost, count.at, _ENDLESS)
        self.surcharge -= self._spent() - before - cost

    def _cost_since(self, before: int) -> int:
        return min(max(self._spent() - before, _LEAST_COST), _MOST_COST)

    def spend(self, cost: int, at: Token, cause: str) -> None:
        self.emit("global.get $fuel", f"i64.const {cost}", "i64.sub", "global.set $fuel")
        if not self.in_library:  # its loops are short
            self.emit("global.get $fuel", "i64.const 0", "i64.lt_s", "if", "global.get $fuel", "global.get $grace")
            self.emit(f"i64.const {-self._depth - self.loops}", "i64.mul", "i64.lt_s")
            self.stop_if(at, f"{cause} within the {{:,}} operations that a scan allows", "call $allowance")
            self.emit("end")


def _can_be_copied(variable: Variable) -> bool:
    return variable.storage == "field" and isinstance(variable.type, Scalar) and not variable.addressed
