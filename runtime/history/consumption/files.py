"""The consumption report as a page, and as a workbook."""

import math
from typing import BinaryIO

from ...support.reports import Report
from .figures import Consumption, Figure

METHOD = (
    "A ratio is taken over the spans in which both of its meters had data. A change in an amount is given only if "
    "both periods have data for 95 % of their time. What a meter counted during a gap is booked where the gap ends."
)
Cell = str | float | None


def title_of(report: Consumption) -> str:
    return f"{report.plant}: consumption in {report.period}".removeprefix(": ")


def summary(report: Consumption) -> tuple[list[str], list[list[Cell]]]:
    """The header and the rows."""
    last_year = [report.year_before] if report.year_before else []
    header = ["", "unit", report.period, report.period_before, "change [%]", *last_year, "no data [%]"]
    return header, [
        [
            each.title,
            _unit(each),
            each.total,
            each.before,
            each.change,
            *[each.year_before] * len(last_year),
            each.no_data,
        ]
        for each in report.figures
    ]


def summary_text(report: Consumption) -> tuple[list[str], list[list[str]]]:
    header, rows = summary(report)
    forms = {"change [%]": "{:+.1f}".format, "no data [%]": "{:.1f}".format}
    return header, [
        [
            forms[title](cell) if title in forms and cell is not None else _text(cell)
            for title, cell in zip(header, row, strict=True)
        ]
        for row in rows
    ]


def _detail(report: Consumption) -> tuple[list[str], list[list[Cell]]]:
    header = ["from", *(each.title + f" [{_unit(each)}]" * bool(each.unit) for each in report.figures)]
    return header, [[label, *(each.values[row] for each in report.figures)] for row, label in enumerate(report.labels)]


def _unit(figure: Figure) -> str:
    return figure.unit.replace("m3", "m³")


def _decimals(value: float) -> int:
    """For about four figures."""
    return min(max(3 - math.floor(math.log10(abs(value))), 0), 6) if value else 0


def _text(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return "–" if cell is None else cell
    # A comma between thousands would be a decimal mark to many readers.
    return f"{cell:,.0f}".replace(",", " ") if abs(cell) >= 1e5 else f"{cell:.{_decimals(cell)}f}"


def as_html(report: Consumption) -> str:
    page = Report(title_of(report))
    page.paragraph(" ".join([f"Days and months are those of {report.zone}.", *report.notes]))
    page.table(*summary_text(report))
    page.paragraph(METHOD)
    for figure in report.figures:
        if figure.total is not None and figure.kind not in ("cost", "co2"):
            page.heading(figure.title)
            bars = {"type": "bar", "x": report.labels, "y": figure.values}
            page.plot([bars], "", _unit(figure), height=220, showlegend=False)
    page.heading("In detail")
    header, rows = _detail(report)
    page.table(header, [[str(day).replace("-", "\u2011"), *map(_text, row)] for day, *row in rows])  # kept on one line
    return page.html()


def write_xlsx(report: Consumption, file: BinaryIO) -> None:
    """Figures are numbers, and text is never a formula."""
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        forms = [book.add_format({"num_format": "#,##0" + f".{'0' * places}" * bool(places)}) for places in range(7)]
        for name, (header, rows) in {"summary": summary(report), "detail": _detail(report)}.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.set_column(0, 0, max((len(str(row[0])) for row in rows), default=8) + 2)
            sheet.set_column(1, len(header), 16)
            for column, title in enumerate(header):
                sheet.write_string(0, column, title, bold)
            for place, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(place, column, cell)
                    elif cell is not None:
                        sheet.write_number(place, column, cell, forms[_decimals(cell)])
        about = book.add_worksheet("notes")
        for place, line in enumerate([title_of(report), f"Time zone: {report.zone}", *report.notes, METHOD]):
            about.write_string(place, 0, line)
