"""Reading expressions, and the initial values of arrays and structures."""

from ..remarks import Token, Wrong
from . import syntax
from .cursor import Cursor
from .syntax import Expression

_RANKS = {
    operator: rank
    for rank, operators in enumerate(
        ("OR OR_ELSE", "XOR", "AND & AND_THEN", "= <>", "< > <= >=", "+ -", "* / MOD", "**")
    )
    for operator in operators.split()
}
_LITERALS = ("integer", "real", "string", "temporal", "TRUE", "FALSE")
_ALSO_FUNCTIONS = ("AND", "OR", "XOR", "MOD")


class ExpressionReader(Cursor):
    def expression(self, least_rank: int = 0) -> Expression:
        left = self._unary()
        while (rank := _RANKS.get(self.token.kind, -1)) >= least_rank:
            operator = self.take()
            with self.nested():
                left = syntax.Binary(operator, left, self.expression(rank + 1))
        return left

    def span(self) -> syntax.Span:
        """`low..high`, or one value as both."""
        low = self.expression()
        return low, self.expression() if self.accept("..") else low

    def _unary(self) -> Expression:
        if self.token.kind not in ("-", "+", "NOT"):
            return self.postfixed()
        operator = self.take()
        with self.nested():
            operand = self._unary()
        if operator.kind == "-" and self.token.kind == "**":
            self.remarks.warn(operator, "-x ** y is read as (-x) ** y, and compilers differ on that; add brackets")
        return syntax.Unary(operator, operand)

    def postfixed(self) -> Expression:
        """An operand, with any members, indices and arguments."""
        value, levels = self._operand(), 0
        while isinstance(value, syntax.Name | syntax.Member | syntax.Index | syntax.Call):
            self.deepen(levels := levels + 1)
            if self.accept("."):
                if self.token.kind not in ("name", "integer", "address"):
                    raise self.unexpected("a name")
                value = syntax.Member(self.take(), value)
            elif self.accept("["):
                with self.nested():
                    while True:
                        value = syntax.Index(self.token, value, self.expression())
                        if not self.accept(","):
                            break
                        self.deepen(levels := levels + 1)
                value.closing = self.expect("]")
            elif self.token.kind == "(":
                value = syntax.Call(value.at, value, self.arguments())
            elif self.token.kind == "^":
                raise Wrong(self.token, "`^`: pointers are not supported; for a power, write `**`")
            else:
                break
        return value

    def _operand(self) -> Expression:
        kind = self.token.kind
        if kind == "name" and self.ahead(1).kind == "#":
            return self._prefixed(self.take())
        if kind in ("name", "address") or (kind in _ALSO_FUNCTIONS and self.ahead(1).kind == "("):
            return syntax.Name(self.take())
        if kind in _LITERALS:
            return syntax.Literal(self.take())
        if kind not in ("(", "["):
            raise self.unexpected("a value")
        with self.nested():
            if kind == "[":
                return self._array(self.take(), "]")
            if self.ahead(1).kind == "name" and self.ahead(2).kind == ":=":
                return self._structure()
            opening, values = self.take(), [self.expression()]
            while self.accept(","):
                values.append(self.expression())
            self.expect(")")
            return values[0] if len(values) == 1 else syntax.ArrayValue(opening, [(None, each) for each in values])

    def _prefixed(self, prefix: Token) -> Expression:
        self.take()
        sign = self.accept("-") or self.accept("+")
        if self.token.kind not in (("integer", "real") if sign else (*_LITERALS, "name")):
            raise self.unexpected(f"a value after {prefix.text}#")
        return syntax.Literal(self.take(), prefix, negative=sign is not None and sign.kind == "-")

    def arguments(self) -> list[syntax.Argument]:
        self.expect("(")
        arguments = []
        with self.nested():
            while not self.accept(")"):
                arguments.append(self._argument())
                if self.token.kind != ")":
                    self.expect(",", "`,` or `)`")
        return arguments

    def _argument(self) -> syntax.Argument:
        at = self.token
        negated = at.kind == "NOT" and self.ahead(2).kind == "=>" and bool(self.take())
        if self.token.kind != "name" or self.ahead(1).kind not in (":=", "=>"):
            return syntax.Argument(at, None, self.expression())
        name, arrow = self.take(), self.take()
        value = None if self.token.kind in (",", ")") else self.expression()
        return syntax.Argument(at, name, value, arrow.kind == "=>", negated)

    def initial_value(self, is_array: bool) -> Expression:
        """Older CODESYS writes an array's values with no brackets."""
        if not is_array or (self.token.kind == "name" and self.ahead(1).kind == ";"):
            return self.expression()
        values = self._array(self.token, None)
        (count, first), *others = values.items
        return first if isinstance(first, syntax.ArrayValue) and not count and not others else values

    def _array(self, at: Token, closing: str | None) -> syntax.ArrayValue:
        items = [self._item()]
        while self.accept(",") and self.token.kind != closing:
            items.append(self._item())
        if closing:
            self.expect(closing, f"`,` or `{closing}`")
        return syntax.ArrayValue(at, items)

    def _item(self) -> tuple[Expression | None, Expression | None]:
        if self.token.kind != "integer" or self.ahead(1).kind != "(":
            return None, self.expression()
        count = syntax.Literal(self.take())
        if self.ahead(2).kind == ":=":
            return count, self._operand()
        opening = self.take()
        if self.accept(")"):
            return count, None
        with self.nested():
            return count, self._array(opening, ")")

    def _structure(self) -> Expression:
        at, fields = self.take(), []
        while not self.accept(")"):
            name = self.expect("name")
            self.expect(":=")
            fields.append((name, self.expression()))
            if self.token.kind != ")":
                self.expect(",", "`,` or `)`")
        return syntax.StructureValue(at, fields)
