"""A campaign as one page: a matrix of instruments and faults, in which each case opens its plot."""

from collections import defaultdict
from html import escape
from pathlib import Path
from typing import Any, get_args

from ....config.campaign import FaultName
from ....core.units import format_duration
from ...support.reports import COLOURS, Report, script_data
from .cases import NO_FAULT
from .findings import Findings
from .verdicts import WORST_FIRST, Result, Verdict, brief_time

# A sign as well as a colour, for those who cannot tell the colours apart.
_SIGNS: dict[Verdict, str] = dict(zip(WORST_FIRST, "SPF×UA·", strict=True))  # pyright: ignore[reportAssignmentType]
_HERE = Path(__file__).parent


def matrix_report(findings: Findings) -> str:
    plan, entry = findings.plan, findings.plan.rules.entry
    report = Report(f"Campaign on {plan.rules.plant.name}: {'passed' if findings.passed else 'failed'}")
    report.paragraph(findings.headline())
    for remark in findings.remarks():
        report.paragraph(remark)
    if entry.undetectable:
        report.heading("Where the plant file says that no instrument could tell")
        rows = [
            (", ".join(each.instruments), ", ".join(each.faults) or "all", ", ".join(each.harms), each.because)
            for each in entry.undetectable
        ]
        report.table(("instruments", "faults", "harms", "because"), rows)

    report.heading("Instruments and faults, worst first")
    report.paragraph("Each mark is one case. Choose one for its plot, its alarms and the command that repeats it.")
    data = {"colours": COLOURS, "cases": [_details(findings, result) for result in findings.results]}
    style, script = ((_HERE / name).read_text(encoding="utf-8") for name in ("matrix.css", "matrix.js"))
    report.markup(
        f"<style>{style}</style>{_legend()}"
        f'<div class="campaign">{_matrix(findings.results)}<aside id="case" aria-live="polite"></aside></div>'
        f'<script type="application/json" id="cases">{script_data(data)}</script><script>{script}</script>'
    )

    report.heading("Harms")
    suffered = [harm.name for result in findings.results for harm in result.harms]
    rows = [
        (name, harm.when.text, format_duration(harm.lasting), harm.must_be, suffered.count(name))
        for name, harm in entry.harms.items()
    ]
    report.table(("harm", "when", "may last", "must be", "cases"), rows)
    if entry.after_alarm:
        report.paragraph(
            f"A case with no harm under way ends {format_duration(entry.after_alarm)} after its first alarm."
        )
    if plan.left_out:
        report.heading("Not failed")
        report.table(("instrument", "stood for by"), ((name, other or "none") for name, other in plan.left_out.items()))
    return report.html()


def _style(verdict: Verdict) -> str:
    return verdict.replace(" ", "-")


def _legend() -> str:
    marks = [f'<span class="mark {_style(verdict)}">{sign}</span> {verdict}' for verdict, sign in _SIGNS.items()]
    marks.append('<span class="mark harmless alarmed">·</span> harmless, with an alarm')
    return f'<p class="legend">{"".join(f"<span>{mark}</span>" for mark in marks)}</p>'


def _matrix(results: list[Result]) -> str:
    """The results are sorted worst first, and so the rows are too."""
    cells: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for place, result in enumerate(results):
        fault, verdict = result.case.fault, result.verdict
        label = escape(f"{result.case.name}: {verdict}")
        style = _style(verdict) + " alarmed" * bool(result.alarms)
        mark = f'<button class="mark {style}" value="{place}" title="{label}" aria-label="{label}">{_SIGNS[verdict]}'
        cells[fault.instrument if fault else NO_FAULT][fault.name if fault else ""].append(f"{mark}</button>")
    columns = [name for name in get_args(FaultName) if any(name in row for row in cells.values())]
    lines = ["".join(f'<th scope="col">{name}</th>' for name in ("instrument", *columns))]
    for instrument, row in cells.items():
        marks = "".join(f"<td>{''.join(row.get(name, ()))}</td>" for name in columns)
        marks = f'<td colspan="{max(len(columns), 1)}">{"".join(row[""])}</td>' if "" in row else marks
        lines.append(f'<th scope="row">{escape(instrument)}</th>{marks}')
    return f'<div class="matrix"><table>{"".join(f"<tr>{line}</tr>" for line in lines)}</table></div>'


def _details(findings: Findings, result: Result) -> dict[str, Any]:
    case, plant = result.case, findings.plan.rules.plant
    happenings = [(after, ", ".join(f"{tag} = {value}" for tag, value in writes)) for after, writes in case.changes]
    happenings += [(alarm.after, f"Alarm {alarm.name}: {alarm.text}") for alarm in result.alarms]
    happenings += [(harm.after, f"Harm: {harm.name}. {harm.excuse}".strip()) for harm in result.harms]
    happenings += [(0.0, f"Fault: {case.fault.instrument} {case.fault}")] if case.fault else []
    traces = [
        {"name": name, "unit": plant.lookup(name)[1].unit, "values": [_plotted(value) for value in values]}
        for name, values in result.traces.items()
    ]
    return {
        "name": case.name,
        "verdict": result.verdict,
        "why": result.why(),
        "happenings": [
            (brief_time(after) if after >= 0 else "before", text)
            for after, text in sorted(happenings, key=lambda happening: happening[0])
            if after <= result.followed
        ],
        "alarm": max(result.alarms[0].after, 0) if result.alarms else None,
        "harm": result.worst_harm and result.worst_harm.after,
        "command": findings.command(result),
        "times": [round(time, 1) for time in result.times],
        "traces": traces,
    }


def _plotted(value: object) -> float | None:
    return float(f"{value:.4g}") if isinstance(value, float) else int(value) if isinstance(value, bool) else None
