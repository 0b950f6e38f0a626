"""The command that gives out batch records."""

import json
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from ....core.errors import InputError
from ..options import check_outputs
from .history import Folder, Moment, Zone

commands = typer.Typer()
_FORMATS = (".csv", ".xlsx", ".html", ".json")


@commands.command()
def batches(
    folder: Folder,
    out: Annotated[
        Path | None, typer.Option(metavar="F.csv|xlsx|html|json", help="Where to write; else CSV is printed.")
    ] = None,
    number: Annotated[int | None, typer.Option(min=1, help="Only the batch with this number.")] = None,
    block: Annotated[str | None, typer.Option(help="Only the batches of this sequence.")] = None,
    start: Moment = None,
    end: Moment = None,
    zone: Zone = None,
) -> None:
    """Write the records of the batches that started in a period."""
    from ....core.calendar.site import find_zone
    from ...history import sheets
    from ...history.batch_report import add_batch
    from ...history.batches import batch_sheet, stored_batches
    from ...history.reader import reading
    from ...history.stored_plant import stored_settings
    from ...support.files import replacing
    from ...support.reports import Report

    if out and out.suffix.lower() not in _FORMATS:
        raise InputError(f"{out}: the name must end in {', '.join(_FORMATS[:-1])} or {_FORMATS[-1]}")
    check_outputs([folder], out=out)
    with reading(folder) as reader:
        local = find_zone(zone) if zone else stored_settings(reader).site.tz
        records = stored_batches(reader, *sheets.period(start, end, local), block=block, number=number)[::-1]
    if not records:
        raise InputError(f"{folder} holds no {'such batch' if number or block or start or end else 'batch records'}")
    if out is None:
        batch_sheet(records, local).write_csv(sys.stdout)
        return
    with replacing(out) as file:
        match out.suffix.lower():
            case ".csv":
                batch_sheet(records, local).write_csv(file)
            case ".xlsx":
                batch_sheet(records, local).write_xlsx(file.buffer)
            case ".json":
                json.dump(records, file, indent=1, ensure_ascii=False)
            case _:
                report = Report(f"Batch records, with times in {local}")
                for record in records:
                    add_batch(report, record, lambda time: f"{datetime.fromtimestamp(time, local):%Y-%m-%d %H:%M:%S}")
                file.write(report.html())
    print(f"Wrote {len(records)} batch record{'s' * (len(records) != 1)} to {out}", file=sys.stderr)
