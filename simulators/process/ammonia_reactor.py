"""Ammonia burning to NO on three layers of catalyst in series."""

import math

from .. import Simulator
from .lags import lagged

_DESIGN_AIR, _MOST_AIR, _MOST_AMMONIA = 16.9, 25.0, 2.0  # kg/s
_AIR_MOLAR_MASS, _AMMONIA_MOLAR_MASS, _ACID_MOLAR_MASS = 28.96, 17.03, 63.01  # kg/kmol
_REACTION_HEAT, _GAS_HEAT = 230_000.0, 34.0  # kJ/kmol; kJ/(kmol·K)
_LAYER_HEAT, _LAYER_LOSS = 200.0, 0.1  # kJ/K, kW/K
_TRANSFER_UNITS, _ACTIVATION, _LIGHT_OFF = 2.3, 12_000.0, 650.0  # at design; K; K
_IGNITER_TEMP, _COLD = 400.0, 20.0  # °C
_BLOWER_LAG, _COASTING_LAG, _PREHEATER_LAG = 2.0, 10.0, 30.0  # s
_KELVIN = 273.15


class AmmoniaReactor(Simulator):
    """The burner of a nitric acid plant, for 358 t/day."""

    type_name = "ammonia-reactor"

    def build(self) -> None:
        self._preheat = self.disturbance("inlet_temp", 200, "Of the mixture", unit="degC", range=(20, 350))
        self._activities = [
            self.disturbance(f"layer{number}.activity", 1, "1 when new", range=(0, 1.5)) for number in (1, 2, 3)
        ]
        self._supply = self.disturbance("ammonia.supply", 100, "What its valve passes", unit="%", range=(0, 200))
        self._air_failure = self.disturbance("air.failure", False, "The blower stops")
        self._blower, self._valve = (self.actuator(name, travel_time=10) for name in ("air.blower", "ammonia.valve"))
        self._shutoff, self._igniter = self.relay("ammonia.shutoff"), self.relay("igniter.on")
        self._air = self.sensor("air.flow", "kg/s", lag=0.5, noise=0.005, resolution=0.001)
        self._ammonia = self.sensor("ammonia.flow", "kg/s", lag=0.5, noise=0.0004, resolution=0.0001)
        self._share = self.sensor("mixture.analysis", "%", lag=3, noise=0.005, resolution=0.001)
        self._inlet = self.sensor("mixture.temp", "degC", lag=3, noise=0.1, resolution=0.01)
        self._layers = [self.sensor(f"layer{n}.temp", "degC", lag=2, noise=0.2, resolution=0.01) for n in (1, 2, 3)]
        self._analyser = self.sensor("outlet.slip", "ppm", lag=30, noise=0.5, resolution=0.1)
        self._slip = self.truth("slip", "Ammonia left unburnt", unit="ppm")
        self._yield = self.truth("no_yield", "NO for each mol of ammonia")
        self._output = self.truth("output", "As HNO₃", unit="t/day")

    def start(self, cold: bool) -> None:
        self._inlet.true = self._preheat.value
        for layer in self._layers:
            layer.true = _COLD if cold else self._preheat.value

    def step(self, dt: float) -> None:
        if self._air_failure.value:
            self._air.true = lagged(self._air.true, 0.0, dt, _COASTING_LAG)
        else:
            self._air.true = lagged(self._air.true, _MOST_AIR * self._blower.position / 100, dt, _BLOWER_LAG)
        self._ammonia.true = _MOST_AMMONIA * self._shutoff.position * self._valve.position * self._supply.value / 1e4
        inlet = self._inlet.true = lagged(self._inlet.true, self._preheat.value, dt, _PREHEATER_LAG)
        ammonia = self._ammonia.true / _AMMONIA_MOLAR_MASS  # kmol/s
        gas = ammonia + self._air.true / _AIR_MOLAR_MASS
        load, share = max(self._air.true / _DESIGN_AIR, 1e-6), ammonia / gas if ammonia else 0.0

        unburnt, before, carried = 1.0, inlet, gas * _GAS_HEAT
        for place, (layer, activity) in enumerate(zip(self._layers, self._activities, strict=True)):
            reacting = max(layer.true, _IGNITER_TEMP) if place == 0 and self._igniter.position else layer.true
            kinetics = load * math.exp(_ACTIVATION * (1 / (reacting + _KELVIN) - 1 / _LIGHT_OFF))
            burnt = unburnt * -math.expm1(-activity.value / (load**0.6 / _TRANSFER_UNITS + kinetics))
            gained = carried * before + _LAYER_LOSS * inlet + _REACTION_HEAT * ammonia * burnt
            layer.true = (_LAYER_HEAT * layer.true + gained * dt) / (_LAYER_HEAT + (carried + _LAYER_LOSS) * dt)
            unburnt, before = unburnt - burnt, layer.true

        selectivity = 0.973 - 0.03 * ((before - 900) / 100) ** 2
        self._share.true = 100 * share
        self._slip.value = self._analyser.true = 1e6 * unburnt * share
        self._yield.value = max((1 - unburnt) * selectivity - 1.5 * unburnt - 0.01 / load, 0.0) if ammonia else 0.0
        self._output.value = ammonia * self._yield.value * _ACID_MOLAR_MASS * 86.4
