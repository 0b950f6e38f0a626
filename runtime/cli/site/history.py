"""Commands that work on a data folder, whether or not its plant is running."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ....core.errors import InputError
from ..options import check_outputs, duration_option

if TYPE_CHECKING:
    from ...history.reader import Reader
    from ...history.sheets import Sheet

commands = typer.Typer()
Folder = Annotated[Path, typer.Argument(metavar="DATA", help="The data folder, such as heatloop-data/tank.")]
Zone = Annotated[str | None, typer.Option(help="Like Europe/Kyiv or +02:00; else the site's, or UTC.")]
Moment = Annotated[str | None, typer.Option(metavar="TIME", help="Like 2024-01-31 14:30; in --zone unless it says.")]


@commands.command()
def export(
    folder: Folder,
    tags: Annotated[
        list[str] | None, typer.Option("--tag", metavar="TAG", help="A tag; * stands for any text. All unless given.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="F.csv|F.xlsx", help="Where to write; else CSV is printed.")
    ] = None,
    start: Moment = None,
    end: Moment = None,
    last: Annotated[str | None, typer.Option(metavar="6h", help="Only so long up to the newest sample.")] = None,
    every: Annotated[
        str | None, typer.Option(metavar="1min|1month", help="Resample; else every scan is a row.")
    ] = None,
    statistic: Annotated[
        Literal["mean", "min", "max", "last", "increase"], typer.Option(help="Of each span.")
    ] = "mean",
    zone: Zone = None,
    decimal: Annotated[Literal["point", "comma"], typer.Option(help="In CSV; a comma brings semicolons.")] = "point",
    quality: Annotated[bool, typer.Option("--quality", help="Add a column of quality for each tag.")] = False,
    journal: Annotated[bool, typer.Option("--journal", help="Write the journal instead of samples.")] = False,
    recording: Annotated[bool, typer.Option("--recording", help="Write the recording instead, for replay.")] = False,
) -> None:
    """Write the history or the journal as CSV or xlsx."""
    from ....core.calendar.site import find_zone
    from ...history import sheets
    from ...history.reader import reading
    from ...history.spans import Every
    from ...history.stored_plant import stored_settings

    local = find_zone(zone) if zone else None
    try:
        spans = None if every is None else Every.parse(every)
    except InputError as error:
        raise InputError(f"--every: {error}") from None
    seconds = spans and spans.seconds
    if journal + recording + bool(tags or every or quality) > 1:
        raise InputError("--journal and --recording take a period, but not each other, --tag, --every or --quality")
    if last and (start or end):
        raise InputError("give --last, or --start and --end, but not both")
    check_outputs([folder], out=out)

    with reading(folder) as reader:
        local = local or stored_settings(reader).site.tz
        first, final = sheets.period(start, end, local)
        if last:
            first = reader.state.last - duration_option("--last", last)
        if recording:
            return _write_recording(reader, out, first, final)
        if journal:
            return _write(sheets.journal_sheet(reader, first, final, local), out, decimal)
        chosen = sheets.choose(reader, tags or ["*"])
        if not (extent := reader.extent(first, final)):
            raise InputError(f"there are no samples in that period; {sheets.describe_extent(reader, local)}")
        if not (start and seconds):
            first = extent[0]
        if not (start or last or reader.resolves(*extent, seconds or 0.0)) and (oldest := reader.chunk_from(0)):
            first = min(oldest.first, extent[1])
        if spans and not start:
            first = spans.rounded_down(first, local)
        final = final if end and seconds else extent[1] + 1e-6 * math.isinf(final)
        return _write(
            sheets.samples_sheet(reader, chosen, first, final, local, spans, statistic, quality), out, decimal
        )


def _write(sheet: "Sheet", out: Path | None, decimal: Literal["point", "comma"]) -> None:
    from ...support.files import replacing
    from ...support.terminal import progress_bar

    if out is None:
        sheet.write_csv(sys.stdout, decimal=decimal)
        return
    if out.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{out}: a spreadsheet is written as .xlsx")
    with replacing(out) as file, progress_bar(f"Writing {out}", sheet.count) as show_progress:
        if out.suffix.lower() == ".xlsx":
            rows = sheet.write_xlsx(file.buffer, show_progress)
        else:
            rows = sheet.write_csv(file, show_progress, decimal)
    print(f"Wrote {rows:,} rows to {out}, with times in {sheet.zone}", file=sys.stderr)


def _write_recording(reader: "Reader", out: Path | None, start: float, end: float) -> None:
    import gzip

    from ...history.recording import lines_in_history
    from ...support.files import replacing

    if out is None:
        raise InputError("--recording needs --out, such as run.rec")
    with replacing(out) as file, gzip.GzipFile("", "wb", 6, file.buffer) as packed:
        packed.writelines(lines_in_history(reader.database, start, end))


@commands.command()
def backup(
    folder: Folder, target: Annotated[Path, typer.Argument(metavar="COPY", help="A new folder for the copy.")]
) -> None:
    """Copy a data folder and its plant, even while that runs.

    To restore it, run the plant file in COPY/plant with --data COPY.
    """
    from ...history.backup import back_up

    notes = back_up(folder, target)
    print(f"Copied {folder} to {target}", *notes, sep="\n")
