"""Finding the header and the data among a file's rows."""

import contextlib
import gc
import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from ...core.errors import InputError, quoted
from .grids import Grid, Row, grids
from .headers import fold, unit_in
from .numbers import MISSING, parse_number, says_nothing, split_unit
from .options import TableOptions
from .table import MissingColumns, Table, Wanted, listed_lines, places_of
from .times import looks_like_time

ROWS_SEARCHED_FOR_HEADER = 60
_SUMMARY = re.compile(r"(grand |sub)?totals?|sum|summe|gesamt|average|avg|mean|min|max|count|итого|всего|разом")
_NUMBERED = re.compile(r"#\d|# \d+\b")  # as in `#1 pump`
_BLANKS = ("", "-", "--", "---", "—", "–")  # no value, but also no unit


def read_table(
    path: Path,
    wanted: Sequence[Wanted] = (),
    options: TableOptions | None = None,
    *,
    numeric: bool = True,
    content: bytes | None = None,
    aloud: bool = True,
) -> Table:
    """The table whose header has the `wanted` columns.

    If `numeric`, the data starts at the first row with a number or a time in one of those columns. `content` stands in
    for the file's. Unless `aloud`, the caller must show the table's `notes`.
    """
    options, wanted = options or TableOptions(), list(dict.fromkeys(wanted))
    nearest: tuple[tuple[int, int], Grid, Row] | None = None
    for rivals in grids(path, options, content):
        found = [(*header, grid) for grid in rivals if (header := _find_header(grid, wanted))]
        complete = [(score, row, grid) for score, row, grid in found if score[0] == len(wanted)]
        if len(complete) > 1 and complete[0][2].sheet:
            names = ", ".join(quoted(grid.sheet) for *_, grid in complete)
            raise InputError(f"{path}: more than one sheet could be meant ({names}); give --sheet")
        if complete:
            # Nearly any text splits at spaces, so that reading is the last resort.
            proper = [each for each in complete if each[2].delimiter != " " and each[0][1] > 1]
            _, row, grid = max(proper or complete, key=lambda each: each[0])
            return _table(path, grid, row, wanted, options, numeric, aloud)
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


def _is_data(cell: str) -> bool:
    if cell.lower() in MISSING:
        return False
    return looks_like_time(cell) or any(parse_number(cell, mark) is not None for mark in ("point", "comma"))


def _is_filled(cell: str, numeric: bool) -> bool:
    """Whether this could be a cell of data. In a list, an address may be 0x10 or ns=2;s=Pump."""
    if not numeric:
        return bool(re.search(r"\d", cell)) and " " not in cell
    return _is_data(split_unit(cell)[0])


def _is_summary(cells: list[str], first_row: list[str]) -> bool:
    """A row of totals starts with its name, and has no other text. A stream that is called Max is no such row."""
    place, name = next((place, cell) for place, cell in enumerate(cells) if cell)
    if not _SUMMARY.fullmatch(fold(name).rstrip(":")):
        return False
    texts = [cell for cell in cells[place + 1 :] if cell not in _BLANKS and not _is_filled(cell, True)]
    return _is_data(first_row[place]) or not texts


def _adds_up(rows: Sequence[Row]) -> bool:
    """In a list, a point may well be called Total."""

    def holds_sum(cells: Sequence[str]) -> bool:
        *above, last = (parse_number(cell, "point") or 0.0 for cell in cells)
        return len(above) > 1 and last > 100 and math.isclose(sum(above), last)

    return any(map(holds_sum, zip(*(cells for _, cells in rows), strict=False)))


def _find_header(grid: Grid, wanted: Sequence[Wanted]) -> tuple[tuple[int, int], Row] | None:
    """The row with most of the wanted names, and then with most names, and those two counts."""
    best = None
    for row in islice((row for row in grid.rows() if any(row[1])), ROWS_SEARCHED_FOR_HEADER):
        cells = [cell[:200] for cell in row[1][:5000]]
        if grid.delimiter == " ":
            cells = [cell for cell in cells if not cell.startswith(("(", "["))]  # a unit belongs to its name
        names = sum(bool(cell) and cell.lower() not in MISSING and not _is_data(cell) for cell in cells)
        if not wanted and names < sum(map(bool, cells)):
            continue
        found = sum(bool(places_of(cells, column)) for column in wanted) if names else 0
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
    path: Path, grid: Grid, header: Row, wanted: Sequence[Wanted], options: TableOptions, numeric: bool, aloud: bool
) -> Table:
    header_line, columns = header
    width = len(columns)
    units = [unit_in(name[:200]) for name in columns]
    keys = [place for column in wanted for place in places_of(columns, column)] or range(width)
    rows: list[Row] = []
    title: list[str] = []
    remarked: list[int] = []
    for line, cells in grid.rows():
        if line < header_line:
            title += cells
        if line <= header_line or not any(cells) or cells == columns:
            continue
        if cells[0].startswith(("#", "```")) and cells[0].lower() not in MISSING:
            full = any(_is_filled(cells[key], numeric) for key in keys if 0 < key < len(cells))
            full = full and not any(cells[width:])
            bare = cells[0].lstrip("# ")
            struck_out = numeric and _is_data(bare) and (_is_data(rows[-1][1][0]) if rows else bare != "1")
            if struck_out or not (full and _NUMBERED.match(cells[0])):
                remarked += [line] * full
                continue
        if any(cells[width:]):
            cause = "; with decimal commas, separate the cells with semicolons" * (grid.delimiter == ",")
            if rows or not numeric or any(_is_data(cells[key]) for key in keys):
                raise InputError(f"{path}:{line}: this row has more cells than the header's {width}{cause}")
            continue
        cells += [""] * (width - len(cells))
        lost = not rows and all(says_nothing(cells[key]) for key in keys) and any(map(_is_data, cells))
        if numeric and not (rows or lost) and not any(_is_filled(cells[key], True) for key in keys):
            if all(len(cell) <= 12 for cell in cells) and not all(cells[key].lower() in MISSING for key in keys):
                units = [unit or cell.strip("()[]") for unit, cell in zip(units, cells, strict=False)]
            if any(cells[key].lower() not in MISSING for key in keys):
                continue
            if all(cells[key] in _BLANKS for key in keys) and not any(map(_is_data, cells)):
                continue
        rows.append((line, cells))
    summaries = []
    while rows and _is_summary(rows[-1][1], rows[0][1]) and (numeric or _adds_up(rows)):
        summaries.insert(0, rows.pop()[0])
    if not rows:
        raise InputError(f"{path}:{header_line}: there are no rows of data below the header")
    table = Table(path, header_line, columns, units, rows, options, grid.delimiter, " ".join(title), grid.code_page)
    table.aloud = aloud
    if summaries:
        table.say(summaries[0], f"the summary on {listed_lines(summaries)} is left out")
    if remarked:
        table.say(remarked[0], f"# starts a remark, so the data on {listed_lines(remarked)} is left out", True)
    return table
