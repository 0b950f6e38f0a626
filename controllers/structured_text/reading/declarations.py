"""Reading the declarations of variables and types."""

from ..remarks import Token, Wrong
from . import syntax
from .cursor import BOUNDARIES, SECTIONS, unsupported
from .statements import StatementReader
from .syntax import Declaration, TypeName

_QUALIFIERS = ("CONSTANT", "RETAIN", "PERSISTENT", "NON_RETAIN", "PUBLIC", "PRIVATE", "PROTECTED", "INTERNAL")
_ENDINGS = frozenset({"END_VAR", "END_STRUCT", "END_UNION", "END_TYPE", *SECTIONS, *BOUNDARIES})


class DeclarationReader(StatementReader):
    damaged = False  # whether a declaration has been lost to a mistake

    def qualifiers(self) -> frozenset[str]:
        found = set()
        while self.ahead(1).kind not in (":", ",") and (word := self.accept_word(*_QUALIFIERS)):
            found.add(word.key)
        return frozenset(found)

    def section(self) -> list[Declaration]:
        """From VAR, or one of its kin, to END_VAR."""
        opening = self.take()
        if opening.kind in ("VAR_CONFIG", "VAR_ACCESS"):  # they give addresses, and here ports go by their names
            self.skip_to(("END_VAR", ":="))
            if self.token.kind == ":=":
                self.remarks.mistake(self.token, f"an initial value in {opening.kind} is not supported")
                self.skip_to(("END_VAR",))
        return self._declarations(opening, "END_VAR", opening.kind, self.qualifiers())

    def _declarations(
        self, opening: Token, closing: str, section: str, qualifiers: frozenset[str]
    ) -> list[Declaration]:
        found = []
        while self.token.kind not in _ENDINGS and not self._at_statement():
            if self.accept(";"):
                continue
            names: list[Token] = []
            try:
                found += self._declaration(names, section, qualifiers)
                self.semicolon()
            except Wrong as wrong:
                self.damaged |= not names or self.token.line != names[0].line or self.ahead(-1) is names[-1]
                if not found or found[-1].at not in names:
                    found += [Declaration(name, None, None, section) for name in names]
                self.recover(wrong, _ENDINGS | {";"})
        if not self.accept(closing):
            self.remarks.mistake(opening, f"this {opening.key} has no {closing} before line {self.token.line}")
        return found

    def _at_statement(self) -> bool:
        if self.token.kind in ("IF", "CASE", "FOR", "WHILE", "REPEAT"):
            return self.ahead(1).kind not in (":", ",")
        if self.ahead(1).kind not in (":=", "("):
            return False
        count = 2
        while (kind := self.ahead(count).kind) not in _ENDINGS:
            count += 1
        return kind in BOUNDARIES

    def _declaration(self, names: list[Token], section: str, qualifiers: frozenset[str]) -> list[Declaration]:
        if self.token.key != "AT" or self.ahead(1).kind != "address":
            names.append(self.expect("name"))
        while self.accept(","):
            names.append(self.expect("name"))
        address = self.expect("address", "an address, such as %IX0.0") if self.accept_word("AT") else None
        if address and len(names) > 1 and "*" not in address.text:
            raise Wrong(address, "only one variable can be declared at an address")
        self.expect(":", "`:` and a type")
        written = self.type_name()
        if edge := self.accept_word("R_EDGE", "F_EDGE"):
            qualifiers |= {edge.key}
        initial = self._initial(written)
        if address and not names:
            names.append(address)
        return [Declaration(name, written, initial, section, qualifiers, address) for name in names]

    def _initial(self, written: TypeName) -> syntax.Expression | None:
        if self.token.kind == "=":
            raise Wrong(self.token, "an initial value follows `:=`, not `=`")
        return self.initial_value(isinstance(written, syntax.ArrayType)) if self.accept(":=") else None

    def types(self) -> list[Declaration]:
        """From TYPE to END_TYPE."""
        opening, found = self.take(), []
        while self.token.kind != "END_TYPE" and self.token.kind not in BOUNDARIES:
            if self.accept(";"):
                continue
            try:
                self.qualifiers()
                found.append(declaration := Declaration(self.expect("name"), None))
                extends = TypeName(self.expect("name")) if self.accept_word("EXTENDS") else None
                self.expect(":")
                written = self.type_name()
                if isinstance(written, syntax.StructureType):
                    written.extends = extends
                elif extends:
                    raise Wrong(extends.at, "only a STRUCT can extend another")
                declaration.type, declaration.initial = written, self._initial(written)
                if self.token.kind != "END_TYPE" and not isinstance(written, syntax.StructureType):
                    self.semicolon()
            except Wrong as wrong:
                self.recover(wrong, (";", "END_TYPE"))
        if not self.accept("END_TYPE"):
            self.remarks.mistake(opening, f"this TYPE has no END_TYPE before line {self.token.line}")
        return found

    def type_name(self) -> TypeName:
        at = self.token
        with self.nested():
            if self.accept("ARRAY"):
                return self._array_type(at)
            if self.accept("STRUCT") or (self.ahead(1).kind == "name" and self.accept_word("UNION")):
                return syntax.StructureType(at, self._declarations(at, f"END_{at.key}", "VAR", frozenset()))
        if at.kind == "(":
            values = self._enumerated()
            based = self.token.kind == "name" and self.ahead(1).kind != ":"
            return syntax.EnumerationType(at, values, TypeName(self.take()) if based else None)
        self.expect("name", "a type")
        if unsupported(at) and self.token.kind in ("TO", "name", "ARRAY"):
            raise Wrong(at, unsupported(at))
        while self.accept("."):  # a library's name, as in Standard.TON
            at = self.expect("name")
        if at.key in ("STRING", "WSTRING") and (bracket := self.accept("(") or self.accept("[")):
            length = self.expression()
            self.expect(")" if bracket.kind == "(" else "]")
            return syntax.StringType(at, length)
        if self.token.kind != "(":
            return TypeName(at)
        if self.ahead(1).kind == "name" and self.ahead(2).kind in (":=", ",", ")"):
            return syntax.EnumerationType(at, self._enumerated(), TypeName(at))
        self.take()
        span = self._bounds()
        self.expect(")")
        return syntax.SubrangeType(at, span)

    def _bounds(self) -> syntax.Span:
        low = self.expression()
        self.expect("..", "`..` and an upper bound, as in 1..10")
        return low, self.expression()

    def _array_type(self, at: Token) -> TypeName:
        self.expect("[")
        spans = []
        while not spans or self.accept(","):
            self.deepen(len(spans))
            spans.append(None if self.accept("*") else self._bounds())
        self.expect("]")
        self.expect("OF")
        written = self.type_name()
        for span in reversed(spans):
            written = syntax.ArrayType(at, span, written)
        return written

    def _enumerated(self) -> list[tuple[Token, syntax.Expression | None]]:
        self.expect("(")
        values = []
        while not values or (self.accept(",") and self.token.kind != ")"):
            values.append((self.expect("name"), self.expression() if self.accept(":=") else None))
        self.expect(")", "`,` or `)`")
        return values
