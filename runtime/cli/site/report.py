"""The command that reports a month's or a year's consumption."""

import json
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from ....core.errors import InputError
from ..options import AsJson, check_outputs
from .history import Folder, Zone

commands = typer.Typer()


@commands.command()
def report(
    folder: Folder,
    month: Annotated[str | None, typer.Option(metavar="2024-01", help="Unless given, the last whole one.")] = None,
    year: Annotated[str | None, typer.Option(metavar="2024", help="A year, month by month.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="F.html|F.xlsx", help="Where to write the report.")] = None,
    tags: Annotated[
        list[str] | None, typer.Option("--tag", metavar="TAG", help="A meter; * stands for any text. Else the plant's.")
    ] = None,
    plant: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take meters and prices from this, not from the one that ran.")
    ] = None,
    zone: Zone = None,
    as_json: AsJson = False,
) -> None:
    """Report what each meter counted in a month or a year.

    It adds cost, CO₂, ratios and use per degree day, where the plant file gives them.
    """
    from dataclasses import asdict

    from ....config import load_plant
    from ....core.calendar.site import find_zone
    from ...history import sheets
    from ...history.consumption import files
    from ...history.consumption.figures import consumption
    from ...history.consumption.periods import Period
    from ...history.reader import reading
    from ...history.stored_plant import settings_of, stored_settings
    from ...support.files import replacing
    from ...support.terminal import print_table

    if out and out.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(f"{out}: a report is written as .html or .xlsx")
    check_outputs([folder], out=out)
    with reading(folder) as reader:
        settings = settings_of(load_plant(plant)) if plant else stored_settings(reader)
        local = find_zone(zone) if zone else settings.site.tz
        if month or year:
            period = Period.named(month, year, local)
        else:
            period = Period.holding(reader.state.last, "day", local)
            if reader.extent(0, period.start - 1) and period.end > time.time():
                period = period.shifted(-1)
        if not reader.extent(period.start, period.end):
            raise InputError(f"there are no samples in {period.title}; {sheets.describe_extent(reader, local)}")
        names = [series.name for series in sheets.choose(reader, tags or [])]
        found = consumption(reader, settings, period, max(time.time(), reader.state.last), names)
    if not found.figures:
        raise InputError("the plant has no meters; list them under `dashboard: {energy: [...]}`, or give --tag")
    if out:
        with replacing(out) as file:
            if out.suffix.lower() == ".xlsx":
                files.write_xlsx(found, file.buffer)
            else:
                file.write(files.as_html(found))
        print(f"Wrote {out}", file=sys.stderr)
    if as_json:
        print(json.dumps(asdict(found), indent=2))
    else:
        print(f"{files.title_of(found)} ({found.zone})", *found.notes, sep="\n")
        print_table(*files.summary_text(found))
