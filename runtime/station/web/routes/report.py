"""The route for the consumption report."""

import io
import time
from dataclasses import asdict
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from .....core.calendar.site import find_zone
from ....history.consumption import files
from ....history.consumption.figures import Consumption, consumption
from ....history.consumption.periods import Grouping, Period
from ....history.reader import Reader
from ....history.stored_plant import settings_of
from ..common import TheStation
from .history import XLSX, ZoneName

router = APIRouter(prefix="/api")


@router.get("/report", response_model=Consumption)
async def report(
    station: TheStation,
    month: Annotated[str | None, Query(max_length=20)] = None,
    year: Annotated[str | None, Query(max_length=20)] = None,
    by: Grouping = "day",
    back: Annotated[int, Query(ge=0, le=500)] = 0,
    zone: ZoneName = "UTC",
    file_format: Annotated[Literal["json", "html", "xlsx"], Query(alias="format")] = "json",
) -> Response:
    """Each meter's use, cost, CO₂ and ratios, in a `month` (2024-01) or a `year`.

    With neither, it is of the hour, day, month or year that is cut `by` minutes, hours, days or months, and lies `back`
    of them before this one. `zone` serves only for a plant whose `site` gives none.
    """
    plant = station.plant
    site = plant.settings.site
    local = site.tz if "zone" in site.model_fields_set else find_zone(zone)
    period = (
        Period.named(month, year, local) if month or year else Period.holding(time.time(), by, local).shifted(-back)
    )

    def write(reader: Reader) -> Response:
        found = consumption(reader, settings_of(plant), period, time.time())
        headers = {"Content-Disposition": f'attachment; filename="report.{file_format}"'}
        if file_format == "html":
            return Response(files.as_html(found), headers=headers, media_type="text/html")
        if file_format == "xlsx":
            files.write_xlsx(found, book := io.BytesIO())
            return Response(book.getvalue(), headers=headers, media_type=XLSX)
        return JSONResponse(asdict(found))

    return await station.history.read(write)
