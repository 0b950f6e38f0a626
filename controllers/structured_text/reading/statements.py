"""Reading statements. After a mistake it goes on with the next one."""

from collections.abc import Callable
from typing import TypeVar

from ..remarks import Remarks, Token, Wrong
from . import syntax
from .cursor import BOUNDARIES, SECTIONS, unsupported
from .expressions import ExpressionReader
from .syntax import Expression, Statement

Head = TypeVar("Head")

_OPENING = frozenset({"IF", "CASE", "FOR", "WHILE", "REPEAT", "EXIT", "CONTINUE", "RETURN"})
_CLOSING = frozenset({"ELSIF", "ELSE", "END_IF", "END_CASE", "END_FOR", "END_WHILE", "UNTIL", "END_REPEAT"})
_FOOTHOLDS = _OPENING | _CLOSING | {";"}
_SIGNS_IN_LABELS = ("#", ".", "..", ",", "-", "+", "*", "/", "(", ")")
_IN_LABELS = frozenset({"name", "integer", "real", "string", "TRUE", "FALSE", *_SIGNS_IN_LABELS})
_MISSPELT = {"ELSEIF": "ELSIF", "ELIF": "ELSIF"} | {word.replace("_", ""): word for word in _CLOSING if "_" in word}


class StatementReader(ExpressionReader):
    def __init__(self, tokens: list[Token], remarks: Remarks) -> None:
        super().__init__(tokens, remarks)
        self._awaited: list[tuple[str, ...]] = []  # what would end each of the lists that are being read

    def statements(self, *endings: str) -> list[Statement]:
        found = []
        self._awaited.append(endings)
        while not self._at_ending("END_CASE" in endings and "ELSE" in endings):
            start = self.place
            try:
                if not self.accept(";"):
                    found.append(self._statement())
            except Wrong as wrong:
                if self.place == start:
                    self.take()
                self.recover(wrong, _FOOTHOLDS)
        self._awaited.pop()
        return found

    def _at_ending(self, in_case: bool) -> bool:
        token = self.token
        if token.kind == "name" and token.key in _MISSPELT and self.ahead(1).kind not in (":=", ".", "["):
            token.kind = _MISSPELT[token.key]
            self.remarks.mistake(token, f"write {token.kind}, not {token.text}")
        if token.kind in _CLOSING:
            return any(token.kind in endings for endings in self._awaited)
        return token.kind in BOUNDARIES or (in_case and self._at_label())

    def _at_label(self) -> bool:
        count = 0
        while self.ahead(count).kind in _IN_LABELS:
            count += 1
        return count > 0 and self.ahead(count).kind == ":"

    def _statement(self) -> Statement:
        token = self.token
        if token.kind in ("EXIT", "CONTINUE", "RETURN"):
            self.take()
            self.semicolon()
            return Statement(token)
        if token.kind in _OPENING:
            readers = {"IF": self._if, "CASE": self._case, "FOR": self._for, "WHILE": self._while}
            with self.nested():
                return readers.get(token.kind, self._repeat)(self.take())
        if token.kind in _CLOSING:
            raise Wrong(token, f"this {token.kind} belongs to no open statement")
        if token.kind in SECTIONS:
            self.skip_to(("END_VAR",))
            self.accept("END_VAR")
            self.remarks.mistake(token, f"{token.kind} must come before the first statement")
            self.remarks.finish()
        if token.kind not in ("name", "address"):
            raise self.unexpected("a statement")
        if unsupported(token) and self.ahead(1).kind not in (":=", "(", "[", ".", "="):
            self.skip_to(())  # what follows is in another language
            raise Wrong(token, unsupported(token))
        statement = self._simple(self.postfixed())
        self.semicolon()
        return statement

    def _simple(self, target: Expression) -> Statement:
        if isinstance(target, syntax.Call):
            return syntax.Invocation(target.at, target)
        if self.token.key in ("S", "R") and self.ahead(1).kind == "=":
            at, _ = self.take(), self.take()
            return syntax.Assignment(at, [target], self.expression())
        if self.token.kind == ";":  # CODESYS calls a block with no arguments so
            return syntax.Invocation(target.at, syntax.Call(target.at, target, []), bare=True)
        if self.token.kind in ("=", "+=", "-=", "*=", "/="):
            example = "x := 1" if self.token.kind == "=" else f"x := x {self.token.kind[0]} 1"
            raise Wrong(self.token, f"`{self.token.kind}` does not assign; write `:=`, as in {example}")
        if self.token.kind == ":":
            raise Wrong(self.token, "expected `:=`; labels and jumps are not supported, and variables belong in VAR")
        if self.token.key == "REF":
            raise Wrong(self.token, unsupported(self.token))
        at, targets, value = self.expect(":="), [target], self.expression()
        while self.accept(":="):
            self.deepen(len(targets))
            targets.append(value)
            value = self.expression()
        return syntax.Assignment(at, targets, value)

    def _head(self, read: Callable[[], Head], keyword: str) -> Head | None:
        """What stands between two keywords. Whatever is wrong with it, the statements below are still read."""
        try:
            head = read()
            if self.token.kind == ":=":
                raise Wrong(self.token, "`:=` assigns; to compare, write `=`")
            if self.token.kind != keyword and self.token.line > self.ahead(-1).line:
                self.remarks.mistake(self.ahead(-1), f"{keyword} is missing after this")
            else:
                self.expect(keyword)
        except Wrong as wrong:
            self.recover(wrong, _FOOTHOLDS | {keyword})
            self.accept(keyword)
            return None
        return head

    def _close(self, opening: Token, keyword: str) -> bool:
        if not (closed := self.accept(keyword)):
            found = self.token
            before = "the end of the file" if found.kind == "end" else f"the {found.key} on line {found.line}"
            self.remarks.mistake(opening, f"this {opening.kind} has no {keyword} before {before}")
        return closed is not None

    def _if(self, at: Token) -> Statement:
        branches = []
        while not branches or self.accept("ELSIF"):
            branches.append((self._head(self.expression, "THEN"), self.statements("ELSIF", "ELSE", "END_IF")))
        otherwise = self.statements("END_IF") if self.accept("ELSE") else []
        self._close(at, "END_IF")
        return syntax.If(at, branches, otherwise)

    def _case(self, at: Token) -> Statement:
        selector, branches = self._head(self.expression, "OF"), []
        while not self._at_ending(in_case=False) and self.token.kind not in _CLOSING:
            labels = self._head(self._labels, ":")
            branches.append((labels or [], self.statements("ELSE", "END_CASE")))
        otherwise = []
        if self.accept("ELSE"):
            self.accept(":")
            otherwise = self.statements("END_CASE")
        self._close(at, "END_CASE")
        return syntax.Case(at, selector, branches, otherwise)

    def _labels(self) -> list[syntax.Span]:
        labels = [self.span()]
        while self.accept(","):
            labels.append(self.span())
        return labels

    def _for(self, at: Token) -> Statement:
        def head() -> tuple[Expression, Expression, Expression, Expression | None]:
            counter = self.postfixed()
            self.expect(":=")
            first = self.expression()
            self.expect("TO")
            return counter, first, self.expression(), self.expression() if self.accept("BY") else None

        statement = syntax.For(at, self._head(head, "DO"), self.statements("END_FOR"))
        self._close(at, "END_FOR")
        return statement

    def _while(self, at: Token) -> Statement:
        statement = syntax.Loop(at, self._head(self.expression, "DO"), self.statements("END_WHILE"))
        self._close(at, "END_WHILE")
        return statement

    def _repeat(self, at: Token) -> Statement:
        def condition() -> Expression:
            until = self.expression()
            self.accept(";")
            return until

        body = self.statements("UNTIL", "END_REPEAT")
        if self._close(at, "UNTIL"):
            return syntax.Loop(at, self._head(condition, "END_REPEAT"), body)
        self.accept("END_REPEAT")
        return syntax.Loop(at, None, body)
