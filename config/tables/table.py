"""Finding the header and the data among a file's rows, and reading columns by name."""

import contextlib
import gc
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from ...core.errors import InputError, quoted, unknown
from .grids import Grid, Row, grids
from .numbers import MISSING, Decimal, decimal_shown, parse_number, plain_numbers, reads_two_ways
from .options import TableOptions
from .times import SPREADSHEET_EPOCH, Times, UnreadableTime, looks_like_time, parse_times

ROWS_SEARCHED_FOR_HEADER = 60
#: A column's name, or a test of whether a folded header is the one meant.
Wanted = str | Callable[[str], object]

_UNIT = re.compile(r"\s*(?:\((.*)\)|\[(.*)\]|,\s*(\S+))$")
_SUMMARY = re.compile(r"(grand |sub)?totals?|sum|summe|gesamt|average|avg|mean|min|max|count|итого|всего|разом")
_SECONDS_IN = {
    name: seconds
    for seconds, names in (
        (1e-6, "us μs microsecond microseconds"),
        (1e-3, "ms msec millis millisecond milliseconds мс"),
        (1, "s sec secs second seconds sek с сек"),
        (60, "min mins minute minutes minuten мин хв"),
        (3600, "h hr hrs hour hours std stunden ч год"),
        (86400, "d day days"),
    )
    for name in names.split()
}
_TIME_IN = re.compile(r"(?:t|time|elapsed|elapsed.time|zeit)[ _/](?:in.)?(\w+)|(millis|\w*seconds|minutes|hours)")
_BLANKS = ("", "-", "--", "---", "—", "–")  # no value, but also no unit
_BOOLEANS = {"true": 1.0, "false": 0.0}


def fold(name: str) -> str:
    """A header without its letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("# ")


@dataclass
class Table:
    path: Path
    header_line: int
    columns: list[str]
    units: list[str]  # from brackets in the header, or from a row of units below it
    rows: list[Row]
    options: TableOptions
    delimiter: str

    @property
    def lines(self) -> list[int]:
        return [line for line, _ in self.rows]

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path}:{self.rows[row][0]}: {message}")

    def matching(self, wanted: Wanted) -> list[str]:
        return [self.columns[place] for place in _places(self.columns, wanted)]

    def place(self, column: str) -> int:
        places = _places(self.columns, column)
        if len(places) != 1:
            twice = f"more than one column is named {quoted(column)}; rename one"
            message = twice if places else unknown("column", column, filter(None, self.columns))
            raise InputError(f"{self.path}:{self.header_line}: {message}")
        return places[0]

    def unit(self, column: str) -> str:
        return self.units[self.place(column)]

    def texts(self, column: str) -> list[str]:
        place = self.place(column)
        return [cells[place] for _, cells in self.rows]

    def numbers(self, column: str) -> np.ndarray:
        """NaN where a cell is empty or says that it has no value. True and false are 1 and 0."""
        cells, unit = self.texts(column), self.unit(column)
        decimal = self._decimal(cells)
        if (plain := plain_numbers(cells, decimal)) is not None:
            return plain
        numbers = [parse_number(cell, decimal) for cell in cells]
        for row in (row for row, number in enumerate(numbers) if number is None):
            bare = cells[row].removesuffix(unit or "%").strip()
            numbers[row] = _BOOLEANS.get(bare.lower(), parse_number(bare, decimal) if bare else None)
            if numbers[row] is None:
                other = parse_number(bare, "comma" if decimal == "point" else "point") is not None
                hint = f"; the other numbers have a decimal {decimal}" if other else ""
                raise self.error(row, f"{quoted(cells[row])} in column {quoted(column)} is not a number{hint}")
        return np.array(numbers, dtype=float)

    def _decimal(self, cells: list[str]) -> Decimal:
        if found := self.options.decimal or decimal_shown(cells):
            return found
        doubtful = next((row for row, cell in enumerate(cells) if reads_two_ways(cell)), None)
        if doubtful is None:
            return "point"
        if found := decimal_shown(cell for _, row in self.rows[:1000] for cell in row):
            return found
        if "." in cells[doubtful] and self.delimiter != ";":
            return "point"
        choice = "may hold a decimal mark or a thousands separator; give --decimal point or --decimal comma"
        raise self.error(doubtful, f"{quoted(cells[doubtful])} {choice}")

    def times(self, column: str, clock_column: str | None = None, *, dates_only: bool = False) -> Times:
        """Dates and times, or plain numbers of seconds (or of the unit that the header names).

        `clock_column` holds the time of day, where the file keeps it apart from the date. With `dates_only`, plain
        numbers must be spreadsheet days or Unix time.
        """
        cells = self.texts(column)
        if "" in cells:
            raise self.error(cells.index(""), f"there is no time in column {quoted(column)}")
        if clock_column:
            days = (cell.removesuffix("T00:00:00") for cell in cells)
            cells = [f"{day} {clock}" for day, clock in zip(days, self.texts(clock_column), strict=True)]
        elif parse_number(cells[0], "point") is not None or parse_number(cells[0], "comma") is not None:
            return self._numeric_times(column, dates_only)
        try:
            return parse_times(cells, self.options.date_order)
        except UnreadableTime as error:
            raise self.error(error.place, str(error)) from None

    def _numeric_times(self, column: str, dates_only: bool) -> Times:
        numbers, unit = self.numbers(column), fold(self.unit(column)).rstrip(".")
        if not unit and (named := _TIME_IN.fullmatch(fold(self.columns[self.place(column)]))):
            unit = named[1] or named[2]
        if np.isnan(numbers).any():
            raise self.error(int(np.isnan(numbers).argmax()), f"there is no time in column {quoted(column)}")
        low, high = numbers.min(), numbers.max()
        if max(-low, high) > 1e19:
            raise self.error(int(np.abs(numbers).argmax()), f"this time in column {quoted(column)} is too large")
        for scale in (1.0, 1e3, 1e6, 1e9):
            if low >= 5e8 * scale and high < 5e9 * scale:
                return Times(numbers / scale, True, 0.0)
        # Seconds do not come in steps this small, nor start this late.
        like_days = len(numbers) > 1 and 0 < np.median(np.diff(numbers)) < 0.05
        if low >= 20_000 and high < 80_000 and _SECONDS_IN.get(unit, 86400) == 86400 and (dates_only or like_days):
            seconds = numbers * 86400 + SPREADSHEET_EPOCH
            whole = np.round(seconds)  # a spreadsheet's days are rounded
            return Times(whole if np.abs(seconds - whole).max() < 0.05 else np.round(seconds, 3), True)
        if dates_only and unit not in _SECONDS_IN:
            advice = f"write dates, or name the unit in the header, like `{column} (h)`"
            raise self.error(0, f"column {quoted(column)} holds plain numbers; {advice}")
        return Times(numbers * _SECONDS_IN.get(unit, 1))


def read_table(
    path: Path, wanted: Sequence[Wanted] = (), options: TableOptions | None = None, *, numeric: bool = True
) -> Table:
    """The table whose header has the `wanted` columns.

    If `numeric`, the data starts at the first row with a number or a time in one of those columns.
    """
    options, wanted = options or TableOptions(), list(dict.fromkeys(wanted))
    nearest: tuple[tuple[int, int], Grid, Row] | None = None
    for rivals in grids(path, options):
        found = [(*header, grid) for grid in rivals if (header := _find_header(grid, wanted))]
        complete = [(score, row, grid) for score, row, grid in found if score[0] == len(wanted)]
        if len(complete) > 1 and complete[0][2].sheet:
            names = ", ".join(quoted(grid.sheet) for *_, grid in complete)
            raise InputError(f"{path}: more than one sheet could be meant ({names}); give --sheet")
        if complete:
            # Nearly any text splits at spaces, so that reading is the last resort.
            proper = [each for each in complete if each[2].delimiter != " " and each[0][1] > 1]
            _, row, grid = max(proper or complete, key=lambda each: each[0])
            return _table(path, grid, row, wanted, options, numeric)
        for score, row, grid in found:
            if (grid.delimiter != " " or score[0]) and (nearest is None or score > nearest[0]):
                nearest = (score, grid, row)
    if nearest is None:
        raise InputError(f"{path}:1: there is no row of column names")
    _, grid, row = nearest
    table = Table(path, row[0], row[1], [], [], options, grid.delimiter)
    for column in wanted:
        if isinstance(column, str):
            table.place(column)
    raise MissingColumns(table)


class MissingColumns(InputError):
    """No header passes the tests given. The caller knows what they looked for, and can say more."""

    def __init__(self, table: Table) -> None:
        self.place = f"{table.path}:{table.header_line}"
        self.columns = ", ".join(quoted(column) for column in table.columns[:20] if column)
        super().__init__(f"{self.place}: a column is missing; there are {self.columns}")


def _places(header: Sequence[str], wanted: Wanted) -> list[int]:
    folded = [fold(name) for name in header]
    bare = [_UNIT.sub("", name) for name in folded]
    if not isinstance(wanted, str):
        return [place for place, name in enumerate(bare) if name and wanted(name)]
    for names, name in ((header, wanted.strip()), (folded, fold(wanted)), (bare, fold(wanted))):
        if places := [place for place, other in enumerate(names) if other == name]:
            return places
    return []


def _is_data(cell: str) -> bool:
    if cell.lower() in MISSING:
        return False
    return looks_like_time(cell) or any(parse_number(cell, mark) is not None for mark in ("point", "comma"))


def _find_header(grid: Grid, wanted: Sequence[Wanted]) -> tuple[tuple[int, int], Row] | None:
    """The row with most of the wanted names, and then with most names, and those two counts."""
    best = None
    for row in islice((row for row in grid.rows() if any(row[1])), ROWS_SEARCHED_FOR_HEADER):
        cells = [cell[:200] for cell in row[1][:5000]]
        names = sum(bool(cell) and cell.lower() not in MISSING and not _is_data(cell) for cell in cells)
        if not wanted and names < sum(map(bool, cells)):
            continue
        found = sum(bool(_places(cells, column)) for column in wanted) if names else 0
        found = min(found, names)  # a line that was not split is not a header, though it holds every name
        if names and (best is None or (found, names) > best[0]):
            best = ((found, names), row)
        if names > 1 and wanted and found == len(wanted):
            break
    return best


@contextlib.contextmanager
def _without_collections() -> Iterator[None]:
    """Rows hold no cycles, yet the collector would walk them all again and again while they are made."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@_without_collections()
def _table(
    path: Path, grid: Grid, header: Row, wanted: Sequence[Wanted], options: TableOptions, numeric: bool
) -> Table:
    header_line, columns = header
    width = len(columns)
    units = [next(filter(None, match.groups()), "") if (match := _UNIT.search(name)) else "" for name in columns]
    keys = [place for column in wanted for place in _places(columns, column)] or range(width)
    rows: list[Row] = []
    for line, cells in grid.rows():
        if line <= header_line or not any(cells) or cells == columns or _is_remark(cells[0]):
            continue
        if any(cells[width:]):
            cause = "; with decimal commas, separate the cells with semicolons" * (grid.delimiter == ",")
            if rows or not numeric or any(_is_data(cells[key]) for key in keys):
                raise InputError(f"{path}:{line}: this row has more cells than the header's {width}{cause}")
            continue
        cells += [""] * (width - len(cells))
        if numeric and not rows and not any(_is_data(cells[key]) for key in keys):
            if all(len(cell) <= 12 for cell in cells) and not all(cells[key].lower() in MISSING for key in keys):
                units = [unit or cell.strip("()[]") for unit, cell in zip(units, cells, strict=False)]
            if any(cells[key].lower() not in MISSING for key in keys):
                continue
            if all(cells[key] in _BLANKS for key in keys) and not any(map(_is_data, cells)):
                continue
        rows.append((line, cells))
    while numeric and rows and any(_SUMMARY.fullmatch(fold(cell).rstrip(":")) for cell in rows[-1][1]):
        rows.pop()
    if not rows:
        raise InputError(f"{path}:{header_line}: there are no rows of data below the header")
    return Table(path, header_line, columns, units, rows, options, grid.delimiter)


def _is_remark(first_cell: str) -> bool:
    return first_cell.startswith(("#", "```")) and first_cell.lower() not in MISSING
