"""Writing a table of times and values as CSV or xlsx."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import Any, BinaryIO, TextIO

from ...config.tables.numbers import Decimal
from ...core.errors import InputError
from ..support.files import csv_text

_XLSX_ROWS, _XLSX_COLUMNS = 1_048_575, 16_382  # beside the header and the time


@dataclass(frozen=True)
class Sheet:
    header: list[str]  # without the time
    rows: Iterator[tuple[Any, ...]]  # each starts with its time, in seconds since 1970
    count: int  # about how many rows
    zone: tzinfo

    def write_csv(
        self, file: TextIO, show_progress: Callable[[float], None] = lambda _: None, decimal: Decimal = "point"
    ) -> int:
        """Times are ISO 8601 with their offset, booleans 0 and 1, and bad values empty. Returns the rows written.

        With a decimal comma, semicolons part the cells, as a spreadsheet then expects.
        """
        between, mark = (";", ",") if decimal == "comma" else (",", ".")
        file.write(between.join(map(csv_text, ["time", *self.header])) + "\n")
        written = 0
        for written, (time, *cells) in enumerate(self.rows, 1):
            moment = datetime.fromtimestamp(time, self.zone).isoformat(timespec="milliseconds")
            file.write(f"{moment}{between}{between.join([_csv_cell(cell, mark) for cell in cells])}\n")
            if written % 1000 == 0:
                show_progress(written)
        return written

    def write_xlsx(self, file: BinaryIO, show_progress: Callable[[float], None] = lambda _: None) -> int:
        """A spreadsheet's times have no zone, so the header names it and a column gives the offset."""
        import xlsxwriter
        from xlsxwriter.exceptions import FileCreateError

        too_large = InputError(
            f"a spreadsheet holds at most {_XLSX_ROWS:,} rows and {_XLSX_COLUMNS:,} tags; "
            "write CSV, or choose a longer --every, a shorter period or fewer tags"
        )
        if self.count > _XLSX_ROWS or len(self.header) > _XLSX_COLUMNS:
            raise too_large
        written = 0
        try:
            with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
                page, bold = book.add_worksheet("history"), book.add_format({"bold": True})
                as_time = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss.000"})
                page.freeze_panes(1, 1)
                for column, title in enumerate([f"time [{self.zone}]", "UTC offset [h]", *self.header]):
                    page.set_column(column, column, max(len(title) + 2, 12 if column else 24))
                    page.write_string(0, column, title, bold)
                for written, (time, *cells) in enumerate(self.rows, 1):
                    if written > _XLSX_ROWS:
                        raise too_large
                    moment = datetime.fromtimestamp(time, self.zone)
                    page.write_datetime(written, 0, moment.replace(tzinfo=None), as_time)
                    offset = (moment.utcoffset() or timedelta()) / timedelta(hours=1)
                    for column, cell in enumerate([offset, *cells], 1):
                        if isinstance(cell, str):
                            page.write_string(written, column, cell)
                        elif cell is not None:
                            page.write_number(written, column, float(cell))
                    if written % 1000 == 0:
                        show_progress(written)
        except FileCreateError as error:
            raise error.args[0] from None
        return written


def _csv_cell(cell: object, mark: str) -> str:
    if isinstance(cell, bool):
        return "1" if cell else "0"
    if isinstance(cell, str):
        return csv_text(cell)
    return "" if cell is None else repr(cell).removesuffix(".0").replace(".", mark)
