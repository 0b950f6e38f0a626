"""The command that plays a recording or a log through a plant."""

import contextlib
from pathlib import Path
from typing import Annotated, TextIO

import typer

from ....core.errors import InputError
from .. import options
from ..options import check_csv, check_outputs, duration_option, files_of, pair, table_options

commands = typer.Typer()


@commands.command()
def replay(
    plant: Annotated[
        str,
        typer.Argument(
            metavar="PLANT", help="A plant file or a bundled name; leave it out to replay the recorded one."
        ),
    ],
    source: Annotated[
        Path | None, typer.Argument(metavar="SOURCE", help="A recording, a data folder that holds one, or a table.")
    ] = None,
    out: options.CsvFile = None,
    every: Annotated[str | None, typer.Option(help="Time between rows; else one for each scan or logged row.")] = None,
    report: options.ReportFile = None,
    tolerance: Annotated[float, typer.Option(min=0, help="Recording: a difference this small does not count.")] = 0.0,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="Data folder: from about this time.")] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="Data folder: to about this time.")] = None,
    zone: options.Zone = None,
    time: Annotated[str | None, typer.Option(metavar="COLUMN", help="Table: the column of times.")] = None,
    mappings: Annotated[
        list[str] | None, typer.Option("--map", metavar="TAG=COLUMN", help="Table: the column that feeds a tag.")
    ] = None,
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="TAG=VALUE", help="Table: a value for a tag with no column.")
    ] = None,
    gap: Annotated[str | None, typer.Option(metavar="5min", help="Table: rows further apart leave a gap.")] = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    time_unit: options.TimeUnit = None,
    no_value: options.NoValue = None,
) -> None:
    """Play a recording or a log through a plant.

    With a recording it shows what differs, and then exits with 1.
    """
    from ....config import load_plant
    from ....core.calendar.site import find_zone
    from ...commissioning.replay.comparison import Comparison
    from ...commissioning.replay.log_run import LogRun
    from ...commissioning.replay.log_table import read_log
    from ...history import recording
    from ...history.reader import reading
    from ...history.sheets import period
    from ...support.files import replacing
    from ...support.terminal import print_table, progress_bar

    if source and Path(plant).is_file() and recording.is_recording(Path(plant)):
        raise InputError(f"{plant} is a recording; give PLANT first, and then the recording")
    loaded, source = (None, Path(plant)) if source is None else (load_plant(plant), source)
    recorded = source.is_dir() or recording.is_recording(source)
    if not (loaded or recorded):
        raise InputError(f"{source} is not a recording; to feed a table through a plant, give PLANT and then the table")
    if recorded and (time or mappings or changes or gap):
        raise InputError(f"--time, --map, --set and --gap are for a table, and {source} is a recording")
    if (start or end) and not source.is_dir():
        raise InputError("--start and --end choose a part of a data folder's recording")
    check_outputs([*(files_of(loaded) if loaded else ()), source], out=out, report=report)
    check_csv(out)
    local, seconds = find_zone(zone) if zone else None, duration_option("--every", every) if every else None

    with contextlib.ExitStack() as stack:
        csv_file: TextIO | None = out and stack.enter_context(replacing(out))
        report_file: TextIO | None = report and stack.enter_context(replacing(report))
        if recorded or loaded is None:
            if source.is_dir():
                span = period(start, end, local or find_zone("UTC"))
                lines = recording.lines_in_history(stack.enter_context(reading(source)).database, *span)
            else:
                lines = recording.lines_in_file(source)
            stack.callback(lines.close)
            comparison = Comparison(loaded, tolerance)
            comparison.run(recording.decode(lines, source), csv_file, seconds or 0.0)
            if not comparison.scans:
                raise InputError(f"{source} holds no scans")
            if report_file:
                report_file.write(comparison.report(source.name).html())
            print_table(comparison.OUTPUT_HEADER, comparison.output_rows())
            print_table(comparison.ALARM_HEADER, comparison.alarms)
            verdict, code = comparison.verdict(), int(not comparison.identical)
        else:
            dialect = table_options(
                encoding=encoding,
                delimiter=delimiter,
                decimal=decimal,
                date_order=date_order,
                sheet=sheet,
                zone=zone,
                time_unit=time_unit,
                no_value=no_value,
            )
            values = {}
            for name, text in (pair("--set", "TAG=VALUE", change) for change in changes or ()):
                if (tag := loaded.lookup(name)[1]).source != "input" and not tag.write:
                    raise InputError(f"--set: {name} cannot be set; only an input, or a tag that can be written, can")
                values[name] = tag.parse(text)
            mapped = dict(pair("--map", "TAG=COLUMN", mapping) for mapping in mappings or ())
            log = read_log(source, loaded, mapped, time, dialect)
            run = LogRun(loaded, log, values, duration_option("--gap", gap) if gap else None)
            with progress_bar(f"Replaying {source.name}", run.duration) as show_progress:
                run.run(csv_file, seconds, show_progress)
            if report_file:
                report_file.write(run.report().html())
            print_table(run.EVENT_HEADER, run.events)
            verdict, code = run.verdict(), 0
    print("\n".join(verdict))
    raise typer.Exit(code)
