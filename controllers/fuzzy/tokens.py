"""From FCL text to tokens, and a cursor over them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...core.errors import FileMistakes, Mistake, quoted

DEEPEST = 40
_TOKEN = re.compile(
    r"""(?P<skip>[\s\ufeff\u200b]+|\(\*.*?\*\)|/\*.*?\*/|(?://|\#)[^\n]*)
    |(?P<unclosed>\(\*|/\*)
    |(?P<number>(?:[0-9]+(?:_[0-9]+)*(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\w))
    |(?P<name>\w+(?:\.\w+)*)
    |(?P<sign>:=|\.\.|\*\*|.)""",
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    kind: str  # number, name, sign or end
    text: str
    word: str  # in capitals, since FCL ignores case
    line: int


class Tokens:
    def __init__(self, text: str, file: str) -> None:
        self.file, self.place, self._depth = file, 0, 0
        self._tokens: list[Token] = []
        line = 1
        for match in _TOKEN.finditer(re.sub(r"\r\n?", "\n", text).replace("−", "-")):
            kind, found = match.lastgroup or "", match[0]
            if kind == "skip":
                line += found.count("\n")
            elif kind == "unclosed":
                raise self.error("this comment is never closed", line)
            else:
                self._tokens.append(Token(kind, found, found.upper(), line))
        self._tokens.append(Token("end", "", "", self._tokens[-1].line if self._tokens else 1))
        self.next = self._tokens[0]

    def go_to(self, place: int) -> None:
        self.place = min(place, len(self._tokens) - 1)
        self.next = self._tokens[self.place]

    def peek(self, ahead: int) -> Token:
        return self._tokens[min(self.place + ahead, len(self._tokens) - 1)]

    def take(self) -> Token:
        token = self.next
        self.go_to(self.place + 1)
        return token

    def accept(self, *words: str) -> Token | None:
        return self.take() if self.next.word in words else None

    def expect(self, *words: str) -> Token:
        if self.next.word not in words:
            raise self.unexpected(" or ".join(word if word[0].isalpha() else f"`{word}`" for word in words))
        return self.take()

    def name(self, what: str) -> Token:
        if self.next.kind != "name":
            raise self.unexpected(what)
        return self.take()

    def at_number(self) -> bool:
        token = self.peek(1) if self.next.word in ("+", "-") else self.next
        return token.kind == "number" or token.word in ("INF", "NAN")

    def number(self) -> float:
        if not self.at_number():
            raise self.unexpected("a number")
        sign = self.accept("+", "-")
        return float((sign.text if sign else "") + self.take().text)

    def text_since(self, place: int) -> str:
        text = " ".join(token.text for token in self._tokens[place : self.place])
        return text.replace("( ", "(").replace(" )", ")").replace(" ,", ",")

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self._depth >= DEEPEST:
            raise self.error(f"this is nested more than {DEEPEST} deep")
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def unexpected(self, wanted: str) -> FileMistakes:
        found = "the end of the file" if self.next.kind == "end" else quoted(self.next.text)
        return self.error(f"expected {wanted}, but found {found}")

    def error(self, message: str, line: int | None = None) -> FileMistakes:
        return FileMistakes([Mistake(self.file, line or self.next.line, "", message)])
