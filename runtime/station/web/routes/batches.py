"""Routes for batch records."""

import io
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from .....core.calendar.site import find_zone
from .....core.errors import InputError
from ....history.batches import batch_sheet, stored_batches
from .. import answers
from ..common import Limit, Moment, TheStation, period

router = APIRouter(prefix="/api/batches")
MOST_EXPORTED = 2000
_YEAR = 366 * 86400


class _Csv(Response):
    media_type = "text/csv"


class BatchFigure(answers.Answer):
    name: str
    value: float | None
    unit: str


class BatchAmount(BatchFigure):
    doubt: str
    """Why it may be wrong; empty if there is no reason."""


class BatchExtreme(answers.Answer):
    name: str
    lowest: float | None
    highest: float | None
    unit: str
    doubt: str


class BatchStep(answers.Answer):
    step: str
    duration: float
    """In seconds during which the plant was running."""
    hold: str
    """Why the batch was held; empty for any other step."""


class BatchRecord(answers.Answer):
    version: int
    block: str
    number: int
    recipe: str
    started: float
    ended: float | None
    outcome: str
    """`running`, `completed`, `aborted`, `interrupted`, `unfinished`, or one that the plant file names."""
    values: list[BatchFigure]
    steps: list[BatchStep]
    amounts: list[BatchAmount]
    extremes: list[BatchExtreme]
    journal: list[answers.JournalEntry]
    """Alarms, commands and events during the batch, the oldest first."""
    journal_cut: bool
    """Whether there were more than a record holds."""


@router.get("", response_model=list[BatchRecord])
async def list_batches(
    station: TheStation, start: Moment = None, end: Moment = None, block: str | None = None, limit: Limit = 25
) -> JSONResponse:
    """The batches that started in a period, the newest first; of the last year by default."""
    span = period(start, end, _YEAR)
    return JSONResponse(await station.history.read(lambda reader: stored_batches(reader, *span, limit, block)))


@router.get("/export", response_class=_Csv)
async def export_batches(
    station: TheStation,
    start: Moment = None,
    end: Moment = None,
    block: str | None = None,
    zone: Annotated[str, Query(max_length=100)] = "UTC",
) -> Response:
    """CSV with a row for each batch, the oldest first; of the last year by default."""
    span, local, text = period(start, end, _YEAR), find_zone(zone), io.StringIO()
    records = await station.history.read(lambda reader: stored_batches(reader, *span, MOST_EXPORTED + 1, block))
    if len(records) > MOST_EXPORTED:
        raise InputError(f"that is over {MOST_EXPORTED:,} batches; choose a shorter period, or use `heatloop batches`")
    batch_sheet(records[::-1], local).write_csv(text)
    return _Csv(text.getvalue(), headers={"Content-Disposition": 'attachment; filename="batches.csv"'})
