"""A table's columns, read by name as texts, numbers or times."""

import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from ...core.errors import InputError, quoted, unknown
from ...core.units import standard_unit
from .grids import Row
from .headers import fold as fold
from .headers import stem, without_unit
from .numbers import (
    MISSING,
    Decimal,
    decimal_shown,
    marks_of_nothing,
    parse_number,
    plain_numbers,
    reads_two_ways,
    says_nothing,
    split_unit,
)
from .options import TableOptions
from .time_column import Column, read_times
from .times import Times, UnreadableTime

log = logging.getLogger(__name__)
#: A column's name, or a test of whether a folded header is the one meant.
Wanted = str | Callable[[str], object]

_BOOLEANS = {"true": 1.0, "false": 0.0}
_FOREIGN_LETTER = re.compile(r"[^\W\d_A-Za-z²³º]")
_MOST_LINES_NAMED = 6


@dataclass(frozen=True)
class Note:
    """How something that the file leaves open was taken."""

    line: int
    text: str
    doubtful: bool  # another reading is likely too, or something was left out


@dataclass
class Table:
    path: Path
    header_line: int
    columns: list[str]
    units: list[str]  # from brackets in the header, or from a row of units below it
    rows: list[Row]
    options: TableOptions
    delimiter: str
    title: str = ""  # the text above the header
    code_page: str | None = None  # if one was guessed
    notes: list[Note] = field(default_factory=list)
    aloud: bool = True  # each note is logged, which a command shows on standard error

    @property
    def lines(self) -> list[int]:
        return [line for line, _ in self.rows]

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path}:{self.rows[row][0]}: {message}")

    def say(self, line: int, text: str, doubtful: bool = False) -> None:
        if (note := Note(line, text, doubtful)) not in self.notes:
            self.notes.append(note)
            if self.aloud:
                log.warning("%s: %s:%d: %s", "Warning" if doubtful else "Note", self.path, line, text)

    def matching(self, wanted: Wanted) -> list[str]:
        return [self.columns[place] for place in places_of(self.columns, wanted)]

    def place(self, column: str) -> int:
        places = places_of(self.columns, column)
        if len(places) != 1:
            twice = f"more than one column is named {quoted(column)}; rename one"
            message = twice if places else unknown("column", column, filter(None, self.columns))
            raise InputError(f"{self.path}:{self.header_line}: {message}")
        return places[0]

    def unit(self, column: str) -> str:
        """From the header, from a row of units below it, or from the cells."""
        place = self.place(column)
        cells = (cells[place] for _, cells in self.rows[:100])
        return self.units[place] or next((unit for cell in cells if (unit := split_unit(cell)[1])), "")

    def _cells(self, column: str) -> list[str]:
        place = self.place(column)
        return [cells[place] for _, cells in self.rows]

    def texts(self, column: str) -> list[str]:
        cells = self._cells(column)
        if self.code_page and (foreign := next(filter(_FOREIGN_LETTER.search, cells), None)):
            guess = f"the encoding is taken as {self.code_page}, which gives {quoted(foreign)}"
            self.say(self.rows[cells.index(foreign)][0], f"{guess}; if that is wrong, give --encoding")
            self.code_page = None
        return cells

    def numbers(self, column: str) -> np.ndarray:
        """NaN where a cell is empty or says that it has no value. True and false are 1 and 0."""
        cells = self._cells(column)
        named = {fold(text) for text in self.options.no_value}
        if (numbers := plain_numbers(cells, self._decimal(cells))) is None:
            cells = ["" if fold(cell) in named else cell for cell in cells] if named else cells
            lost = {cell for cell in set(cells) if says_nothing(cell) and cell.lower() not in MISSING}
            self._left_out(column, np.array([cell in lost for cell in cells]))
            cells = self._without_units(column, ["" if cell in lost else cell for cell in cells])
            decimal = self._decimal(cells)
            numbers = np.array([self._number(column, row, cell, decimal) for row, cell in enumerate(cells)])
        marks = [number for text in named if (number := parse_number(text.replace(",", "."), "point")) is not None]
        return np.where(np.isin(numbers, marks), np.nan, numbers)

    def readings(self, column: str) -> np.ndarray:
        """The numbers of a logged measurement, in which one like −9999 means that there was none."""
        numbers = self.numbers(column)
        self._left_out(column, marked := marks_of_nothing(numbers))
        return np.where(marked, np.nan, numbers)

    def _left_out(self, column: str, where: np.ndarray) -> None:
        if rows := np.flatnonzero(where).tolist():
            cells = self._cells(column)
            what = " and ".join(islice(map(quoted, dict.fromkeys(cells[row] for row in rows)), 3))
            lines = listed_lines([self.rows[row][0] for row in rows])
            self.say(self.rows[rows[0]][0], f"{what} in column {quoted(column)} is taken as no value, on {lines}", True)

    def _without_units(self, column: str, cells: list[str]) -> list[str]:
        """A unit in the cells must be the header's, or else be the same in all: 12k beside 950 is no 12."""
        parts, stated = [split_unit(cell) for cell in cells], self.units[self.place(column)]
        first = next((unit for _, unit in parts if unit), "")
        if not first or (first in ("k", "M", "H") and first != stated):  # a multiple, or hexadecimal
            return cells
        if not (stated or first == "%") and any(not unit and re.search("[1-9]", number) for number, unit in parts):
            return cells
        for row, (_, unit) in enumerate(parts):
            if unit and not _same_unit(unit, stated or first):
                where = "its header says" if stated else "earlier rows are in"
                message = f"{quoted(cells[row])} in column {quoted(column)} is in {unit}, but {where} {stated or first}"
                raise self.error(row, f"{message}; units are never converted")
        return [number for number, _ in parts]

    def _number(self, column: str, row: int, cell: str, decimal: Decimal) -> float:
        if (number := _BOOLEANS.get(cell.lower(), parse_number(cell, decimal))) is not None:
            return number
        if parse_number(cell, "comma" if decimal == "point" else "point") is not None:
            advice = f"the other numbers have a decimal {decimal}"
        else:
            advice = f"if it means that there is none, give --no-value {quoted(cell)}"
        raise self.error(row, f"{quoted(cell)} in column {quoted(column)} is not a number; {advice}")

    def _decimal(self, cells: list[str]) -> Decimal:
        if found := self.options.decimal or decimal_shown(cells):
            return found
        doubtful = next((row for row, cell in enumerate(cells) if reads_two_ways(cell)), None)
        if doubtful is None:
            return "point"
        if found := decimal_shown(cell for _, row in self.rows[:1000] for cell in row):
            return found
        if "." in cells[doubtful] and self.delimiter != ";":
            if all(reads_two_ways(cell) or len(cell) <= 3 for cell in cells) and any(map(str.isdigit, cells)):
                taken = f"{quoted(cells[doubtful])} is read with a decimal point"
                self.say(self.rows[doubtful][0], f"{taken}; if it separates thousands, give --decimal comma", True)
            return "point"
        choice = "may hold a decimal mark or a thousands separator; give --decimal point or --decimal comma"
        raise self.error(doubtful, f"{quoted(cells[doubtful])} {choice}")

    def times(self, column: str, clock_column: str | None = None, *, dates_only: bool = False) -> Times:
        """Dates and times, or plain numbers of seconds (or of the unit that the header names).

        `clock_column` holds the time of day, where the file keeps it apart from the date; one with a usual name is
        found unasked. With `dates_only`, plain numbers must be dates, or have their unit named.
        """

        def whole(name: str) -> Column:
            header, unit = self.columns[self.place(name)], self.unit(name)
            header = header if unit in header else f"{header} ({unit})"
            return Column(header, self._cells(name), partial(self.numbers, name))

        def say(row: int, text: str, doubtful: bool) -> None:
            self.say(self.rows[row][0], text, doubtful)

        beside = {name: partial(whole, name) for name in self.columns[:200] if self.columns.count(name) == 1}
        clock = whole(clock_column) if clock_column else None
        try:
            return read_times(whole(column), clock, beside, self.options, dates_only, say)
        except UnreadableTime as error:
            raise self.error(error.place, str(error)) from None


def _same_unit(one: str, other: str) -> bool:
    one, other = (standard_unit(unit).removeprefix("deg") for unit in (one, other))
    return one.lower() == other.lower() and {one[:1], other[:1]} != {"m", "M"}


def listed_lines(lines: Sequence[int]) -> str:
    more = f" and {len(lines) - _MOST_LINES_NAMED} more" * (len(lines) > _MOST_LINES_NAMED)
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_MOST_LINES_NAMED]))}{more}"


class MissingColumns(InputError):
    """No header passes the tests given. The caller knows what they looked for, and can say more."""

    def __init__(self, table: Table) -> None:
        self.place = f"{table.path}:{table.header_line}"
        self.columns = ", ".join(quoted(column) for column in table.columns[:20] if column)
        super().__init__(f"{self.place}: a column is missing; there are {self.columns}")


def places_of(header: Sequence[str], wanted: Wanted) -> list[int]:
    folded = [fold(name) for name in header]
    bare = [without_unit(name) for name in folded]
    if not isinstance(wanted, str):
        return [place for place, name in enumerate(bare) if name and wanted(name)]
    for names, name in (
        (header, wanted.strip()),
        *((each, fold(wanted)) for each in (folded, bare, map(stem, folded))),
    ):
        if places := [place for place, other in enumerate(names) if other == name]:
            return places
    return []
