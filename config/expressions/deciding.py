"""Which parts of an expression decide its value now. Each part is worked out by the same code as in the scan."""

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...controllers.reasons import said
from ...core.tags import Value
from .compiler import Lookup, compile_expression
from .expression import Expression, ScanState
from .syntax import parse

_DISGUISED = re.compile(r"\b([NL])(\d+)\b(\()?")


@dataclass
class Deciding:
    """In the order of the text."""

    slots: list[int] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)
    #: What made the choice, where there was one: "pump.enable is false".
    remarks: list[str] = field(default_factory=list)


class Judge:
    def __init__(self, lookup: Lookup, values: Sequence[Any], scan: ScanState, effort: int) -> None:
        """Once `effort` parts have been worked out, all that the rest read is taken to decide."""
        self._lookup, self._values, self._scan, self._effort = lookup, values, scan, effort

    def deciding(self, expression: Expression) -> Deciding:
        if expression.slot is not None or expression.constant or self._effort <= 0:
            return Deciding([*expression.reads, *expression.reads_previous], list(expression.alarms))
        tree, self._words = parse(expression.text)
        self._expression, self._constants, self._found = expression, dict(expression.constants), Deciding()
        self._known: dict[ast.expr, Value | None] = {}
        self._follow(tree)
        return self._found

    def _text(self, node: ast.expr, mark: str = "") -> str:
        def word(match: re.Match[str]) -> str:
            text = self._words[int(match[2])]
            if match[1] == "L":
                return f'"{text}"' if "'" in text else f"'{text}'"
            return f"{text}(" if match[3] else f"{mark}{text}{mark}"

        plain = re.sub(r"\b(\d+)\.0\b", r"\1", ast.unparse(node)).replace("True", "true").replace("False", "false")
        return _DISGUISED.sub(word, plain)

    def _slot(self, node: ast.expr) -> int | None:
        word = self._words[int(node.id[1:])] if isinstance(node, ast.Name) and node.id[0] == "N" else None
        if word is None or word in self._constants or (word == "dt" and self._expression.timed):
            return None
        return self._lookup(word)[0]

    def _value(self, node: ast.expr) -> Value | None:
        if (slot := self._slot(node)) is not None:
            return self._values[slot]
        if node not in self._known:
            self._effort -= 1
            part = compile_expression(
                self._text(node, "`"), self._lookup, None, self._constants, self._expression.timed
            )
            self._known[node] = part.bind(self._values, self._values, self._scan)()
        return self._known[node]

    def _follow(self, node: ast.expr) -> None:
        if (slot := self._slot(node)) is not None:
            self._found.slots.append(slot)
        elif isinstance(node, ast.Call) and self._function(node) == "alarm":
            self._found.alarms.append(self._text(node.args[0]).strip("'\""))
        elif parts := _parts(node):
            for part in self._chosen(node, parts) if self._effort > 0 else parts:
                self._follow(part)

    def _function(self, node: ast.Call) -> str:
        return self._text(node.func).lower()

    def _chosen(self, node: ast.expr, parts: list[ast.expr]) -> list[ast.expr]:
        function = self._function(node) if isinstance(node, ast.Call) else ""
        if len(parts) == 1 or isinstance(node, ast.Tuple):
            return parts
        if isinstance(node, ast.BoolOp):
            settles = isinstance(node.op, ast.Or)
            if first := next((part for part in parts if self._value(part) is settles), None):
                return self._remark(first)
            bad = [part for part in parts if self._value(part) is None]
            return [each for part in bad or parts for each in self._remark(part)]
        if isinstance(node, ast.IfExp):
            test = self._value(node.test)
            return self._remark(node.test) + ([] if test is None else [node.body if test else node.orelse])
        if function == "fallback":
            return parts[:1] if self._value(parts[0]) is not None else self._remark(parts[0]) + parts[1:]
        if function == "only" and self._value(parts[1]) is not True:
            return self._remark(parts[1])
        single = [part for part in parts if not isinstance(part, ast.Tuple)]
        if (value := self._value(node)) is None:
            return [part for part in single if self._value(part) is None] or parts
        if function in ("min", "max", "clamp"):
            taken = next(part for part in parts if self._value(part) == value)
            if function != "clamp" or taken is not parts[0]:
                self._found.remarks.append(f"{function}() takes {self._text(taken)}")
            return [taken, parts[0]] if function == "clamp" and taken is not parts[0] else [taken]
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult) and value == 0:
            return [part for part in parts if self._value(part) == 0][:1] or parts
        return parts

    def _remark(self, node: ast.expr) -> list[ast.expr]:
        """Of `not x`, it speaks of x. A nested `and` or `or` speaks for itself."""
        while isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            node = node.operand
        if not isinstance(node, ast.BoolOp):
            self._found.remarks.append(f"{self._text(node)} is {said(self._value(node))}")
        return [node]


def _parts(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.Call):
        return node.args
    return [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
