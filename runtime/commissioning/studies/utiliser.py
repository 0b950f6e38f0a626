"""The size of a plate exchanger that heats water with flue gas."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import Field, ValidationInfo, field_validator

from ....core.errors import InputError
from ....core.physics import water
from ....core.physics.exchangers import log_mean_difference
from ....core.physics.flue_gas import dew_point
from ....core.settings import Settings
from ...support.reports import Report
from .study import Impossible, Positive, Result, Study, figure

WaterTemperature = Annotated[float, Field(ge=0, le=150)]
_GAS_WALL_FACTOR = 0.98  # (Pr / Pr at the wall) ** 0.25
_BLASIUS_RANGE = (4000, 100_000)
_LAMINAR_FRICTION = 96  # over the Reynolds number, between parallel plates


class Gas(Settings):
    flow: Positive
    """In kg/s."""
    inlet: float = Field(gt=0, le=1500)
    """In °C."""
    speed: Positive
    """In the channels, m/s."""
    specific_heat: Positive
    """In kJ/(kg·K). This and the next four are at the gas's mean temperature."""
    density: Positive
    """In kg/m³."""
    conductivity: Positive
    """In W/(m·K)."""
    viscosity: Positive
    """Kinematic, m²/s."""
    prandtl: Positive
    """The Prandtl number."""
    excess_air: float = Field(default=1.2, ge=1, le=20)
    """α of the natural-gas flame, which gives the dew point."""


class Water(Settings):
    flow: Positive
    """In kg/s."""
    inlet: WaterTemperature
    """In °C."""
    outlet: WaterTemperature
    """In °C."""
    speed: Positive
    """In the channels, m/s."""

    @field_validator("outlet")
    @classmethod
    def _warmed(cls, outlet: float, others: ValidationInfo) -> float:
        if outlet <= others.data.get("inlet", -1):
            raise InputError(f"the water must leave warmer than the {others.data['inlet']:g} °C at which it enters")
        return outlet


class Plates(Settings):
    length: Positive
    """In m. The gas enters across this side, and the water flows along it."""
    width: Positive
    """In m. The water enters across this side, and the gas flows along it."""
    thickness: Positive
    """In mm."""
    conductivity: Positive
    """Of the metal, W/(m·K)."""
    gap: Positive
    """Between two plates, mm."""
    cleanliness: float = Field(default=0.8, gt=0, le=1)
    """The share of the bare plates' coefficient that is left in service."""


class Utiliser(Settings):
    gas: Gas
    """The flue gas."""
    water: Water
    """The water that it heats."""
    plates: Plates
    """What they flow between."""


@dataclass(frozen=True)
class Size(Result):
    duty: float = figure("duty", "kW", "water's flow × specific heat × rise")
    gas_out: float = figure("gas leaves at", "°C", "inlet − duty / (flow × specific heat)")
    mean_difference: float = figure("mean temperature difference", "K", "logarithmic, for counter-flow")
    gas_reynolds: float = figure("Reynolds number, gas", "", "speed × hydraulic diameter d / viscosity")
    gas_film: float = figure("film coefficient, gas", "W/(m²·K)", "0.135 Re^0.6 Pr^0.43 × 0.98 λ / d")
    water_reynolds: float = figure("Reynolds number, water", "", "speed × hydraulic diameter d / viscosity")
    water_film: float = figure("film coefficient, water", "W/(m²·K)", "0.135 Re^0.6 Pr^0.43 (Pr/Pr_wall)^0.25 λ / d")
    coefficient: float = figure("overall coefficient K", "W/(m²·K)", "cleanliness / (1/α_gas + δ/λ + 1/α_water)")
    area: float = figure("area", "m²", "duty / (K × mean difference)")
    plates: int = figure("plates", "", "area / one plate's, rounded up")
    gas_passes: int = figure("passes, gas", "", "its channels / those that carry it at its speed, rounded up")
    water_passes: int = figure("passes, water", "", "its channels / those that carry it at its speed, rounded up")
    gas_pressure_loss: float = figure("pressure loss, gas", "Pa", "passes × 0.3164 Re^−0.25 × path / d × ρ v² / 2")
    water_pressure_loss: float = figure("pressure loss, water", "Pa", "the same; friction only, no bends or ports")
    coldest_wall: float = figure("coldest wall", "°C", "on the gas's side, where the water enters")
    dew_point: float = figure("dew point of the gas", "°C", "from the excess air")


class _Side(NamedTuple):
    """One fluid in its channels, in SI units."""

    name: str
    flow: float
    speed: float
    density: float
    viscosity: float  # kinematic
    breadth: float
    gap: float
    path: float

    @property
    def diameter(self) -> float:
        return 2 * self.breadth * self.gap / (self.breadth + self.gap)

    @property
    def reynolds(self) -> float:
        return self.speed * self.diameter / self.viscosity

    @property
    def channels_a_pass(self) -> float:
        return self.flow / (self.density * self.speed * self.breadth * self.gap)

    @property
    def friction(self) -> float:
        return 0.3164 / self.reynolds**0.25

    def film(self, prandtl: float, conductivity: float) -> float:
        return 0.135 * self.reynolds**0.6 * prandtl**0.43 * conductivity / self.diameter

    def passes(self, channels: float) -> int:
        return math.ceil(channels / self.channels_a_pass)

    def pressure_loss(self, channels: float) -> float:
        return self.passes(channels) * self.friction * self.path / self.diameter * self.density * self.speed**2 / 2

    def doubts(self, channels: float) -> list[str]:
        doubts, (low, high) = [], _BLASIUS_RANGE
        if not low <= self.reynolds <= high:
            doubts.append(
                f"The {self.name}'s Reynolds number is outside the {low:,} to {high:,} of Blasius's friction."
            )
            if (laminar := _LAMINAR_FRICTION / self.reynolds / self.friction) > 1:
                doubts[0] += f" Laminar flow would lose {laminar:.2g} times as much."
        if not 1 <= self.channels_a_pass <= channels:
            doubts.append(
                f"The {self.name} needs {self.channels_a_pass:.3g} channels side by side to keep its speed, and a "
                f"pass can have 1 to {channels:.0f}. Choose another speed or other plates."
            )
        return doubts


def utiliser(case: Utiliser) -> Size:
    gas, heated, plates = case.gas, case.water, case.plates
    duty = heated.flow * water.SPECIFIC_HEAT * (heated.outlet - heated.inlet)
    gas_out = gas.inlet - duty / (gas.flow * gas.specific_heat)
    difference = log_mean_difference(gas.inlet - heated.outlet, gas_out - heated.inlet)
    if gas.inlet <= heated.outlet:
        raise Impossible(f"the temperatures cross: gas at {gas.inlet:g} °C cannot heat water so far", "water", "outlet")
    if difference is None:
        reason = (
            "the temperatures cross: to give so much heat, the gas would have to leave colder than the water enters"
        )
        raise Impossible(reason, "water", "flow")

    mean, gap = (heated.inlet + heated.outlet) / 2, plates.gap / 1000
    density = water.density(mean)
    hot = _Side("gas", gas.flow, gas.speed, gas.density, gas.viscosity, plates.length, gap, plates.width)
    viscosity = water.viscosity(mean) / density
    cold = _Side("water", heated.flow, heated.speed, density, viscosity, plates.width, gap, plates.length)
    gas_film = hot.film(gas.prandtl, gas.conductivity) * _GAS_WALL_FACTOR
    metal = plates.thickness / 1000 / plates.conductivity
    wall = mean
    water_film = bare = 0.0
    for _ in range(4):  # the wall's temperature and the water's film depend on each other, but weakly
        wall_factor = (water.prandtl(mean) / water.prandtl(wall)) ** 0.25
        water_film = cold.film(water.prandtl(mean), water.conductivity(mean)) * wall_factor
        bare = 1 / (1 / gas_film + metal + 1 / water_film)
        wall = min(mean + bare * difference / water_film, 150.0)

    coefficient = plates.cleanliness * bare
    area = 1000 * duty / (coefficient * difference)
    count = math.ceil(area / (plates.length * plates.width))
    channels = (count + 1) / 2
    coldest_wall = gas_out - bare * (gas_out - heated.inlet) / gas_film
    dew = dew_point(gas.excess_air)
    warnings = hot.doubts(channels) + cold.doubts(channels)
    if coldest_wall < dew:
        warnings.append(
            "The wall is below the dew point where the water enters, so the plates must withstand acid condensate. "
            "The heat of condensing is not counted."
        )
    return Size(
        duty=duty,
        gas_out=gas_out,
        mean_difference=difference,
        gas_reynolds=hot.reynolds,
        gas_film=gas_film,
        water_reynolds=cold.reynolds,
        water_film=water_film,
        coefficient=coefficient,
        area=area,
        plates=count,
        gas_passes=hot.passes(channels),
        water_passes=cold.passes(channels),
        gas_pressure_loss=hot.pressure_loss(channels),
        water_pressure_loss=cold.pressure_loss(channels),
        coldest_wall=coldest_wall,
        dew_point=dew,
        warnings=warnings,
    )


def draw(case: Utiliser, answer: Size, report: Report) -> None:
    speeds = [case.water.speed * 2 ** (step / 8) for step in range(-12, 21)]
    sizes = [
        utiliser(case.model_copy(update={"water": case.water.model_copy(update={"speed": speed})})) for speed in speeds
    ]

    def line(name: str, key: str, **style: Any) -> dict[str, Any]:
        return {"name": name, "x": speeds, "y": [getattr(size, key) for size in sizes], **style}

    report.heading("Against the water's speed")
    steps = {"line": {"shape": "hv"}}
    for unit, lines in {
        "W/(m²·K)": [line("overall coefficient", "coefficient")],
        "m²": [line("area", "area")],
        "plates": [line("plates", "plates", **steps)],
        "passes": [line("water", "water_passes", **steps), line("gas", "gas_passes", **steps)],
        "pressure loss, Pa": [line("water", "water_pressure_loss"), line("gas", "gas_pressure_loss")],
    }.items():
        report.plot(lines, "water speed, m/s", unit, height=230)


STUDY = Study(
    "Utiliser: a plate exchanger for flue gas",
    "Flat channels, with the passes arranged in counter-flow, dry gas, and water from 0 to 150 °C. Friction is "
    "Blasius's, which holds for Reynolds numbers from 4,000 to 100,000.",
    Utiliser(
        gas=Gas(
            flow=3.48,
            inlet=180,
            speed=15,
            specific_heat=1.088,
            density=0.801,
            conductivity=0.0371,
            viscosity=23.75e-6,
            prandtl=0.68,
        ),
        water=Water(flow=1, inlet=20, outlet=60, speed=0.1),
        plates=Plates(length=1.3, width=0.15, thickness=1.5, conductivity=45, gap=5),
    ),
    lambda case, _: utiliser(case),
    draw,
)
