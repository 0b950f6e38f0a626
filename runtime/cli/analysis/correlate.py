"""The acoustic leak correlator."""

import json
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....core.errors import InputError, unknown
from ....core.physics.pipe_walls import MODULUS, sound_speed_in_pipe
from ..options import AsJson, ReportFile, check_outputs

if TYPE_CHECKING:
    from ....controllers.correlator import Correlation

commands = typer.Typer()
_AT_SENSOR = 0.01  # of the length
_MOST_POINTS = 4000  # in a plot


@commands.command()
def correlate(
    first: Annotated[Path, typer.Argument(metavar="A.wav", help="From sensor A; or both sensors, A on the left.")],
    length: Annotated[float, typer.Option(metavar="M", help="Of the pipe between the sensors.")],
    second: Annotated[Path | None, typer.Argument(metavar="[B.wav]", help="From B, begun at the same instant.")] = None,
    sound_speed: Annotated[float | None, typer.Option(metavar="M_PER_S", help="In the water-filled pipe.")] = None,
    material: Annotated[str | None, typer.Option(help=f"To work the sound speed out: {', '.join(MODULUS)}.")] = None,
    diameter: Annotated[float | None, typer.Option(metavar="MM", help="The pipe's outside diameter.")] = None,
    wall: Annotated[float | None, typer.Option(metavar="MM", help="Its wall's thickness.")] = None,
    temperature: Annotated[float, typer.Option(metavar="DEGC", help="Of the water.")] = 20.0,
    report: ReportFile = None,
    as_json: AsJson = False,
) -> None:
    """Find a leak on a pipe from two sensors' sound."""
    check_outputs([first, second], report=report)
    _require("--length", length, 0.5, 10_000, "m")
    speed = _sound_speed(sound_speed, material, diameter, wall, temperature)

    from ....config.reading.sound import read_pair
    from ....controllers import correlator

    a, b = read_pair(first, second)
    try:
        peak = correlator.correlate(a.samples, a.rate, b.samples, b.rate, length / speed)
    except InputError as error:
        raise InputError(f"{a.name} and {b.name}: {error}") from None
    distance = correlator.distance_from_first(peak.delay, length, speed)
    heard, inside = peak.clarity >= correlator.LEAST_CLARITY, min(distance, length - distance)
    found = heard and inside >= -max(_AT_SENSOR * length, 0.5)
    distance, nearer = min(max(distance, 0.0), length), "A" if distance < length / 2 else "B"

    warnings = [*a.warnings, *b.warnings]
    if found:
        verdict = f"Leak at {distance:.1f} m from A, {length - distance:.1f} m from B"
        if inside < _AT_SENSOR * length:
            warnings.append(f"the noise is at sensor {nearer} or anywhere beyond it; move that sensor further out")
    elif heard:
        verdict = "No leak found: the recordings share a noise, but its delay is too long for this pipe"
        warnings.append("check the length and the sound speed, and that both recordings began at the same instant")
    else:
        verdict = "No leak found: the recordings share no noise but tones"
    details = (
        f"Clarity {peak.clarity:.1f} ({correlator.LEAST_CLARITY:g} is needed), in {peak.band[0]:.0f} to "
        f"{peak.band[1]:.0f} Hz, over {peak.seconds:.3g} s; sound speed {speed:.0f} m/s"
    )
    if report:
        _write_report(report, f"{a.name} and {b.name}", [verdict, details, *warnings], peak, length, speed)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    result = {
        "found": found,
        "distance": round(distance, 2) if found else None,
        "delay": round(peak.delay, 7) if heard else None,
        "clarity": round(peak.clarity, 1),
        "band": [round(edge) for edge in peak.band],
        "sound_speed": round(speed, 1),
        "warnings": warnings,
    }
    print(json.dumps(result) if as_json else f"{verdict}\n{details}")


def _require(option: str, value: float, low: float, high: float, unit: str) -> None:
    if not low <= value <= high:
        raise InputError(f"{option} must be from {low:g} to {high:g} {unit}, not {value:g}")


def _sound_speed(
    given: float | None, material: str | None, diameter: float | None, wall: float | None, temperature: float
) -> float:
    if given is not None:
        if (material, diameter, wall) != (None, None, None):
            raise InputError("give either --sound-speed, or --material, --diameter and --wall; not both")
        _require("--sound-speed", given, 50, 6000, "m/s")
        return given
    if material is None or diameter is None or wall is None:
        raise InputError("give --sound-speed, or else --material, --diameter and --wall to work it out")
    if (name := material.strip().lower().replace(" ", "-").replace("_", "-")) not in MODULUS:
        raise InputError(f"--material: {unknown('material', material, MODULUS)}")
    _require("--diameter", diameter, 10, 3000, "mm")
    _require("--wall", wall, diameter / 200, diameter / 4, "mm")
    _require("--temperature", temperature, 0, 150, "°C")
    return sound_speed_in_pipe(name, diameter - wall, wall, temperature)


def _write_report(path: Path, title: str, lines: list[str], peak: "Correlation", length: float, speed: float) -> None:
    import numpy as np

    from ....controllers.correlator import LEAST_CLARITY, distance_from_first
    from ...support.files import replacing
    from ...support.reports import Report

    def groups(values: np.ndarray, most: int) -> list[np.ndarray]:
        return np.array_split(values, math.ceil(len(values) / math.ceil(len(values) / most)))

    page = Report(f"Correlation of {title}")
    for line in lines:
        page.paragraph(line)
    page.heading("Correlation")
    places = np.arange(len(peak.curve))
    shown = [int(group[np.abs(peak.curve[group]).argmax()]) for group in groups(places, _MOST_POINTS)]
    metres = [round(distance_from_first(float(peak.delays[place]), length, speed), 3) for place in shown]
    traces = [
        {"name": "correlation", "x": metres, "y": peak.curve[shown].round(2).tolist(), "line": {"width": 1}},
        {"name": "needed, between the sensors", "x": [0, length], "y": [LEAST_CLARITY] * 2, "line": {"dash": "dash"}},
    ]
    page.plot(traces, "m from sensor A", "standard deviations", height=380)
    page.heading("Coherence")
    hertz = [float(group.mean()) for group in groups(peak.frequencies, 500)]
    coherence = [float(group.mean()) for group in groups(peak.coherence, 500)]
    used = [value if peak.band[0] <= at <= peak.band[1] else None for at, value in zip(hertz, coherence, strict=True)]
    traces = [{"name": "with tones cut out", "x": hertz, "y": coherence}, {"name": "band used", "x": hertz, "y": used}]
    page.plot(traces, "Hz", "squared coherence")
    with replacing(path) as file:
        file.write(page.html())
