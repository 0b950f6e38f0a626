"""Checking statements. WHILE, REPEAT and any FOR that is not a plain count become one kind of loop; CASE becomes IF."""

from itertools import pairwise

from ..model import tree
from ..model.folding import operate
from ..model.tree import Assign, Constant, Jump, Reference, Statement, Value
from ..model.types import BOOL, Scalar, Text, Variable, family_of
from ..reading import syntax
from ..remarks import Token, Wrong
from .declarations import DeclarationChecker
from .expressions import start_of
from .operations.functions import chain
from .operations.implicit import called, coerce, convert, scalar, settled
from .operations.operators import binary

FALSE, TRUE = Constant(BOOL, 0), Constant(BOOL, 1)


class StatementChecker(DeclarationChecker):
    _loops = 0  # around the statement at hand

    def statements(self, written: list[syntax.Statement]) -> list[Statement]:
        checked = []
        for statement in written:
            try:
                checked += self._statement(statement)
            except Wrong as wrong:
                self.remarks.mistake(wrong.at, wrong.message)
        return checked

    def _statement(self, written: syntax.Statement) -> list[Statement]:
        match written:
            case syntax.Assignment():
                return self._assignment(written)
            case syntax.Invocation():
                return self.invocation(written.call, written.bare)
            case syntax.If():
                branches = [(self._condition(test), self.statements(body)) for test, body in written.branches]
                return [tree.If(branches, self.statements(written.otherwise))]
            case syntax.Case():
                return self._case(written)
            case syntax.For():
                return self._for(written)
            case syntax.Loop():
                condition, body = self._condition(written.condition), self._loop_body(written.body)
                if written.at.kind == "REPEAT":
                    return [tree.Loop(body, [Jump("EXIT", condition)], written.at)]
                return [tree.Loop([Jump("EXIT", operate(BOOL, "NOT", [condition], written.at)), *body], [], written.at)]
        if written.at.kind != "RETURN" and not self._loops:
            raise Wrong(written.at, f"{written.at.kind} belongs in a loop; RETURN leaves a block or a function")
        return [Jump(written.at.kind)]

    def _assignment(self, written: syntax.Assignment) -> list[Statement]:
        targets = [(self.target(target), _name_of(target)) for target in reversed(written.targets)]
        value, at = self.value(written.value, targets[0][0].type), start_of(written.value)
        if written.at.kind != ":=":
            setting = self.assign(targets[0][0], TRUE if written.at.key == "S" else FALSE, at, targets[0][1])
            return [tree.If([(coerce(self, value, BOOL, at, f"what follows {written.at.key}="), [setting])], [])]
        statements = []
        for target, name in targets:
            statements.append(self.assign(target, value, at, name))
            value = target
        return statements

    def _condition(self, written: syntax.Expression | None) -> Value:
        with self.remarks.noting():
            if written:
                value = self.value(written, BOOL)
                if family_of(value.type) in ("integer", "real") and not isinstance(value, Constant):
                    raise Wrong(
                        start_of(written), f"a condition must be a BOOL, not {called(value)}; compare it, as in x <> 0"
                    )
                return coerce(self, value, BOOL, start_of(written), "a condition")
        return FALSE

    def _loop_body(self, written: list[syntax.Statement]) -> list[Statement]:
        self._loops += 1
        body = self.statements(written)
        self._loops -= 1
        return body

    def _case(self, written: syntax.Case) -> list[Statement]:
        bodies = [self.statements(body) for _, body in written.branches]
        otherwise, at = self.statements(written.otherwise), written.at
        if not written.selector:
            return []
        value = settled(self.value(written.selector), at)
        if family_of(value.type) not in ("integer", "boolean", "string"):
            raise Wrong(start_of(written.selector), f"CASE takes an integer or an enumeration, not {called(value)}")
        selector = self.temporary(value.type, at)
        branches, taken = [], []
        for (labels, _), body in zip(written.branches, bodies, strict=True):
            tests = []
            for label in labels:
                with self.remarks.noting():
                    low, high = self._label_span(label, value)
                    taken.append((low.value, high.value, start_of(label[0])))
                    signs = [("=", low)] if low.value == high.value else [(">=", low), ("<=", high)]
                    parts = [operate(BOOL, sign, [selector, end], at) for sign, end in signs]
                    tests.append(parts[0] if len(parts) == 1 else operate(BOOL, "AND", parts, at))
            steps = [lambda last, test=test: operate(BOOL, "OR", [last, test], at) for test in tests[1:]]
            branches.append((chain(self, tests[0], steps, at) if tests else FALSE, body))
        for (_, high, one), (low, _, other) in pairwise(sorted(taken, key=lambda label: label[:2])):
            if low <= high:
                first, second = sorted((one, other), key=lambda label: (label.line, label.column))
                self.remarks.mistake(second, f"this label overlaps the one on line {first.line}")
        return [Assign(selector, value), tree.If(branches, otherwise)]

    def _label_span(self, label: syntax.Span, selector: Value) -> tuple[Constant, Constant]:
        ends, type = [], selector.type
        for written in dict.fromkeys(label):
            value, at = self.value(written, type), start_of(written)
            if not isinstance(value, Constant):
                raise Wrong(at, "a label must be a constant")
            is_number = isinstance(type, Scalar) and not (
                type.labels and isinstance(value.type, Scalar) and value.type.labels
            )
            ends.append(
                coerce(self, value, type.plain if is_number and isinstance(type, Scalar) else type, at, "this label")
            )
        low, high = ends[0], ends[-1]
        assert isinstance(low, Constant) and isinstance(high, Constant)
        if low.value > high.value or (isinstance(type, Text) and low is not high):
            raise Wrong(start_of(label[0]), "a range of labels must go from a lower number to a higher one")
        return low, high

    def _for(self, written: syntax.For) -> list[Statement]:
        earlier = len(self.writes)
        body, at = self._loop_body(written.body), written.at
        if not written.head:
            return []
        changed = self.writes[earlier:]
        name, first, last, by = written.head
        counter = self.target(name)
        if family_of(counter.type) != "integer":
            raise Wrong(name.at, f"the counter of a FOR must be an integer, not {called(counter)}")
        type = scalar(counter)
        start = self.assign(counter, self.value(first, type), start_of(first), name.at.text)
        end = self._integer(last, type, "the end of a FOR")
        step = self._integer(by, type, "the step of a FOR") if by else Constant(type.plain, 1)
        if isinstance(step, Constant) and not step.value:
            raise Wrong(start_of(by or last), "a FOR with a step of 0 never ends")
        if isinstance(end, Constant) and not type.plain.low <= end.value <= type.plain.high:
            raise Wrong(start_of(last), f"{name.at.text} is {called(counter)}, and so can never reach {end.value}")
        in_range = False
        if isinstance(end, Constant) and isinstance(step, Constant):
            in_range = type.plain.low <= end.value + step.value <= type.plain.high
            if in_range and isinstance(start.value, Constant) and isinstance(counter, Reference):
                numbers = range(start.value.value, end.value + (1 if step.value > 0 else -1), step.value)
                if numbers and _is_private(counter.variable) and counter.variable not in changed:
                    return [tree.Count(counter, numbers, body, at)]

        def past(value: Value, mark: Value, upwards: str, downwards: str) -> Value:
            rising = binary(self, ">=", step, convert(Constant(type.plain, 0), scalar(step), at), at)
            tests = [binary(self, sign, value, mark, at) for sign in (downwards, upwards)]
            return tests[rising.value] if isinstance(rising, Constant) else operate(BOOL, "SEL", [rising, *tests], at)

        before = self.temporary(type, at)
        tail: list[Statement] = [Assign(counter, convert(binary(self, "+", counter, step, at), type, at))]
        if not in_range:
            # The counter may wrap around before it passes the end, as a BYTE that counts to 255 does.
            tail = [Assign(before, counter), *tail, Jump("EXIT", past(counter, before, "<", ">"))]
        return [start, tree.Loop([Jump("EXIT", past(counter, end, ">", "<")), *body], tail, at)]

    def _integer(self, written: syntax.Expression, hint: Scalar, what: str) -> Value:
        value, at = self.value(written, hint), start_of(written)
        if family_of(value.type) != "integer":
            raise Wrong(at, f"{what} must be an integer, not {called(value)}")
        return settled(value, at)


def _is_private(variable: Variable) -> bool:
    """Whether only its own unit's statements can change it."""
    return variable.storage != "global" and not variable.indirect and variable.section != "VAR_INPUT"


def _name_of(target: syntax.Expression) -> str:
    at: Token = target.at if isinstance(target, syntax.Member) and target.at.kind == "name" else start_of(target)
    return f"a value for {at.text}"
