"""Commands that tune and diagnose a loop from its log."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

from ....core.errors import InputError, quoted
from .. import options
from ..options import AsJson, ReportFile, check_outputs, checked, duration_option, table_options

commands = typer.Typer()

Source = Annotated[Path, typer.Argument(metavar="FILE", help="A table, or a data folder for its history.")]
Time = Annotated[str | None, typer.Option(metavar="COL", help="The time: seconds, or dates. Not needed on history.")]
Output = Annotated[str, typer.Option(metavar="COL", help="The controller's output; on history, its tag.")]
Measurement = Annotated[str, typer.Option(metavar="COL", help="The measurement; on history, its tag.")]
Start = Annotated[str | None, typer.Option(help="A date; a time into the file (10min); or, on history, '2h ago'.")]
End = Annotated[str | None, typer.Option(help="Likewise.")]


@commands.command()
def tune(
    file: Source,
    op: Output,
    pv: Measurement,
    time: Time = None,
    op_before: Annotated[float | None, typer.Option(help="The output before a log that starts at the step.")] = None,
    model: Annotated[str, typer.Option(help="auto, first-order, second-order or integrating.")] = "auto",
    action: Annotated[
        Literal["reverse", "direct"] | None, typer.Option(help="The loop's, where the log leaves it in doubt.")
    ] = None,
    rule: Annotated[str, typer.Option(metavar="simc|lambda|amigo", help="The tuning rule.")] = "simc",
    robustness: Annotated[float, typer.Option(help="From 0, fast, to 1, robust.")] = 0.5,
    terms: Annotated[str, typer.Option(metavar="pi|pid", help="With derivative action, or without.")] = "pi",
    period: Annotated[str | None, typer.Option(help="The controller's; by default, the log's interval.")] = None,
    present: Annotated[str | None, typer.Option(metavar="GAIN,TI[,TD]", help="Gains to compare with.")] = None,
    pv_span: Annotated[float | None, typer.Option(help="The transmitter's span, for a proportional band.")] = None,
    op_span: Annotated[float, typer.Option(help="The output's span, likewise.")] = 100.0,
    start: Start = None,
    end: End = None,
    as_json: AsJson = False,
    report: ReportFile = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    zone: options.Zone = None,
    time_unit: options.TimeUnit = None,
    no_value: options.NoValue = None,
) -> None:
    """Fit a model to a logged test, and propose PID gains."""
    from ....controllers.tuning.identify import identify
    from ....controllers.tuning.proposal import Choice, describe_fit, propose
    from ....controllers.tuning.record import clean_record
    from ....controllers.tuning.rules import Gains
    from ...commissioning.logs import read_log
    from ...commissioning.tuning_report import print_tuning, tuning_report
    from ...support.files import replacing

    choice = checked(Choice, model=model, rule=rule, robustness=robustness, terms=terms)
    if not all(1e-30 < span < 1e30 for span in (1 if pv_span is None else pv_span, op_span)):
        raise InputError("--pv-span and --op-span must be above zero")
    old = _present_gains(present) if present else None
    every = duration_option("--period", period) if period else None
    check_outputs([file], report=report)
    table = table_options(
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
        zone=zone,
        time_unit=time_unit,
        no_value=no_value,
    )
    log = read_log(file, time, {"op": op, "pv": pv}, table, start, end)
    try:
        record = clean_record(log.time, log.signals["op"], log.signals["pv"], op_before)
        found = identify(record, choice.kind, {"reverse": 1, "direct": -1, None: 0}[action])
    except InputError as error:
        raise InputError(f"{file}: cannot fit a model: {error}") from None

    gains = old and Gains(*old, action="reverse" if found.best.model.gain > 0 else "direct")
    proposal = propose(found, choice, every or found.record.interval, gains, pv_span and pv_span / op_span)
    if report:
        with replacing(report) as page:
            page.write(tuning_report(file.name, op, pv, found, proposal).html())
    if as_json:
        del proposal["preview"]
        print(json.dumps(log.added_to(describe_fit(found) | proposal), indent=2))
    else:
        print_tuning(found, proposal)


@commands.command()
def diagnose(
    file: Source,
    op: Output,
    pv: Measurement,
    time: Time = None,
    sp: Annotated[str | None, typer.Option(metavar="COL", help="The setpoint; without it, taken as steady.")] = None,
    manual: Annotated[str | None, typer.Option(metavar="COL", help="The mode's name, or true in manual.")] = None,
    op_limits: Annotated[str | None, typer.Option(metavar="LOW,HIGH", help="The output's, if not 0,100.")] = None,
    start: Start = None,
    end: End = None,
    as_json: AsJson = False,
    report: ReportFile = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    zone: options.Zone = None,
    time_unit: options.TimeUnit = None,
    no_value: options.NoValue = None,
) -> None:
    """Find what ails a loop, from its log.

    It looks for oscillation, a sticking valve, saturation, time in manual and a frozen sensor.
    """
    from ....controllers.diagnosis.health import assess, logged_record
    from ...commissioning.health_report import health_report, print_health
    from ...commissioning.logs import read_log
    from ...support.files import replacing

    limits = _limits(op_limits) if op_limits else None
    check_outputs([file], report=report)
    table = table_options(
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
        zone=zone,
        time_unit=time_unit,
        no_value=no_value,
    )
    log = read_log(file, time, {"op": op, "pv": pv, "sp": sp, "manual": manual}, table, start, end)
    try:
        record = logged_record(log.time, limits=limits, **log.signals)
    except InputError as error:
        raise InputError(f"{file}: cannot diagnose: {error}") from None
    health = assess(record)
    if report:
        with replacing(report) as page:
            page.write(health_report(file.name, op, pv, record, health).html())
    if as_json:
        print(json.dumps(log.added_to(health.describe()), indent=2))
    else:
        print_health(health)


def _present_gains(text: str) -> tuple[float, float, float]:
    from ....core.units import parse_duration

    try:
        gain, integral, *derivative = text.split(",")
        gains = float(gain), parse_duration(integral), parse_duration(",".join(derivative) or 0)
        if 1e-12 < gains[0] < 1e12 and not 0 < gains[1] < 0.001:
            return gains
    except ValueError:
        pass
    raise InputError(f"--present takes a gain above zero and times, like 2,30s or 2,30s,5s; not {quoted(text)}")


def _limits(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(","))
        if -1e30 < low < high < 1e30:
            return low, high
    except ValueError:
        pass
    raise InputError(f"--op-limits takes the low limit and the high one, like 0,100; not {quoted(text)}")
