"""A school's boiler room.

boiler 1 ┐→ buffer, top ────┬→ mixing valve → pump → radiators → room air ↔ fabric → outdoors   (two wings)
boiler 2 ┘← buffer, bottom ←┴→ charging pump → coil → cylinder → taps

Every volume is fully mixed, and gives up in each step exactly the heat that the next one takes.
"""

from pydantic import Field

from ..core.physics.curves import interpolate
from ..core.physics.water import SPECIFIC_HEAT
from ..core.settings import Settings
from . import Simulator

_HOUR = 3600.0  # s
_PLANT_ROOM, _MAINS = 18.0, 10.0  # °C
_LEAST_PRESSURE = 0.5  # bar; below it the pumps draw air

_LOW_FIRE = 0.2  # of a boiler's output
_BOILER_MASS, _BOILER_FLOW, _BOILER_LOSS = 520.0, 1.6 * SPECIFIC_HEAT, 0.012  # kJ/K, kW/K, kW/K
_PURGE = 20.0  # s from a call to a flame
_LIMITER = (100.0, 70.0)  # °C at which its own limiter opens, and closes again
_EFFICIENCY = ((30.0, 55.0, 80.0), (0.97, 0.88, 0.86))  # °C of the return, and the share of the gas's gross heat
_GAS_HEAT, _GAS_A_PULSE, _COUNTER = 11.0 * _HOUR, 0.1, 65536  # kJ/m³ gross, m³, and where the counter rolls over
_BUFFER_MASS, _BUFFER_LOSS = 250 * SPECIFIC_HEAT, 0.004  # kJ/K and kW/K, of each half

# A wing of about 1,000 m², which takes 57 kW at −20 °C
_AIR_MASS, _FABRIC_MASS = 2.0 * _HOUR, 45.0 * _HOUR  # kJ/K; the air's includes the furniture
_AIR_LOSS, _FABRIC_LOSS, _AIR_TO_FABRIC = 0.8, 0.64, 9.0  # kW/K
_RADIATOR_MASS, _RADIATOR_RATING, _RADIATOR_EXPONENT = 1600.0, 0.3, 1.3  # kJ/K and kW/K^1.3, of each of two halves
_CIRCUIT_FLOW, _SUPPLY_MASS = 1.3 * SPECIFIC_HEAT, 120.0  # kW/K, and kJ/K up to the supply sensor
_STANDING_LOSS = 0.06  # kW/K, from that pipe while its water stands
_VALVE_TRAVEL = 145.0  # s; its plate says 150
_VALVE_CURVE = ((0.0, 20.0, 50.0, 80.0, 100.0), (0.0, 0.14, 0.5, 0.88, 1.0))  # % open, and the share of hot water
_THERMOSTAT = (78.0, 68.0)  # °C at which a circuit's limit thermostat opens, and closes again
_LOFT_LAG = 3 * _HOUR  # s in which standing water cools to the loft, which is halfway to outdoors
_SECOND_ROOM = 0.3  # K by which it is warmer than the wing's mean, and the first is colder

_CYLINDER_MASS, _CYLINDER_LOSS, _COIL = 500 * SPECIFIC_HEAT, 0.015, 1.8  # kJ/K, kW/K with its ring main, kW/K
_COIL_FLOW = 0.9 * SPECIFIC_HEAT  # kW/K
_DISINFECTS = 60.0  # °C


class _Boiler:
    """It has its own burner control and limiter, and takes a call and a firing rate."""

    def __init__(self, room: "BoilerRoom", name: str) -> None:
        self.failure = room.disturbance(f"{name}.lockout", False, "Its burner does not light")
        self.call, self.pump = room.relay(f"{name}.fire"), room.relay(f"{name}.pump")
        self.rate = room.actuator(f"{name}.rate", travel_time=20)
        self.temp = room.sensor(f"{name}.temp", "degC", lag=8, noise=0.05, resolution=0.1)
        self.flame = room.switch(f"{name}.flame")
        self.called_for, self.limited = 0.0, False

    def burn(self, dt: float, output: float) -> float:
        """The heat to its water, in kW."""
        self.limited = self.temp.true > _LIMITER[self.limited]
        lit = self.call.position and not (self.limited or self.failure.value)
        self.called_for = self.called_for + dt if lit else 0.0
        self.flame.true = self.called_for > _PURGE
        return output * max(self.rate.position / 100, _LOW_FIRE) if self.flame.true else 0.0


class _Wing:
    def __init__(self, room: "BoilerRoom", name: str) -> None:
        self.gains = room.disturbance(f"{name}.gains", 4, "People, lights and sun", unit="kW", range=(0, 60))
        self.windows = room.disturbance(f"{name}.windows", 0, "More loss by air", unit="%", range=(0, 500))
        self.open, self.close = room.relay(f"{name}.valve_open"), room.relay(f"{name}.valve_close")
        self.pump, self.pump_runs = room.relay(f"{name}.pump"), room.switch(f"{name}.pump_runs")
        self.supply = room.sensor(f"{name}.supply_temp", "degC", lag=15, noise=0.05, resolution=0.1)
        self.limit_ok = room.switch(f"{name}.limit_ok")
        self.rooms = [room.sensor(f"{name}.room{n}", "degC", lag=300, noise=0.03, resolution=0.05) for n in (1, 2)]
        self.valve = room.truth(f"{name}.valve", "Where the mixing valve is", unit="%")
        self.air = room.truth(f"{name}.room_temp", "Mean of the wing's rooms", unit="degC")
        self.loft = room.truth(f"{name}.loft_pipe", "The most exposed pipe", unit="degC")
        self.fabric = self.first_half = self.second_half = 0.0  # °C
        self.fabric_mass = _FABRIC_MASS * room.parameters.thermal_mass / 100
        self.air_loss, self.fabric_loss = (each * room.parameters.heat_loss / 100 for each in (_AIR_LOSS, _FABRIC_LOSS))

    def start(self, air: float, water: float, outdoor: float) -> None:
        self.air.value = air
        self.fabric = (_AIR_TO_FABRIC * air + self.fabric_loss * outdoor) / (_AIR_TO_FABRIC + self.fabric_loss)
        self.supply.true = self.first_half = self.second_half = self.loft.value = water
        self.limit_ok.true = True

    def step(self, dt: float, header: float, outdoor: float, primed: bool) -> tuple[float, float]:
        """The water that it draws from the header, in kW/K, and the temperature at which that comes back."""
        if drive := self.open.position - self.close.position:
            self.valve.value = min(max(self.valve.value + drive * 100 * dt / _VALVE_TRAVEL, 0.0), 100.0)
        air, supply, first, second = self.air.value, self.supply.true, self.first_half, self.second_half
        running = self.pump_runs.true = self.pump.position and primed
        flow = _CIRCUIT_FLOW if running else 0.0
        drawn = flow * interpolate(self.valve.value, *_VALVE_CURVE)
        from_pipe = 0.0 if running else _STANDING_LOSS * (supply - air)
        from_first, from_second = _radiated(first - air), _radiated(second - air)
        self.supply.true += (drawn * (header - second) + flow * (second - supply) - from_pipe) * dt / _SUPPLY_MASS
        self.first_half += (flow * (supply - first) - from_first) * dt / _RADIATOR_MASS
        self.second_half += (flow * (first - second) - from_second) * dt / _RADIATOR_MASS

        to_fabric = _AIR_TO_FABRIC * (air - self.fabric)
        vented = self.air_loss * (1 + self.windows.value / 100) * (air - outdoor)
        heat = from_pipe + from_first + from_second + self.gains.value
        self.air.value += (heat - to_fabric - vented) * dt / _AIR_MASS
        self.fabric += (to_fabric - self.fabric_loss * (self.fabric - outdoor)) * dt / self.fabric_mass
        pipe = self.loft.value
        self.loft.value = second if running else pipe + ((air + outdoor) / 2 - pipe) * dt / _LOFT_LAG
        self.rooms[0].true, self.rooms[1].true = air - _SECOND_ROOM, air + _SECOND_ROOM
        self.limit_ok.true = supply < _THERMOSTAT[not self.limit_ok.true]
        return drawn, second

    def stored(self) -> float:
        """kJ above 0 °C."""
        water = _SUPPLY_MASS * self.supply.true + _RADIATOR_MASS * (self.first_half + self.second_half)
        return water + _AIR_MASS * self.air.value + self.fabric_mass * self.fabric


def _radiated(excess: float) -> float:
    return _RADIATOR_RATING * excess * abs(excess) ** (_RADIATOR_EXPONENT - 1)


class BoilerRoom(Simulator):
    """Two gas boilers, two mixed radiator circuits and a hot-water cylinder, in a building with thermal mass."""

    type_name = "boiler-room"
    longest_step = 5.0

    class Parameters(Settings):
        boiler_output: float = Field(90.0, ge=10, le=150)
        """Of each boiler, in kW."""
        heat_loss: float = Field(100.0, ge=20, le=200)
        """Of the building, in per cent of 57 kW a wing at −20 °C."""
        thermal_mass: float = Field(100.0, ge=10, le=500)
        """Of its fabric, in per cent of 45 kWh/K a wing."""

    def build(self) -> None:
        self._outdoor = self.disturbance("outdoor_temp", 0, "Outdoor temperature", unit="degC", range=(-70, 60))
        self._draw = self.disturbance("hot_water.draw", 30, "At the taps", unit="l/h", range=(0, 2000))
        self._fill = self.disturbance("water.pressure", 1.8, "Pressure of the system", unit="bar", range=(0, 4))
        self._boilers = [_Boiler(self, name) for name in ("boiler1", "boiler2")]
        self._wings = [_Wing(self, name) for name in ("north", "south")]
        self._outdoor_sensor = self.sensor("outdoor.temp", "degC", lag=300, noise=0.05, resolution=0.1)
        self._pressure = self.sensor("water.pressure", "bar", noise=0.005, resolution=0.01)
        self._top = self.sensor("header.temp", "degC", lag=15, noise=0.05, resolution=0.1)
        self._charging = self.relay("hot_water.pump")
        self._pockets = [self.sensor(f"hot_water.temp{n}", "degC", lag=40, noise=0.05, resolution=0.1) for n in (1, 2)]
        self._pulses = self.sensor("gas.pulses", "", resolution=1)
        self._heat = self.sensor("heat.energy", "kWh", resolution=1)
        self._bottom = self.truth("header.return_temp", "Back to the boilers", unit="degC")
        self._cylinder = self.truth("hot_water.temp", "The cylinder's water", unit="degC")
        self._hot_time = self.truth("hot_water.hot_time", "Time that it has spent above 60 °C", unit="min")
        self._gas = self.truth("gas.burnt", "Gas burnt", unit="m3")
        self._gas_before = 0.0  # m³ on the meter at time zero

    def start(self, cold: bool) -> None:
        """A warm building is as its users have just left it."""
        outdoor = self._outdoor.value
        air = max(outdoor + 3, 8.0 if cold else 21.0)
        water = air if cold else air + 0.9 * max(18 - outdoor, 0.0)
        for wing in self._wings:
            wing.start(air, water, outdoor)
        for boiler in self._boilers:
            boiler.temp.true = water
        self._top.true = self._bottom.value = water
        self._cylinder.value = _PLANT_ROOM if cold else 53.0

    def step(self, dt: float) -> None:
        outdoor, top, bottom = self._outdoor.value, self._top.true, self._bottom.value
        primed = self._fill.value >= _LEAST_PRESSURE
        to_top = to_bottom = downwards = 0.0  # kW, kW, and kW/K of water that passes down through the buffer

        for boiler in self._boilers:
            temp, flow = boiler.temp.true, _BOILER_FLOW if boiler.pump.position and primed else 0.0
            heat = boiler.burn(dt, self.parameters.boiler_output)
            boiler.temp.true += (
                (heat + flow * (bottom - temp) - _BOILER_LOSS * (temp - _PLANT_ROOM)) * dt / _BOILER_MASS
            )
            to_top, downwards = to_top + flow * (temp - top), downwards + flow
            if heat:
                self._gas.value += heat * dt / interpolate(bottom if flow else temp, *_EFFICIENCY) / _GAS_HEAT

        loads = [wing.step(dt, top, outdoor, primed) for wing in self._wings]
        for drawn, back in (*loads, self._charge(dt, top, primed)):
            to_bottom, downwards = to_bottom + drawn * (back - bottom), downwards - drawn
            self._heat.true += drawn * (top - back) * dt / _HOUR
        if downwards > 0:
            to_bottom += downwards * (top - bottom)
        else:
            to_top += downwards * (top - bottom)
        self._top.true += (to_top - _BUFFER_LOSS * (top - _PLANT_ROOM)) * dt / _BUFFER_MASS
        self._bottom.value += (to_bottom - _BUFFER_LOSS * (bottom - _PLANT_ROOM)) * dt / _BUFFER_MASS

        self._outdoor_sensor.true, self._pressure.true = outdoor, self._fill.value
        self._pulses.true = (self._gas_before + self._gas.value) // _GAS_A_PULSE % _COUNTER

    def _charge(self, dt: float, header: float, primed: bool) -> tuple[float, float]:
        """The same for the cylinder as a wing's `step` gives."""
        temp, charging = self._cylinder.value, self._charging.position and primed
        heat = _COIL * (header - temp) if charging else 0.0
        tapped = self._draw.value / _HOUR * SPECIFIC_HEAT * (temp - _MAINS)
        self._cylinder.value += (heat - tapped - _CYLINDER_LOSS * (temp - _PLANT_ROOM)) * dt / _CYLINDER_MASS
        self._pockets[0].true = self._pockets[1].true = temp
        self._hot_time.value += dt / 60 * (temp >= _DISINFECTS)
        return _COIL_FLOW * charging, header - heat / _COIL_FLOW

    def end_warm_up(self) -> None:
        self._gas_before, self._gas.value, self._hot_time.value = self._gas.value, 0.0, 0.0

    def stored_heat(self) -> float:
        """kJ above 0 °C in all the water, the air and the fabric."""
        boilers = _BOILER_MASS * sum(boiler.temp.true for boiler in self._boilers)
        vessels = _BUFFER_MASS * (self._top.true + self._bottom.value) + _CYLINDER_MASS * self._cylinder.value
        return boilers + vessels + sum(wing.stored() for wing in self._wings)
