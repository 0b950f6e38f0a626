"""What can go wrong with the pipes, and the crew's means of looking for it."""

import math

import numpy as np

from ...core.physics.hydraulics import SUPPLY, Tree
from ...core.physics.network import PIPES
from ...core.physics.pipe_walls import shut_in_compliance, shut_in_pressure_per_kelvin
from .. import Simulator, Variable
from .mains import Mains

_DRAWING_HOURS, _DRAW_CYCLE, _DRAW_TIME = (7, 22), 1.5, 0.5  # h
_BORE_OVER_WALL = 35.0
_WIRE_RESISTANCE, _OPEN_CIRCUIT = 0.012, 100_000.0  # Ω/m; Ω
_DRY, _WET, _SOAKING_TIME = 50_000.0, 2.0, 1200.0  # kΩ, kΩ, s


class SectionChoice:
    """A disturbance that names a section. Any other number is none."""

    def __init__(self, district: Simulator, tree: Tree, name: str, description: str) -> None:
        self._places = tree.place
        self._number = district.disturbance(f"{name}.section", 0, description, range=(0, max(tree.numbers)))

    @property
    def place(self) -> int | None:
        return self._places.get(self._number.value)


class Leak:
    """A hole, whose flow goes with the root of the pressure."""

    def __init__(self, district: Simulator, tree: Tree) -> None:
        self.section = SectionChoice(district, tree, "leak", "The section that leaks; 0 for none")
        self._size = district.disturbance("leak.flow", 0, "At the pressure when it opens", unit="kg/s", range=(0, 100))
        self._pipe = district.disturbance("leak.pipe", "supply", "The pipe that leaks", labels=PIPES)
        self._position = district.disturbance(
            "leak.position", 50, "How far along the section, from the source's side", unit="%", range=(0, 100)
        )
        self._growth = district.disturbance("leak.growth", 0, "Added each day", unit="kg/s", range=(0, 100))
        self._actual = district.truth("leak.actual_flow", "At the present pressure", unit="kg/s")
        self._opened_as: tuple[object, ...] = ()
        self._opening_pressure = self._grown = 0.0
        #: kg/s for each √kPa.
        self.conductance = 0.0

    @property
    def pipe(self) -> int:
        return PIPES.index(self._pipe.value)

    @property
    def share(self) -> float:
        return self._position.value / 100

    def step(self, dt: float, mains: Mains) -> np.ndarray:
        """kg/s lost from each connected pipe."""
        lost, place, pipe = np.zeros_like(mains.pressure), self.section.place, self.pipe
        if place is None:
            self._opened_as, self.conductance, self._actual.value = (), 0.0, 0.0
            return lost
        pressure = mains.near_pressure()[pipe, place] * (1 - self.share) + mains.pressure[pipe, place] * self.share
        if (hole := (place, pipe, self._size.value)) != self._opened_as:
            self._opened_as, self._opening_pressure, self._grown = hole, max(pressure, 50.0), 0.0
        self._grown += self._growth.value * dt / 86400
        self.conductance = (self._size.value + self._grown) / math.sqrt(self._opening_pressure)
        flow = self.conductance * math.sqrt(pressure) * mains.connected[place]
        # A burst pulls down the very pressure that feeds it; half steps keep that from ringing.
        if flow > 10:
            flow = (flow + self._actual.value) / 2
        lost[pipe, place] = self._actual.value = float(flow)
        return lost


class DrawOff:
    """Someone helps themselves to hot water: by day, for half an hour in every hour and a half."""

    def __init__(self, district: Simulator, tree: Tree) -> None:
        self.section = SectionChoice(district, tree, "draw_off", "Water is drawn off at this section's far end")
        self._size = district.disturbance("draw_off.flow", 0, "While the tap is open", unit="kg/s", range=(0, 20))

    def flow(self, hour: float) -> float:
        first, last = _DRAWING_HOURS
        return self._size.value if first <= hour < last and (hour - first) % _DRAW_CYCLE < _DRAW_TIME else 0.0


class Flooding:
    def __init__(self, district: Simulator, tree: Tree) -> None:
        self.section = SectionChoice(district, tree, "flooded", "The section whose insulation is wet; 0 for none")
        self._factor = district.disturbance("flooded.factor", 6, "Its heat loss, over a dry one's", range=(1, 30))
        self._applied: tuple[int | None, float] = (None, 1.0)

    def step(self, mains: Mains) -> None:
        if (wanted := (self.section.place, self._factor.value)) != self._applied:
            for place, factor in ((self._applied[0], 1.0), wanted):
                if place is not None:
                    mains.insulate(place, factor)
            self._applied = wanted


class Isolation:
    """The crew shuts a section's valves at both ends, and fits a test gauge to its supply pipe."""

    def __init__(self, district: Simulator, tree: Tree) -> None:
        self._tree = tree
        self._section = SectionChoice(district, tree, "isolated", "The section that is shut off for a pressure test")
        self._pressure = district.sensor("test.pressure", "kPa", noise=0.2, resolution=0.1)
        self._temp = district.sensor("test.temp", "degC", noise=0.001, resolution=0.001)
        self.gauge = (self._pressure, self._temp)
        self.place: int | None = None

    def move_valves(self, mains: Mains) -> None:
        if (place := self._section.place) != self.place:
            self.place, mains.connected[:] = place, True
            if place is not None:
                mains.connected[place : self._tree.end[place]] = False
                self._pressure.true = float(mains.pressure[SUPPLY, place])
                self._temp.true = float(mains.mean_temp[SUPPLY, place])

    def step(self, dt: float, mains: Mains, leak: Leak) -> None:
        if (place := self.place) is None:
            return
        temp = float(mains.mean_temp[SUPPLY, place])
        cooled = shut_in_pressure_per_kelvin(_BORE_OVER_WALL, 1, temp) * (self._temp.true - temp)
        root = math.sqrt(max(self._pressure.true - cooled, 0.0))
        if (leak.section.place, leak.pipe) == (place, SUPPLY):
            compliance = float(mains.mass[SUPPLY, place]) * shut_in_compliance(_BORE_OVER_WALL, 1)  # kg/kPa
            root = max(root - leak.conductance * dt / (2 * compliance), 0.0)
        self._pressure.true, self._temp.true = root**2, temp


class Wire:
    """A copper wire in the foam, out and back, with an instrument at the section's near end."""

    def __init__(self, district: Simulator, tree: Tree, number: int) -> None:
        name, self._place = f"wire{number}", tree.place[number]
        self._whole = 2 * float(tree.length[self._place]) * _WIRE_RESISTANCE
        self._insulation = district.sensor(f"{name}.insulation", "kohm", resolution=0.1)
        self._loop = district.sensor(f"{name}.loop", "ohm", noise=0.02, resolution=0.01)
        self._ratio = district.sensor(f"{name}.ratio", "%", noise=0.05, resolution=0.01)
        self._cut: Variable = district.disturbance(f"{name}.cut", False, "The wire is broken")
        self._wetness = 0.0

    def step(self, dt: float, leak: Leak, flooding: Flooding) -> None:
        leaking = leak.section.place == self._place and leak.conductance > 0
        wet = leaking or flooding.section.place == self._place
        self._wetness += (wet - self._wetness) * -math.expm1(-dt / _SOAKING_TIME)
        self._insulation.true = _DRY * (_WET / _DRY) ** self._wetness
        self._loop.true = _OPEN_CIRCUIT if self._cut.value else self._whole
        if wet:
            self._ratio.true = 100 * (leak.share if leaking else 0.5) / 2  # of the whole loop
