"""The trays. Liquid is held up on each; the gas passes in minutes, and is taken to be steady."""

import numpy as np

from . import chemistry
from .chemistry import ABSORPTION_HEAT, ACID, GAS_CONSTANT, OXIDATION_HEAT, WATER, Gas, Liquid

TRAYS, WEAK_ACID_TRAY = 40, 9  # counted from the foot
GAS_SPACES = np.array([10.0] * 12 + [1.6] * 28)  # m³ above each tray: most NO is given off on the lowest
_HELD_BY_WEIR, _WEIR_TIME = 180.0, 8.0  # kg; s in which what stands above the weir runs off
_COIL = 40.0  # kW/K on each tray
_LIQUID_HEAT, _GAS_HEAT, _TRAY_METAL = 3.3, 30.0, 400.0  # kJ/(kg·K), kJ/(kmol·K), kJ/K


class Column:
    """Lists run from the foot to the top."""

    def __init__(self, temperature: float) -> None:
        self.acid = [0.0] * TRAYS  # kg
        self.water = [_HELD_BY_WEIR] * TRAYS  # kg
        self.temperatures = [temperature] * TRAYS  # K
        self.tail = Gas()
        self.product = Liquid()
        self._free_no2 = [0.1] * TRAYS  # atm at equilibrium: where the next solution starts

    def strength(self, tray: int) -> float:
        """% by mass."""
        return 100 * self.acid[tray - 1] / (self.acid[tray - 1] + self.water[tray - 1])

    def step(
        self, dt: float, gas: Gas, weak_acid: Liquid, water: float, pressure: float, cooling: float, efficiency: float
    ) -> None:
        """`water` is in kg/s, `pressure` in atm, and `cooling` is the cooling water's temperature in K."""
        heats = self._rise(dt, gas, pressure, efficiency)
        self._fall(dt, weak_acid, water, heats, cooling)

    def _rise(self, dt: float, gas: Gas, pressure: float, efficiency: float) -> list[float]:
        """Take the gas up through the trays; returns the kW that it leaves on each."""
        acids, waters, free_no2, temperatures = self.acid, self.water, self._free_no2, self.temperatures
        kelvin, acid = np.array(temperatures), np.array(acids)
        constants = zip(
            (3 * chemistry.acid_constant(kelvin, acid / (acid + waters))).tolist(),
            (2 * chemistry.dimer_constant(kelvin)).tolist(),
            (chemistry.oxidation_constant(kelvin) * GAS_SPACES / (GAS_CONSTANT * kelvin)).tolist(),
            strict=True,
        )
        no, no2, oxygen, inert, vapour = gas
        waters[0] += vapour * WATER * dt  # strong acid dries the gas
        heats, below = [], temperatures[0]
        for tray, (cubic, square, reach) in enumerate(constants):
            total = no + no2 + oxygen + inert
            scale = pressure / total
            # 3 NO₂ + H₂O → 2 HNO₃ + NO leaves NO₂ + 2 N₂O₄ + 3 NO as it was. That is a cubic in p(NO₂), and it is
            # convex, so Newton's method cannot miss.
            kept, free = (no2 + 3 * no) * scale, free_no2[tray]
            while True:
                change = (free * (1 + free * (square + free * cubic)) - kept) / (
                    1 + free * (2 * square + 3 * free * cubic)
                )
                free -= change
                if not abs(change) > 1e-3 * free + 1e-12:
                    break
            free_no2[tray] = free = max(free, 0.0)
            extent = efficiency * (no2 - free * (1 + free * square) / scale) / 3
            if extent < 0:
                extent = max(extent, -no, -acids[tray] / (4 * ACID * dt))
            else:
                extent = min(extent, waters[tray] / (2 * WATER * dt))
            acids[tray] += 2 * extent * ACID * dt
            waters[tray] -= extent * WATER * dt
            no += extent
            burnt = chemistry.oxidised(no, oxygen, total - 2 * extent, pressure, reach)
            no, no2, oxygen = no - burnt, no2 - 3 * extent + burnt, oxygen - burnt / 2
            carried = total * _GAS_HEAT * (below - temperatures[tray])
            heats.append(2 * extent * ABSORPTION_HEAT + burnt * OXIDATION_HEAT + carried)
            below = temperatures[tray]
        saturated = (no + no2 + oxygen + inert) * chemistry.vapour_pressure(below) / pressure
        vapour = min(saturated, waters[-1] / (10 * WATER * dt))
        waters[-1] -= vapour * WATER * dt
        self.tail = Gas(no, no2, oxygen, inert, vapour)
        return heats

    def _fall(self, dt: float, weak_acid: Liquid, water_flow: float, heats: list[float], cooling: float) -> None:
        """Take the liquid down. Each tray is solved implicitly, so a long step is stable."""
        acids, waters, temperatures = self.acid, self.water, self.temperatures
        acid, water, above = 0.0, water_flow * dt, cooling  # kg that come down in this step, and their temperature
        runs_off, coil = dt / (dt + _WEIR_TIME), _COIL * dt
        for tray in range(TRAYS - 1, -1, -1):
            if tray == WEAK_ACID_TRAY - 1:
                acid, water = acid + weak_acid.acid * dt, water + weak_acid.water * dt
            held = (acids[tray] + waters[tray]) * _LIQUID_HEAT + _TRAY_METAL
            arriving = (acid + water) * _LIQUID_HEAT
            heat = held * temperatures[tray] + arriving * above + coil * cooling + heats[tray] * dt
            above = temperatures[tray] = heat / (held + arriving + coil)
            all_acid, all_water = acids[tray] + acid, waters[tray] + water
            mass = all_acid + all_water
            share = (1 - _HELD_BY_WEIR / mass) * runs_off if mass > _HELD_BY_WEIR else 0.0
            acid, water = all_acid * share, all_water * share
            acids[tray], waters[tray] = all_acid - acid, all_water - water
        self.product = Liquid(acid / dt, water / dt)

    def settle(
        self, strength: float, gas: Gas, weak_acid: Liquid, pressure: float, cooling: float, efficiency: float
    ) -> float:
        """Find the steady state that gives this mass fraction of acid; returns the kg/s of water that it takes."""
        self.acid = [_HELD_BY_WEIR * strength * 0.8**tray for tray in range(TRAYS)]
        self.water = [_HELD_BY_WEIR - acid for acid in self.acid]
        fed, water = gas.no + gas.no2, 0.0
        for _ in range(1500):
            # Less water lets more NOx slip, which asks for less water still; the cap keeps that from running away.
            made = fed - min(self.tail.no + self.tail.no2, 0.1 * fed)
            acid = weak_acid.acid + made * ACID
            used = (made / 2 + self.tail.vapour - gas.vapour) * WATER
            water = max(acid * (1 / strength - 1) + used - weak_acid.water, 0.0)
            before = np.array(self.acid)
            self.step(40.0, gas, weak_acid, water, pressure, cooling, efficiency)
            if np.abs(before - self.acid).max() < 1e-3:
                break
        # What stands above each weir depends a little on the length of the step.
        for _ in range(60):
            self.step(5.0, gas, weak_acid, water, pressure, cooling, efficiency)
        return water
