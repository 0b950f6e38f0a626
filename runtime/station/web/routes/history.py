"""Routes for the history."""

import io
from collections.abc import Callable
from typing import Annotated, Literal, TypeVar

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import JSONResponse

from .....core.calendar.site import find_zone
from .....core.errors import InputError
from .....core.tags import Value
from ....history import queries, sheets
from ....history.queries import Statistic
from ....history.reader import Reader, UnknownTag
from ....history.spans import Every
from ...station import Station
from .. import answers
from ..common import Moment, TheStation, period

router = APIRouter(prefix="/api")
MOST_POINTS = MOST_ENTRIES = 10_000
MOST_EXPORTED_TAGS, MOST_RAW_CELLS, MOST_RESAMPLED_CELLS = 200, 2_000_000, 200_000
ZoneName = Annotated[str, Query(max_length=100)]
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
Result = TypeVar("Result")


class _Csv(Response):
    media_type = "text/csv"


async def _read(station: Station, query: Callable[[Reader], Result]) -> Result:
    try:
        return await station.history.read(query)
    except UnknownTag as error:
        raise HTTPException(404, str(error)) from None


def _columns(rows: list[tuple[float, Value | None]]) -> JSONResponse:
    return JSONResponse({"time": [time for time, _ in rows], "value": [value for _, value in rows]})


@router.get("/history", response_model=answers.Series)
async def trend(
    station: TheStation,
    tag: str,
    start: Moment = None,
    end: Moment = None,
    points: Annotated[int, Query(ge=2, le=MOST_POINTS)] = 1000,
) -> JSONResponse:
    """Times in seconds since 1970, and values, null where bad and in gaps; of the last hour by default."""
    span = period(start, end, 3600)
    return _columns(await _read(station, lambda reader: queries.trend(reader, tag, *span, points)))


@router.get("/history/totals", response_model=answers.Series)
async def totals(
    station: TheStation, tag: str, start: Moment = None, end: Moment = None, every: str = "1h", zone: ZoneName = "UTC"
) -> JSONResponse:
    """The start of each span and a totaliser's increase in it, null without samples; of the last day by default."""
    span, spans, local = period(start, end, 86400), Every.parse(every), find_zone(zone)
    return _columns(await _read(station, lambda reader: queries.totals(reader, tag, *span, spans, local)))


@router.get("/history/export", response_class=_Csv)
async def export(
    station: TheStation,
    tag: Annotated[list[str], Query(max_length=MOST_EXPORTED_TAGS)],
    start: Moment = None,
    end: Moment = None,
    every: str | None = None,
    statistic: Statistic = "mean",
    zone: ZoneName = "UTC",
    quality: bool = False,
    file_format: Annotated[Literal["csv", "xlsx"], Query(alias="format")] = "csv",
    decimal: Literal["point", "comma"] = "point",
) -> Response:
    """CSV or xlsx: every sample, or a row for each span of `every`; of the last hour by default."""
    first, last = period(start, end, 3600)
    spans, local = Every.parse(every) if every else None, find_zone(zone)

    def write(reader: Reader) -> bytes:
        chosen = sheets.choose(reader, tag)
        rows = reader.count(first, last) if spans is None else (last - first) / spans.seconds
        most = MOST_RAW_CELLS if spans is None and file_format == "csv" else MOST_RESAMPLED_CELLS
        if rows * len(chosen) > most:
            raise InputError(
                f"that is about {rows * len(chosen):,.0f} values, and the limit is {most:,}; "
                "choose fewer tags, a shorter period or a longer `every`, or use `heatloop export`"
            )
        sheet = sheets.samples_sheet(reader, chosen, first, last, local, spans, statistic, quality)
        if file_format == "xlsx":
            sheet.write_xlsx(book := io.BytesIO())
            return book.getvalue()
        sheet.write_csv(text := io.StringIO(), decimal=decimal)
        return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")  # Excel needs the mark

    headers = {"Content-Disposition": f'attachment; filename="history.{file_format}"'}
    return _Csv(await _read(station, write), headers=headers, media_type=XLSX if file_format == "xlsx" else None)


@router.get("/journal", response_model=list[answers.JournalEntry])
async def journal(
    station: TheStation,
    start: Moment = None,
    end: Moment = None,
    limit: Annotated[int, Query(ge=1, le=MOST_ENTRIES)] = 500,
    kind: Annotated[list[Literal["command", "alarm", "block", "system"]] | None, Query(max_length=4)] = None,
    subject: str | None = None,
) -> JSONResponse:
    """Alarms, commands and what blocks announced, the newest first; of the last day by default.

    `subject` also finds the names below it: `boiler1` finds `boiler1.trip`.
    """
    return JSONResponse(await station.history.journal(*period(start, end, 86400), limit, kind or (), subject))
