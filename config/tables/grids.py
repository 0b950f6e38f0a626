"""From a file to rows of text cells. Where the file can be read in more than one way, each way is a grid."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import partial
from pathlib import Path

from ...core.errors import InputError, quoted, unknown
from ..reading.text import MEBIBYTE, WORKBOOK_MARKS, decode, likely_encodings, read_bytes
from .options import TableOptions

LARGEST_TABLE = 200 * MEBIBYTE
MOST_CELLS = 20_000_000
Row = tuple[int, list[str]]  # the line or row number, and the cells

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_EXCEL_HINT = re.compile(r'\A"?sep=(.)"?[ \t]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    sheet: str | None = None
    code_page: str | None = None  # if one was guessed


def grids(path: Path, options: TableOptions, content: bytes | None = None) -> Iterator[list[Grid]]:
    """Groups of rival readings, the likeliest group first."""
    content = read_bytes(path, LARGEST_TABLE) if content is None else content
    if not content.strip():
        raise InputError(f"{path}:1: the file is empty")
    if content.startswith(WORKBOOK_MARKS):
        yield _sheets(content, path, options.sheet)
        return
    for encoding in [options.encoding] if options.encoding else likely_encodings(content) or [None]:
        text = decode(content, path, encoding)
        delimiters = ["\t", ";", ",", "|", " "]
        if hint := _EXCEL_HINT.match(text):
            text, delimiters = text[hint.end() - 1 :], [hint[1]]
        if options.delimiter:
            delimiters = [_DELIMITER_NAMES.get(options.delimiter.lower(), options.delimiter)]
            if len(delimiters[0]) != 1 or delimiters[0] in '"\r\n':
                raise InputError(f"--delimiter takes one character, `tab` or `space`, not {quoted(options.delimiter)}")
        guessed = None if options.encoding or (encoding or "utf").startswith("utf") else encoding
        yield [Grid(partial(_split, text, delimiter, path), delimiter, None, guessed) for delimiter in delimiters]


def _split(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    lines = (line.strip() + "\n" for line in io.StringIO(text)) if delimiter == " " else io.StringIO(text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    cells, line = 0, 1
    try:
        for row in reader:
            if (cells := cells + len(row) + 1) > MOST_CELLS:
                raise InputError(f"{path}:{line}: the table is too large; the limit is {MOST_CELLS:,} cells")
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}:{line}: a cell is too long; is a quotation mark left open?") from None


def _sheets(content: bytes, path: Path, wanted: str | None) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_unpacked_size(content, path)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [name for name in workbook.sheet_names if wanted is None or name.lower() == wanted.lower()]
        if wanted and not names:
            raise InputError(f"{path}: {unknown('sheet', wanted, workbook.sheet_names)}")
        sheets = {name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: this workbook cannot be read: {error}") from None

    def rows(name: str) -> Iterator[Row]:
        return ((number, [_cell_text(cell) for cell in row]) for number, row in enumerate(sheets[name], 1))

    return [Grid(partial(rows, name), sheet=name) for name in sheets]


def _check_unpacked_size(content: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 2 * LARGEST_TABLE:
            raise InputError(f"{path}: the workbook unpacks to more than {2 * LARGEST_TABLE // MEBIBYTE} MiB")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                # The library allocates the whole rectangle, however few of its cells are filled.
                filled = set(re.findall(rb'<c r="([A-Z]{1,3})\d+"[^>/]*>', sheet := archive.read(name)))
                last_row = max(map(int, re.findall(rb'<c r="[A-Z]{1,3}(\d{1,7})"[^>/]*>', sheet)), default=0)
                width = max((sum((c - 64) * 26**n for n, c in enumerate(key[::-1])) for key in filled), default=0)
                if width * last_row > MOST_CELLS:
                    raise InputError(f"{path}: the sheet is too large; the limit is {MOST_CELLS:,} cells")


class Exact(str):
    """The text of a cell that the workbook holds as a number, so that its point is surely a decimal point."""

    __slots__ = ()


def _cell_text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, int | float):
        return Exact(repr(cell).removesuffix(".0"))
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell).strip()
