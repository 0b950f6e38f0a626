"""Mistakes and warnings about Structured Text, each with its file, line and column."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from ...core.errors import MOST_MISTAKES_SHOWN, InputError

MOST_MISTAKES = 100  # after these, the rest of the text is not read


@dataclass(slots=True, eq=False)
class Token:
    """A word or sign of the source. It also stands for its place there."""

    kind: str  # a keyword or a sign is its own kind; the other kinds are in lower case
    text: str
    file: str
    line: int
    column: int

    @property
    def key(self) -> str:
        """Names are the same in any letter case."""
        return self.text.upper()

    def spelt(self, text: str) -> "Token":
        """Another name at the same place."""
        return Token("name", text, self.file, self.line, self.column)


class Remark(NamedTuple):
    file: str
    line: int
    column: int
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.message}"


class SourceMistakes(InputError):
    """Every mistake that was found in a set of files."""

    def __init__(self, mistakes: list[Remark]) -> None:
        self.mistakes = sorted(mistakes)
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        lines = [str(mistake) for mistake in self.mistakes[:MOST_MISTAKES_SHOWN]]
        if rest := len(self.mistakes) - len(lines):
            lines.append(f"and {'at least ' * (len(self.mistakes) >= MOST_MISTAKES)}{rest} more")
        return "\n".join(lines)


class CannotRunAlone(InputError):
    """A block that has no mistake in it, but that only other Structured Text can call."""


class Wrong(Exception):
    """A mistake that ends the work on one statement or declaration. With no message, it follows from an earlier one."""

    def __init__(self, at: Token, message: str = "") -> None:
        super().__init__(message)
        self.at, self.message = at, message


class Remarks:
    def __init__(self) -> None:
        self._mistakes: dict[tuple[str, int, int], Remark] = {}  # the first at each place says it best
        self.warnings: dict[Remark, None] = {}

    def mistake(self, at: Token, message: str) -> None:
        if message:
            self._mistakes.setdefault((at.file, at.line, at.column), Remark(at.file, at.line, at.column, message))
        if len(self._mistakes) >= MOST_MISTAKES:
            self.finish()

    def warn(self, at: Token, message: str) -> None:
        self.warnings[Remark(at.file, at.line, at.column, f"warning: {message}")] = None

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Note a mistake, and carry on after it."""
        try:
            yield
        except Wrong as wrong:
            self.mistake(wrong.at, wrong.message)

    def finish(self) -> None:
        if self._mistakes:
            raise SourceMistakes(list(self._mistakes.values()))
