"""The bore of an orifice plate for a flow of water."""

from dataclasses import dataclass

from pydantic import Field

from ....core.physics import water
from ....core.physics.orifice import OrificePlate, Taps
from ....core.settings import Settings
from ...support.reports import Report
from .study import Impossible, Positive, Result, Study, figure

_NARROWEST, _WIDEST = 0.02, 0.9  # diameter ratios beyond which the equation is not even a guide


class MeterRun(Settings):
    pipe: Positive
    """The pipe's inside diameter, mm."""
    taps: Taps = "corner"
    """Where the pressures are taken: corner, flange or d-and-d/2."""
    temperature: float = Field(ge=0, le=200)
    """Of the water, °C."""
    pressure: Positive
    """Before the plate, kPa absolute."""
    flow: Positive
    """At the top of the meter's range, t/h."""
    differential: Positive
    """Across the plate at that flow, kPa."""


@dataclass(frozen=True)
class Bore(Result):
    density: float = figure("density ρ", "kg/m³", "of water at this temperature")
    viscosity: float = figure("viscosity μ", "mPa·s", "of water at this temperature")
    reynolds: float = figure("Reynolds number in the pipe", "", "4 q / (π D μ)")
    discharge_coefficient: float = figure("discharge coefficient C", "", "Reader-Harris/Gallagher")
    beta: float = figure("diameter ratio β", "", "from q = C π/4 (β D)² √(2 ρ Δp / (1 − β⁴))")
    bore: float = figure("bore", "mm", "β D, at the working temperature")
    pressure_loss: float = figure("lasting pressure loss", "kPa", "Δp (s − C β²) / (s + C β²), s² = 1 − β⁴ (1 − C²)")


def orifice(run: MeterRun) -> Bore:
    boiling, lowest = water.boiling_pressure(run.temperature), run.pressure - run.differential
    if lowest <= boiling:
        reason = f"the water would boil behind the plate: at {run.temperature:g} °C it needs over {boiling:.4g} kPa"
        raise Impossible(f"{reason} absolute, and the pressure less the differential is {lowest:g}", "pressure")
    flow, narrow, wide = run.flow / 3.6, _NARROWEST, _WIDEST

    def too_narrow(beta: float) -> bool:
        return _plate(run, beta).differential(flow, run.temperature) > run.differential

    if too_narrow(wide):
        raise Impossible("no plate passes so much at so small a differential; raise it, or widen the pipe", "flow")
    if not too_narrow(narrow):
        raise Impossible("no plate makes so large a differential of so small a flow; lower it", "flow")
    while wide - narrow > 1e-10:
        middle = (narrow + wide) / 2
        narrow, wide = (middle, wide) if too_narrow(middle) else (narrow, middle)
    beta, plate = wide, _plate(run, wide)
    reynolds = plate.reynolds(flow, run.temperature)
    ranges = {
        "a pipe of 50 to 1,000 mm": 50 <= run.pipe <= 1000,
        "a diameter ratio of 0.1 to 0.75": 0.1 <= beta <= 0.75,
        "a bore of 12.5 mm or more": beta * run.pipe >= 12.5,
        f"a Reynolds number of {plate.lowest_reynolds:,.0f} or more": reynolds >= plate.lowest_reynolds,
    }
    warnings = [f"This is outside ISO 5167's range, which needs {need}." for need, met in ranges.items() if not met]
    if run.temperature > 150 or run.pressure > 4000:
        warnings.append("The water's properties are outside their range, which ends at 150 °C and 4,000 kPa.")
    return Bore(
        density=water.density(run.temperature),
        viscosity=1000 * water.viscosity(run.temperature),
        reynolds=reynolds,
        discharge_coefficient=plate.discharge_coefficient(reynolds),
        beta=beta,
        bore=beta * run.pipe,
        pressure_loss=run.differential * plate.share_lost(reynolds),
        warnings=warnings,
    )


def _plate(run: MeterRun, beta: float) -> OrificePlate:
    return OrificePlate(run.pipe / 1000, beta * run.pipe / 1000, run.taps)


def draw(run: MeterRun, answer: Bore, report: Report) -> None:
    plate, flows = _plate(run, answer.beta), [run.flow * step / 50 for step in range(1, 51)]
    across = [plate.differential(flow / 3.6, run.temperature) for flow in flows]
    shares = [plate.share_lost(plate.reynolds(flow / 3.6, run.temperature)) for flow in flows]
    lost = [differential * share for differential, share in zip(across, shares, strict=True)]
    report.heading("The plate over its range")
    lines = [{"name": "differential", "x": flows, "y": across}, {"name": "lasting loss", "x": flows, "y": lost}]
    report.plot(lines, "flow, t/h", "kPa")


STUDY = Study(
    "Orifice plate: the bore for a flow of water",
    "ISO 5167-2, for liquid water up to 150 °C. It holds for pipes of 50 to 1,000 mm, diameter ratios of 0.1 to 0.75, "
    "bores of 12.5 mm or more, and turbulent flow.",
    MeterRun(pipe=270, temperature=60, pressure=785, flow=400, differential=40),
    lambda case, _: orifice(case),
    draw,
)
