"""A batch record as a part of an HTML report."""

from collections.abc import Callable

from ...core.units import format_duration
from ..support.reports import Report
from .batches import Record, alarms_of, doubts_of, told


def add_batch(report: Report, record: Record, moment: Callable[[float], str]) -> None:
    """`moment` words a time of the journal."""
    report.heading(f"Batch {record['number']} of {record['block']}: {record['outcome']}")
    facts = [f"Recipe: {record['recipe']}."] * bool(record["recipe"]) + [f"Started: {moment(record['started'])}."]
    if record["ended"] is not None:
        facts += [f"Ended: {moment(record['ended'])}.", f"Holds: {sum(bool(s['hold']) for s in record['steps'])}."]
    report.paragraph(" ".join([*facts, f"Alarms: {len(alarms_of(record))}."]))
    figures = [(each["name"], "recipe", each["value"], each["unit"]) for each in record["values"]]
    figures += [(each["name"], "amount", each["value"], each["unit"]) for each in record["amounts"]]
    for each in record["extremes"]:
        figures += [(each["name"], end, each[end], each["unit"]) for end in ("lowest", "highest")]
    if figures:
        report.table(
            ("figure", "kind", "value", "unit"), [(a, b, "none" if c is None else c, d) for a, b, c, d in figures]
        )
    for doubt in doubts_of(record):
        report.paragraph(f"In doubt: {doubt}.")
    if record["steps"]:
        stays = [(stay["step"], format_duration(stay["duration"]), stay["hold"]) for stay in record["steps"]]
        report.table(("step", "duration", "held because"), stays)
    report.table(
        ("time", "what", "who"), [(moment(each["time"]), told(each), each["who"]) for each in record["journal"]]
    )
