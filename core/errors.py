"""Errors that are the user's to correct, as opposed to our own faults."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

MOST_MISTAKES_SHOWN = 40
_MOST_NAMES_COMPARED = 3000


class InputError(ValueError):
    """Bad input. The message names the cause; the command line prints it and exits with 2."""


class Refused(InputError):
    """A command that was not carried out. Nothing has changed."""


class BlockStopped(Exception):
    """A block cannot go on, for a cause that the message gives in the user's terms."""


@dataclass(frozen=True)
class Mistake:
    file: str
    line: int
    key: str
    message: str

    def __str__(self) -> str:
        return ": ".join(part for part in (f"{self.file}:{self.line}", self.key, self.message) if part)


class FileMistakes(InputError):
    """Every mistake found in a file, or in those that it names."""

    def __init__(self, mistakes: Iterable[Mistake]) -> None:
        self.mistakes = sorted(dict.fromkeys(mistakes), key=lambda mistake: (mistake.file, mistake.line))
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        lines = [str(mistake) for mistake in self.mistakes[:MOST_MISTAKES_SHOWN]]
        if len(self.mistakes) > len(lines):
            lines.append(f"and {len(self.mistakes) - len(lines)} more")
        return "\n".join(lines)


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not known, with the likely correction."""
    by_lower_case = {choice.lower(): choice for choice in islice(known, _MOST_NAMES_COMPARED)}
    message = f"unknown {what} {quoted(name)}"
    if close := get_close_matches(str(name).lower()[:120], by_lower_case, n=1, cutoff=0.7):
        return f"{message}; did you mean {by_lower_case[close[0]]!r}?"
    if 0 < len(by_lower_case) <= 16:
        return f"{message}; choose from {', '.join(by_lower_case.values())}"
    return message
