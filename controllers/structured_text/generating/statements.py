"""Code for statements, with the count of operations that stops an endless loop."""

from collections.abc import Mapping

from ..model import tree
from ..model.tree import Part, Reference, Statement, Unit, Value, refer
from ..model.types import Scalar
from ..remarks import Token
from .expressions import ExpressionWriter, Written
from .layout import Layout
from .writer import carrier, is_local

_MOST_COST = 2**40
_LEAST_COST = 10  # of one pass of a loop


class FunctionWriter(ExpressionWriter):
    """When the operations run out, an inner loop gets some grace, so that the stop names the one that is endless.

    `depth` stands for the loops that may be around any call of this unit.
    """

    def __init__(self, unit: Unit, layout: Layout, written: Mapping[Unit, Written], depth: int) -> None:
        super().__init__(unit, layout, written)
        self._depth = depth

    def function(self, name: str) -> tuple[str, int]:
        """Its text and its cost."""
        unit, returned = self.unit, ""
        if unit.kind == "FUNCTION":
            given = [self.local(each) if is_local(each) else self.new_local(carrier(each.type)) for each in unit.passed]
            for parameter, number in zip(unit.passed, given, strict=True):
                if not is_local(parameter):
                    with self.storing(refer(parameter)):
                        self.emit(f"local.get {number}")
        else:
            given = [self.new_local("i32")]
        self.emit("block $return")
        self.statements(unit.body)
        self.emit("end")
        if unit.kind == "FUNCTION":
            returned = f"(result {carrier(unit.result.type) if unit.result else 'i32'})"
            self.load(refer(unit.result)) if unit.result else self.emit("i32.const 0")
        parameters, others = " ".join(self.locals[: len(given)]), " ".join(self.locals[len(given) :])
        head = f"(func {name} (param {parameters}) {returned} (local {others})"
        return "\n".join([head, *self.code, ")"]), min(self._spent(), _MOST_COST)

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
                case tree.Jump():
                    if statement.condition:
                        self.value(statement.condition)
                    self.emit(f"{'br_if' if statement.condition else 'br'} ${statement.kind.lower()}")
                case tree.Run():
                    self.address(statement.instance)
                    self.call(statement.block, statement.at)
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

    def _loop(self, loop: tree.Loop) -> None:
        before = self._spent()
        self.emit("block $exit", "loop $again", "block $continue")
        self._depth += 1
        self.statements(loop.body)
        self._depth -= 1
        self.emit("end")
        self.statements(loop.tail)
        self.spend(cost := min(max(self._spent() - before, _LEAST_COST), _MOST_COST), loop.at, "this loop does not end")
        self.emit("br $again", "end", "end")
        self.surcharge -= self._spent() - before - cost  # the last pass is paid for by what is around the loop

    def spend(self, cost: int, at: Token, cause: str) -> None:
        self.emit("global.get $fuel", f"i64.const {cost}", "i64.sub", "global.set $fuel")
        if not self.unit.standard:  # the library's loops are short
            self.emit("global.get $fuel", "i64.const 0", "i64.lt_s", "if")
            self.emit("global.get $fuel", "global.get $grace", f"i64.const {-self._depth}", "i64.mul", "i64.lt_s")
            self.stop_if(at, f"{cause} within the {{:,}} operations that a scan allows", "call $allowance")
            self.emit("end")
