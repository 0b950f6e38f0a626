"""Water that carries its temperature along a pipe."""

import math
from collections import deque

from .water import SPECIFIC_HEAT

_MOST_PARCELS = 200


class PlugFlowPipe:
    """A full pipe whose water moves as parcels, each cooling towards the ground as it travels.

    A parcel's loss is booked when it leaves, so `stored_heat` and `lost_heat` balance exactly.
    """

    def __init__(self, mass: float, cooling_time: float, ground_temp: float) -> None:
        self.mass = mass  # kg
        self.cooling_time = cooling_time  # s; the water's heat capacity over the insulation's conductance
        self.ground_temp = ground_temp
        self.lost_heat = 0.0  # kJ
        self.outlet_temp = ground_temp
        self._clock = 0.0
        self._parcels: deque[list[float]] = deque()  # mass, temperature at entry, time of entry
        self._mass_temp = 0.0  # kg·K
        self.fill(ground_temp, 0.0)

    @property
    def mean_temp(self) -> float:
        return self._mass_temp / self.mass

    @property
    def stored_heat(self) -> float:
        """kJ above 0 °C."""
        return self._mass_temp * SPECIFIC_HEAT

    def steady_outlet(self, inlet_temp: float, flow: float) -> float:
        """The outlet temperature after `flow` kg/s has run for a long time."""
        kept = math.exp(-self.mass / (flow * self.cooling_time)) if flow > 0 else 0.0
        return self.ground_temp + (inlet_temp - self.ground_temp) * kept

    def fill(self, inlet_temp: float, flow: float) -> None:
        """Put the pipe in that steady state. With no flow, it is simply full at `inlet_temp`."""
        parcel = self.mass / _MOST_PARCELS
        interval = parcel / flow if flow > 0 else 0.0
        self._parcels = deque(
            [parcel, inlet_temp, self._clock - (place - 0.5) * interval] for place in range(_MOST_PARCELS, 0, -1)
        )
        self._mass_temp = self.mass * inlet_temp
        self.outlet_temp = self.steady_outlet(inlet_temp, flow) if flow > 0 else inlet_temp

    def step(self, inlet_temp: float, flow: float, dt: float) -> float:
        """Push `flow` kg/s in for `dt` seconds; returns the temperature of what comes out."""
        clock = self._clock = self._clock + dt
        moved = flow * dt
        if moved < 1e-9:
            return self.outlet_temp
        parcels = self._parcels
        newest = parcels[-1]
        if newest[0] * _MOST_PARCELS < self.mass:
            newest[0] += moved
            share = moved / newest[0]
            newest[1] += (inlet_temp - newest[1]) * share
            newest[2] += (clock - newest[2]) * share
        else:
            parcels.append([moved, inlet_temp, clock])

        ground, remaining, as_entered, as_cooled = self.ground_temp, moved, 0.0, 0.0
        while remaining > 0.0:
            oldest = parcels[0]
            mass, temp, entered = oldest
            if mass > remaining:
                oldest[0] = mass - remaining
                mass = remaining
            else:
                parcels.popleft()
            remaining -= mass
            as_entered += mass * temp
            as_cooled += mass * (ground + (temp - ground) * math.exp((entered - clock) / self.cooling_time))
        self._mass_temp += moved * inlet_temp - as_entered
        self.lost_heat += (as_entered - as_cooled) * SPECIFIC_HEAT
        self.outlet_temp = as_cooled / moved
        return self.outlet_temp


class BuriedPipe(PlugFlowPipe):
    """One that also knows how warm its water is now, cooling included, and whose insulation may change."""

    def fill(self, inlet_temp: float, flow: float) -> None:
        super().fill(inlet_temp, flow)
        above_ground = sum(
            mass * (temp - self.ground_temp) * math.exp((entered - self._clock) / self.cooling_time)
            for mass, temp, entered in self._parcels
        )
        self.present_temp = self.ground_temp + above_ground / self.mass

    def insulate(self, cooling_time: float) -> None:
        """Change the cooling from now on."""
        for parcel in self._parcels:
            kept = math.exp((parcel[2] - self._clock) / self.cooling_time)
            parcel[1:] = self.ground_temp + (parcel[1] - self.ground_temp) * kept, self._clock
        self.cooling_time = cooling_time
        mass_temp = sum(mass * temp for mass, temp, _ in self._parcels)
        self.lost_heat += (self._mass_temp - mass_temp) * SPECIFIC_HEAT
        self._mass_temp = mass_temp

    def step(self, inlet_temp: float, flow: float, dt: float) -> float:
        outlet_temp = super().step(inlet_temp, flow, dt)
        cooled = self.ground_temp + (self.present_temp - self.ground_temp) * math.exp(-dt / self.cooling_time)
        self.present_temp = cooled + (inlet_temp - outlet_temp) * flow * dt / self.mass
        return outlet_temp
