"""The shape of a heated roll, which cannot be measured in its chamber."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ....core.errors import InputError
from ....core.settings import Settings
from ....core.units import Period
from ... import Block, Input, Output, Parameter, State

_DEPTHS = (
    0.0,
    0.35,
    0.6,
    0.78,
    0.9,
    0.97,
    1.0,
)  # of the nodes, as shares of the radius: closer where the heat comes in
_BARREL_PARTS, _NECK_NODES, _EDGE = 10, 4, 0.015  # at least; exactly; m
_HORIZON, _SPACING = 3 * 3600.0, 60.0  # s, of a forecast
_ON_TARGET, _SLOWER = 0.002, 1.1  # mm; a band that takes this many times as long as the quickest is a last resort


class Roll(Settings):
    barrel_length: float
    """In m."""
    barrel_diameter: float
    """In m."""
    length: float
    """With both necks, in m."""
    neck_diameter: float
    """In m."""
    conductivity: float
    """In W/(m·K)."""
    heat_capacity: float
    """In J/(m³·K)."""
    expansion: float
    """For each K."""
    reference_temp: float
    """At which the growth is zero, in °C."""
    wet_film: float
    """Under the spray, in W/(m²·K)."""
    steamy_film: float
    """Elsewhere while the spray runs."""
    still_film: float
    """While it does not."""


class _Network:
    """Half of the roll as about 150 nodes: seven across the barrel, and one across the neck."""

    def __init__(self, roll: Roll, bands: tuple[float, ...]) -> None:
        radius, half, neck = roll.barrel_diameter / 2, roll.barrel_length / 2, roll.neck_diameter / 2
        # A band ends between two close nodes. With one that is half wet, the band would act as a wider one.
        edges = {band / 2 + side * _EDGE for band in bands for side in (-1, 1) if _EDGE < band / 2 < half - _EDGE}
        marks = pairwise(sorted({0.0, half, *edges}))
        spans = (np.linspace(a, b, math.ceil(_BARREL_PARTS * (b - a) / half - 1e-9), endpoint=False) for a, b in marks)
        radii, places = radius * np.array(_DEPTHS), np.concatenate([*spans, [half]])
        bounds = np.concatenate([[0], (radii[1:] + radii[:-1]) / 2, [radius]])
        self.ends = np.concatenate([[0], (places[1:] + places[:-1]) / 2, [half]])
        rings, lengths = math.pi * np.diff(bounds**2), np.diff(self.ends)
        nodes = np.arange(len(places) * len(radii)).reshape(len(places), -1)
        necks = nodes.size + np.arange(_NECK_NODES)
        parts = (roll.length / 2 - half) * 2.0 ** np.arange(_NECK_NODES) / (2**_NECK_NODES - 1)
        self.count, self.rim, self.girth = nodes.size + _NECK_NODES, nodes[:, -1], 2 * math.pi * radius
        volumes = np.concatenate([np.outer(lengths, rings).ravel(), math.pi * neck**2 * parts])
        self.capacities, self.conduction = roll.heat_capacity * volumes, np.zeros((self.count, self.count))

        def link(first: int, second: int, area: float, distance: float) -> None:
            pair = np.ix_([first, second], [first, second])
            self.conduction[pair] += roll.conductivity * area / distance * np.array([[1, -1], [-1, 1]])

        under_neck = math.pi * np.diff(np.minimum(bounds, neck) ** 2)
        for ring, area in enumerate(rings):
            for (first, second), distance in zip(pairwise(nodes[:, ring]), np.diff(places), strict=True):
                link(first, second, area, distance)
            link(nodes[-1, ring], necks[0], under_neck[ring], parts[0] / 2)
        for row, length in zip(nodes, lengths, strict=True):
            for ring, (first, second) in enumerate(pairwise(row)):
                link(first, second, 2 * math.pi * bounds[ring + 1] * length, radii[ring + 1] - radii[ring])
        for part, (first, second) in enumerate(pairwise(necks.tolist())):
            link(first, second, math.pi * neck**2, (parts[part] + parts[part + 1]) / 2)

        self.surfaces = np.zeros(self.count)  # m²
        self.surfaces[self.rim], self.surfaces[necks] = self.girth * lengths, 2 * math.pi * neck * parts
        self.surfaces[nodes[-1]] += rings - under_neck
        self.surfaces[necks[-1]] += math.pi * neck**2
        swelling = roll.expansion * radius * 1000 * rings / rings.sum()
        self.shape = np.zeros((2, self.count))  # growth and crown in mm, for each K
        self.shape[:, nodes[0]], self.shape[1, nodes[-1]] = swelling, -swelling


class _Modes:
    """The network under one band, or none. Each mode decays on its own, so any time ahead is one step."""

    def __init__(self, network: _Network, roll: Roll, band: float) -> None:
        wet = np.zeros(network.count)
        wet[network.rim] = network.girth * np.diff(np.minimum(network.ends, band / 2))
        films = np.array(
            [roll.wet_film * wet, (roll.steamy_film if band else roll.still_film) * (network.surfaces - wet)]
        )
        losses, roots = network.conduction + np.diag(films.sum(axis=0)), np.sqrt(network.capacities)
        self.rates, vectors = np.linalg.eigh(losses / np.outer(roots, roots))
        self.into, self.back = vectors.T * roots, vectors / roots[:, None]
        self.settled = np.linalg.solve(losses, films.T)  # for each K of the water and of the air
        self._shape, self._modal_shape = network.shape, network.shape @ self.back
        self._decays = np.exp(-np.outer(self.rates, np.arange(0, _HORIZON + 1, _SPACING)))

    def after(self, temps: np.ndarray, water: float, air: float, dt: float) -> np.ndarray:
        settled = self.settled @ (water, air)
        return settled + _times(self.back, _times(self.into, temps - settled) * np.exp(-self.rates * dt))

    def reaching(self, growth: float, temps: np.ndarray, water: float, air: float) -> tuple[float, float] | None:
        """The seconds until this growth, and the crown then."""
        settled = self.settled @ (water, air)
        amplitudes = self._modal_shape * _times(self.into, temps - settled)
        ahead = (self._shape @ settled)[:, None] + np.einsum("im,mt->it", amplitudes, self._decays)
        after = int(np.argmax(ahead[0] >= growth))
        if not after:
            return (0.0, float(ahead[1, 0])) if ahead[0, 0] >= growth else None
        growths, crowns = ahead[:, after - 1 : after + 1].tolist()
        part = (growth - growths[0]) / (growths[1] - growths[0])
        return (after - 1 + part) * _SPACING, crowns[0] + (crowns[1] - crowns[0]) * part


def _times(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return np.einsum("ij,j->i", matrix, vector)  # at this size `@` would wait for other threads, which a scan must not


@lru_cache(maxsize=8)
def _model(written: str, bands: tuple[float, ...]) -> tuple[_Network, dict[float, _Modes]]:
    roll = Roll.model_validate_json(written)
    network = _Network(roll, bands)
    return network, {band: _Modes(network, roll, band) for band in (0.0, *bands)}


@dataclass(frozen=True)
class _Forecast:
    band: float
    time: float  # s until the growth is reached
    miss: float  # mm by which the crown is then above its target


class RollShape(Block):
    """Estimates a sprayed roll's growth and crown from a reduced model, and chooses the band that brings both to
    their targets at one time.

    It forecasts the crown that each band would leave. It sprays a band that would leave too little, until a
    narrower one would land on the target. While a temperature is bad, the estimate runs on with the last good one.
    """

    type_name = "roll-shape"

    sprayed: float | None = Input("The width that is being wetted; 0 for none", unit="m", delayed=True)
    water_temp: float | None = Input("Of the spray", unit="degC")
    air_temp: float | None = Input("Of the chamber", unit="degC")
    start_temp: float | None = Input("Of a roll that has not been heated, taken as the same throughout", unit="degC")
    fresh: bool | None = Input("While true, the roll is at `start_temp`", delayed=True)
    growth_wanted: float | None = Input("The target", unit="mm")
    crown_wanted: float | None = Input("The target", unit="mm")
    growth: float | None = Output("Of the radius, at the middle", unit="mm")
    crown: float | None = Output("Growth at the middle less that at the barrel's edge", unit="mm")
    surface_temp: float | None = Output("At the middle", unit="degC")
    band: float = Output("The width to spray", unit="m", default=0.0)
    time_left: float | None = Output("Of spraying; bad if the growth cannot be reached in 3 h", unit="s")
    out_of_reach: bool = Output("No choice of bands meets both targets", default=False)
    roll: Roll = Parameter("Its sizes and properties")
    bands: tuple[float, ...] = Parameter("The widths that can be sprayed", unit="m", min_length=1, max_length=12)
    steamy_temp: float = Parameter("The chamber's while the spray runs, until that has been seen", unit="degC")
    tolerance: float = Parameter("How far a target may be missed", unit="mm", default=0.005, gt=0)
    every: Period = Parameter("How often the band is chosen", unit="s", default=20.0)
    temps: list[float] = State([], lasting=True)  # °C, of the nodes
    surroundings: dict[str, float] = State({}, lasting=True)  # °C, as last seen
    since_choice: float | None = State(None)  # s
    steamy_for: float = State(0.0)  # s

    def prepare(self) -> None:
        roll = self.roll
        if min(value for name, value in roll if name != "reference_temp") <= 0:
            raise InputError("the roll's sizes and properties must be above zero")
        if roll.length <= roll.barrel_length or roll.neck_diameter > roll.barrel_diameter:
            raise InputError("the roll must be longer than its barrel, and its necks no thicker")
        if not all(0 < band <= roll.barrel_length for band in self.bands):
            raise InputError("each band must be wider than zero, and no wider than the barrel")
        self._network, self._modes = _model(roll.model_dump_json(), self.bands)
        self._temps = np.array(self.temps) if len(self.temps) == self._network.count else None

    def step(self, dt: float) -> None:
        seen, sprayed = self.surroundings, self.sprayed or 0.0
        self.steamy_for = self.steamy_for + dt if sprayed else 0.0
        steamy = self.air_temp if self.steamy_for > self.every else None
        for name, temp in (("water", self.water_temp), ("air", self.air_temp), ("steamy", steamy)):
            if temp is not None:
                seen[name] = temp
        if self.fresh and self.start_temp is not None:
            self._temps = np.full(self._network.count, self.start_temp)
            seen.pop("steamy", None)
        if self._temps is None or "water" not in seen or "air" not in seen:
            self.growth = self.crown = self.surface_temp = self.time_left = None
            return
        modes = self._modes.get(sprayed) or self._modes[min(self.bands, key=lambda band: abs(band - sprayed))]
        temps = self._temps = modes.after(self._temps, seen["water"], seen["air"], dt)
        self.temps = temps.tolist()
        self.growth, self.crown = (self._network.shape @ (temps - self.roll.reference_temp)).tolist()
        self.surface_temp = self.temps[self._network.rim[0]]
        self.since_choice = self.every if self.since_choice is None else self.since_choice + dt
        if self.since_choice >= self.every and self.growth_wanted is not None and self.crown_wanted is not None:
            self.since_choice = 0.0
            self._choose(temps, self.growth_wanted, self.crown_wanted)

    def _choose(self, temps: np.ndarray, growth: float, crown: float) -> None:
        base, seen = self.roll.reference_temp, self.surroundings
        surroundings = seen["water"] - base, seen.get("steamy", self.steamy_temp) - base
        found = ((band, self._modes[band].reaching(growth, temps - base, *surroundings)) for band in self.bands)
        forecasts = [_Forecast(band, reached[0], reached[1] - crown) for band, reached in found if reached]
        if not forecasts:
            self.band, self.time_left, self.out_of_reach = self.band or max(self.bands), None, True
            return
        quickest = min(each.time for each in forecasts)
        quick = [each for each in forecasts if each.time <= quickest * _SLOWER]
        usable = quick if self._spans(quick) else forecasts
        best = min(usable, key=lambda each: abs(each.miss))
        present = [each for each in usable if each.band == self.band and abs(each.miss) < 1.5 * _ON_TARGET]
        # A wide band warms the cold edges at once, so it comes first: at the end it would be too touchy. But it cannot
        # be undone, so it waits until the chamber's temperature has been seen.
        if "steamy" in seen:
            low = [each for each in usable if each.miss <= _ON_TARGET]
            best = max(present or low, key=lambda each: each.miss, default=best)
        self.band, self.time_left = best.band, best.time
        self.out_of_reach = not self._spans(forecasts) or (self.growth or 0.0) > growth + self.tolerance

    def _spans(self, forecasts: list[_Forecast]) -> bool:
        misses = [each.miss for each in forecasts]
        return min(misses) <= self.tolerance and max(misses) >= -self.tolerance
