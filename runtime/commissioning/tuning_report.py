"""A fit and its gains, for a terminal and as a page."""

from typing import Any

from ...controllers.tuning.identify import Identified
from ...controllers.tuning.proposal import fit_curves
from ..support.reports import Report
from ..support.terminal import print_table

_GAINS = ("", "gain", "Ti (s)", "Td (s)", "peak sensitivity", "gain margin", "phase margin", "delay margin (s)")
_FORMS = {
    "standard": "standard (ISA): gain {gain:.3g}, Ti {integral_time:.3g} s, Td {derivative_time:.3g} s",
    "parallel": "parallel, as in simple-pid: Kp {kp:.3g}, Ki {ki:.3g} /s, Kd {kd:.3g} s",
    "series": "series (interacting): gain {gain:.3g}, Ti {integral_time:.3g} s, Td {derivative_time:.3g} s",
    "minutes": "in minutes: gain {gain:.3g}, {repeats_per_minute:.3g} repeats/min, Td {derivative_minutes:.3g} min",
    "proportional_band": "as a band: PB {band_percent:.3g} %, Ti {integral_time:.3g} s, Td {derivative_time:.3g} s",
}


def _summary(found: Identified) -> list[str]:
    simple = [f"Nearest {found.simple.model}"] * (found.best.model.kind == "second-order")
    quality = f"Residual {found.best.residual:.3g}, against noise of {found.noise:.2g}; {found.explained:.1%} explained"
    return [f"Model: {found.best.model}", *simple, quality, *found.warnings]


def _gain_rows(proposal: dict[str, Any]) -> list[list[str]]:
    def row(name: str, gains: dict[str, Any]) -> list[str]:
        settings = [f"{gains[key]:g}" for key in ("gain", "integral_time", "derivative_time")]
        figures = {"peak_sensitivity": "{:.2f}", "gain_margin": "{:.1f}", "phase_margin": "{:.0f}°"}
        figures["delay_margin"] = "{:.3g}"
        margins = ["" if gains[key] is None else form.format(gains[key]) for key, form in figures.items()]
        return [name, *settings, *(margins if gains["stable"] else ["unstable", "", "", ""])]

    chosen = proposal["choice"]["rule"]
    rows = [row(rule + " (proposed)" * (rule == chosen), gains) for rule, gains in proposal["rules"].items()]
    return rows + ([row("present", proposal["present"])] if proposal["present"] else [])


def _action(proposal: dict[str, Any]) -> str:
    action = proposal["proposed"]["action"]
    return f"Action: {action} (the output rises when the measurement is {'low' if action == 'reverse' else 'high'})."


def _forms(proposal: dict[str, Any]) -> list[str]:
    return [_FORMS[name].format(**form) for name, form in proposal["forms"].items() if form]


def print_tuning(found: Identified, proposal: dict[str, Any]) -> None:
    print(*_summary(found), "", sep="\n")
    print_table(_GAINS, _gain_rows(proposal))
    print("", _action(proposal), "The proposed gains in each form:", sep="\n")
    print(*(f"  {form}" for form in _forms(proposal)), sep="\n")


def tuning_report(source: str, op: str, pv: str, found: Identified, proposal: dict[str, Any]) -> Report:
    report, curves, preview = Report(f"Tuning from {source}"), fit_curves(found), proposal["preview"]
    for line in _summary(found):
        report.paragraph(line)
    time = {"x": curves["time"]}
    measured = time | {"name": "measured", "y": curves["pv"], "line": {"width": 1}}
    report.plot([measured, time | {"name": "model", "y": curves["fitted"]}], "time (s)", pv)
    output = time | {"name": "output", "y": curves["op"], "line": {"shape": "hv"}}
    report.plot([output], "time (s)", op, height=200)

    report.heading(f"Gains, at a robustness of {proposal['choice']['robustness']:g}")
    report.table(_GAINS, _gain_rows(proposal))
    report.paragraph(f"{_action(proposal)} A peak sensitivity up to 1.7 is comfortable; above 2, the loop rings.")
    report.table(["The proposed gains in each form"], [[form] for form in _forms(proposal)])
    for test, title in (("setpoint", "A setpoint step of 1"), ("load", "A load step worth 1 of output")):
        report.heading(f"{title}, on the model")
        for signal, name in (("pv", pv), ("op", op)):
            traces = [{"name": who, "x": preview["time"], "y": run[signal]} for who, run in preview[test].items()]
            report.plot(traces, "time (s)", f"change in {name}", height=240)
        rows = [
            (who, *(f"{run[key]:.3g}" for key in ("error_integral", "peak")), _settling(run["settling_time"]))
            for who, run in preview[test].items()
        ]
        report.table(("gains", "∫|error| dt", "overshoot" if test == "setpoint" else "peak error", "settles in"), rows)
    return report


def _settling(seconds: float | None) -> str:
    return "longer than is shown" if seconds is None else f"{seconds:.4g} s"
