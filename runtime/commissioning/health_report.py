"""A loop's health, for a terminal and as a page."""

import numpy as np

from ...controllers.diagnosis.health import Health, LoopRecord
from ...core.units import format_duration
from ..support.reports import Report

_MOST_PLOTTED = 5000


def _verdict(health: Health) -> str:
    found = ", ".join(finding.fault for finding in health.findings) or "no fault"
    error = "" if health.mean_error is None else f" The mean error is {health.mean_error:.3g}."
    return f"Found in {format_duration(round(health.span))}: {found}.{error}"


def print_health(health: Health) -> None:
    print(_verdict(health))
    for finding in health.findings:
        print(f"\n{finding.text}\n  {finding.advice}")


def health_report(source: str, op: str, pv: str, record: LoopRecord, health: Health) -> Report:
    report, every = Report(f"Loop health from {source}"), -(-len(record.pv) // _MOST_PLOTTED)

    def line(name: str, x: np.ndarray, y: np.ndarray) -> dict[str, object]:
        x_values, y_values = ([None if np.isnan(each) else each for each in axis[::every].tolist()] for axis in (x, y))
        return {"name": name, "x": x_values, "y": y_values, "line": {"width": 1.2}}

    report.paragraph(_verdict(health))
    if health.findings:
        report.table(("finding", "what to do"), [(finding.text, finding.advice) for finding in health.findings])
    time = np.arange(len(record.pv)) * record.interval
    setpoint = [] if record.sp is None else [line("setpoint", time, record.sp)]
    report.plot([line(pv, time, record.pv), *setpoint], "time (s)", "measurement")
    report.plot([line(op, time, record.op)], "time (s)", "output", height=220)
    report.heading("Measurement against output")
    report.paragraph("A sticking valve draws flat runs and sharp corners here. A free one draws a line or an ellipse.")
    report.plot([line("path", record.op, record.pv)], op, pv, height=420, showlegend=False)
    return report
