"""A screening sum for gas that escapes into a room."""

import math
from dataclasses import dataclass

from pydantic import Field

from ....core.settings import Settings
from ...support.reports import Report
from .study import Impossible, NotNegative, Positive, Result, Study, figure

_MOLAR_VOLUME, _EXPANSION = 22.413, 0.00367  # m³/kmol at 0 °C, and per K
_AIR_PER_OXYGEN = 4.84
_ATMOSPHERE = 101.0  # kPa
_FIREBALL_EMISSION = 450.0  # kW/m²
_ABSORPTION = 0.0007  # per m of air
SCREENING_ONLY = "This is a screening sum. It does not replace a hazard assessment."


class Fuel(Settings):
    molar_mass: Positive = 16.04
    """In kg/kmol."""
    oxygen: Positive = 2.0
    """The molecules of O₂ that burn one molecule of it."""
    lower_limit: float = Field(default=5.0, gt=0, lt=100)
    """The lower flammable limit, % by volume."""
    explosion_pressure: float = Field(default=900.0, gt=_ATMOSPHERE, le=5000)
    """The most that it reaches in a closed vessel, kPa absolute."""


class Escape(Settings):
    temperature: float = Field(ge=-100, le=500)
    """Of the room's air, °C."""
    pressure: Positive
    """Of the gas, kPa."""
    vessel: NotNegative
    """The volume of the apparatus that empties, m³."""
    flow: NotNegative
    """Through the pipe until it is shut off, m³/s."""
    shut_off: NotNegative
    """The time until then, s."""
    pipe_length: NotNegative
    """From the apparatus to the valves, m."""
    pipe_radius: NotNegative
    """Inside, m."""
    room: Positive
    """The room's free volume, m³."""
    distance: NotNegative
    """Along the ground from below the fireball, for its heat flux, m."""
    share: float = Field(default=0.5, gt=0, le=1)
    """Z: the share of the gas that takes part."""
    leakiness: float = Field(default=3.0, ge=1, le=100)
    """K: allows for the room's leaks and the heat that is lost."""
    gas: Fuel = Fuel()
    """Methane, unless given."""


@dataclass(frozen=True)
class Blast(Result):
    volume: float = figure("gas escaped", "m³", "0.01 P V + q τ + 0.01 π P r² L")
    density: float = figure("its density ρ", "kg/m³", "M / (22.413 (1 + 0.00367 t))")
    mass: float = figure("its mass m", "kg", "volume × ρ")
    stoichiometric: float = figure("stoichiometric mixture C", "%", "100 / (1 + 4.84 × oxygen)")
    overpressure: float = figure("overpressure", "kPa", "(P_max − 101) × m Z / (room × ρ) × (100 / C) / K")
    zone_radius: float = figure("radius of the flammable zone", "m", "14.5632 (m / (ρ × lower limit))^0.333")
    fireball_diameter: float = figure("fireball's diameter D", "m", "5.33 m^0.327; its centre is H = D / 2 up")
    fireball_duration: float = figure("fireball's duration", "s", "0.92 m^0.303")
    heat_flux: float = figure("heat flux at the distance", "kW/m²", "450 F exp(−0.0007 (√(r² + H²) − D / 2))")


def gas_blast(case: Escape) -> Blast:
    gas = case.gas
    stoichiometric = 100 / (1 + _AIR_PER_OXYGEN * gas.oxygen)
    if gas.lower_limit >= stoichiometric:
        reason = f"a lower limit lies below the stoichiometric {stoichiometric:.3g} %; is this the upper limit?"
        raise Impossible(reason, "gas", "lower_limit")
    held = case.vessel + math.pi * case.pipe_radius**2 * case.pipe_length
    volume = 0.01 * case.pressure * held + case.flow * case.shut_off
    if not volume:
        raise Impossible("no gas escapes: give a vessel, a pipe, or a flow and the time until it is shut off")
    density = gas.molar_mass / (_MOLAR_VOLUME * (1 + _EXPANSION * case.temperature))
    mass = volume * density
    filled = volume * case.share / case.room * 100 / stoichiometric  # of the room, by a stoichiometric mixture
    zone = 14.5632 * (volume / gas.lower_limit) ** 0.333
    diameter = 5.33 * mass**0.327

    warnings = []
    if filled > 1:
        warnings.append(
            "The room has too little air to burn so much gas, which is outside the method's range. "
            "The overpressure given is that of a room full of the worst mixture."
        )
    if 2 / 3 * math.pi * zone**3 > case.room:
        warnings.append(
            "The zone is worked out for open air, and is larger than the room: treat all of it as flammable."
        )
    if case.distance < diameter / 2:
        warnings.append("The distance lies within the fireball, which is outside the range of the heat flux's method.")
    return Blast(
        volume=volume,
        density=density,
        mass=mass,
        stoichiometric=stoichiometric,
        overpressure=(gas.explosion_pressure - _ATMOSPHERE) * min(filled, 1.0) / case.leakiness,
        zone_radius=zone,
        fireball_diameter=diameter,
        fireball_duration=0.92 * mass**0.303,
        heat_flux=_heat_flux(diameter, case.distance),
        warnings=[SCREENING_ONLY, *warnings],
    )


def _heat_flux(diameter: float, distance: float) -> float:
    height = diameter / 2
    rise = height / diameter + 0.5
    view = rise / (4 * (rise**2 + (distance / diameter) ** 2) ** 1.5)
    return _FIREBALL_EMISSION * view * math.exp(-_ABSORPTION * (math.hypot(distance, height) - diameter / 2))


def draw(case: Escape, answer: Blast, report: Report) -> None:
    distances = [max(5 * answer.fireball_diameter, case.distance) * step / 100 for step in range(101)]
    fluxes = [_heat_flux(answer.fireball_diameter, distance) for distance in distances]
    given = {"name": "the distance given", "x": [case.distance], "y": [answer.heat_flux], "mode": "markers"}
    report.heading("The fireball's heat flux")
    report.plot([{"name": "heat flux", "x": distances, "y": fluxes}, given], "distance, m", "kW/m²")
    if case.flow and case.shut_off:
        times = [case.shut_off * step / 25 for step in range(1, 51)]
        pressures = [gas_blast(case.model_copy(update={"shut_off": time})).overpressure for time in times]
        report.heading("What a quicker shut-off would gain")
        report.plot([{"name": "overpressure", "x": times, "y": pressures}], "time until shut-off, s", "kPa")


STUDY = Study(
    "Gas blast: an escape into a room",
    "The gas that escapes until it is shut off burns as a stoichiometric cloud in a closed room with no ventilation. "
    "The method holds while the room has the air to burn it. The zone and the fireball are those of open air.",
    Escape(
        temperature=26,
        pressure=25,
        vessel=5.75,
        flow=0.3,
        shut_off=120,
        pipe_length=15.8,
        pipe_radius=0.25,
        room=1800,
        distance=20,
    ),
    lambda case, _: gas_blast(case),
    draw,
)
