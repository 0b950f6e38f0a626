"""Stepping through tokens, and finding the way again after a mistake."""

from collections.abc import Container, Iterator
from contextlib import contextmanager

from ....core.errors import quoted
from ..limits import DEEPEST_NESTING
from ..remarks import Remarks, Token, Wrong
from .tokens import KEYWORDS

UNITS = ("FUNCTION", "FUNCTION_BLOCK", "PROGRAM")
SECTIONS = frozenset(word for word in KEYWORDS if word.startswith("VAR"))
#: No statement or declaration reaches past one of these.
BOUNDARIES = frozenset({*UNITS, *(f"END_{unit}" for unit in UNITS), "TYPE", "CONFIGURATION", "VAR_GLOBAL", "end"})

_UNSUPPORTED = {
    word: f"{what} not supported"
    for what, words in {
        "pointers and references are": "POINTER REFERENCE REF_TO REF ADR ADRINST PVOID __NEW __DELETE __ISVALIDREF",
        "classes, methods, properties and interfaces are": "CLASS METHOD PROPERTY INTERFACE EXTENDS IMPLEMENTS THIS "
        "SUPER VAR_INST ABSTRACT",
        "the graphical language SFC (steps, transitions and actions) is": "INITIAL_STEP STEP TRANSITION",
        "the graphical languages LD and FBD are": "NETWORK RUNG _LD_BODY _FBD_BODY",
        "actions are": "ACTION ACTIONS",
        "Instruction List is": "LD LDN CAL",
        "jumps are": "JMP GOTO",
        "namespaces are": "NAMESPACE USING",
        "exceptions are": "__TRY",
        "generic types are": "ANY ANY_NUM ANY_INT ANY_REAL ANY_BIT ANY_STRING ANY_DATE",
    }.items()
    for word in words.split()
}


def unsupported(token: Token) -> str:
    """The refusal of a word that belongs to a part of the language that is left out; or else nothing."""
    return f"{token.key}: {_UNSUPPORTED[token.key]}" if token.key in _UNSUPPORTED else ""


class Cursor:
    def __init__(self, tokens: list[Token], remarks: Remarks) -> None:
        self._tokens, self.remarks = tokens, remarks
        self.place, self.token = 0, tokens[0]
        self._depth = 0

    def take(self) -> Token:
        taken = self.token
        if taken.kind != "end":
            self.place += 1
            self.token = self._tokens[self.place]
        return taken

    def ahead(self, count: int) -> Token:
        return self._tokens[min(self.place + count, len(self._tokens) - 1)]

    def accept(self, kind: str) -> Token | None:
        return self.take() if self.token.kind == kind else None

    def accept_word(self, *words: str) -> Token | None:
        """For words that are keywords only in this place."""
        return self.take() if self.token.kind == "name" and self.token.key in words else None

    def expect(self, kind: str, what: str = "") -> Token:
        if self.token.kind != kind:
            raise self.unexpected(what or ("a name" if kind == "name" else f"`{kind}`"))
        return self.take()

    def unexpected(self, expected: str) -> Wrong:
        found = "the end of the file" if self.token.kind == "end" else quoted(self.token.text)
        reserved = ", which is a keyword" * (expected == "a name" and self.token.kind in KEYWORDS)
        return Wrong(self.token, f"expected {expected}, but found {found}{reserved}")

    def semicolon(self) -> None:
        """One that is missing at the end of a line is noted, and the reading goes on as if it were there."""
        if self.accept(";"):
            return
        last = self.ahead(-1)
        if self.token.line == last.line and self.token.kind not in KEYWORDS and self.token.kind != "end":
            raise self.unexpected("`;`")
        after = Token("", "", last.file, last.line, last.column + len(last.text))
        self.remarks.mistake(after, f"a `;` is missing after {quoted(last.text)}")

    def skip_to(self, kinds: Container[str]) -> None:
        while self.token.kind not in kinds and self.token.kind not in BOUNDARIES:
            self.take()

    def recover(self, wrong: Wrong, kinds: Container[str]) -> None:
        self.remarks.mistake(wrong.at, wrong.message)
        self.skip_to(kinds)

    def deepen(self, levels: int) -> None:
        if self._depth + levels > DEEPEST_NESTING:
            self.remarks.mistake(self.token, f"this is nested too deeply; the limit is {DEEPEST_NESTING} levels")
            self.remarks.finish()

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.deepen(1)
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
