"""The house: the headers, pumps and valves that join the boilers to the network.

return main → suction → network pump ─┬→ inlet header → boilers → outlet header ─┬→ supply header
                ↑   ↑                 │       ↑─────── recirculation ───────┤    │
          make-up   stage I heater ←──│─────────────────────────────────────┘    │
                                      └──────────── mixing bypass ───────────────┘
"""

import math

from ...core.physics.orifice import OrificePlate
from ...core.physics.water import SPECIFIC_HEAT, density
from ...core.tags import Value
from .. import Simulator
from .boiler import Boiler
from .furnace import AIR_TEMP, FLUE_SPECIFIC_HEAT, GAS_PRESSURE, HEATING_VALUE
from .makeup import RAW_FOR_MAKEUP, RAW_TEMP, MakeupTrain
from .network import Network
from .pumps import PumpPair

_HEADER_WATER = 1000.0  # kg in each of the suction, inlet and supply headers
_PUMP_HEAD, _PUMP_DROOP = 700.0, 0.0145  # kPa at full speed and no flow; kPa per (kg/s)²
_MAKEUP_HEAD, _MAKEUP_DROOP, _MAKEUP_SUCTION = 700.0, 55.0, 150.0  # kPa; kPa per kg/s; kPa
_RECIRCULATION_HEAD, _RECIRCULATION_VALVE, _BYPASS_VALVE = 300.0, 4.5, 5.0  # kPa; kg/s per √kPa, wide open
_CAVITATION = 50.0  # kPa at the suction, below which the pump is starved
_THERMAL_STEP = 2.0  # s
_WATER_INERTIA = 1.5  # s
_LOSS = 0.03  # of the network's flow
_FILL_PRESSURE, _RELIEF_PRESSURE, _VESSEL = 300.0, 550.0, 10.0  # kPa, kPa, kg per kPa
_LIGHTING_UP = 600.0  # s at the start of a warm-up, whose dip in temperature is kept out of the mains
_COLD_TEMP = 20.0  # °C
_LEAST_VOLTAGE = 280.0  # V, below which motors stop and solenoids drop


class BoilerHouse(Simulator):
    """Three 9.65 MW boilers with utilisers, feeding three consumers."""

    type_name = "boiler-house"
    longest_step = 0.5

    def build(self) -> None:
        self._outdoor = self.disturbance("outdoor_temp", -5, "Outdoor temperature", unit="degC", range=(-70, 60))
        self._gas_pressure = self.disturbance(
            "house.gas_pressure", GAS_PRESSURE, "Of the gas main", unit="kPa", range=(0, 50)
        )
        self._gas_quality = self.disturbance(
            "gas_quality", 1, "Scales the gas's heating value and need for air", range=(0.8, 1.2)
        )
        self._voltage = self.disturbance("house.voltage", 400, "Of the electricity supply", unit="V", range=(0, 500))
        self._methane = self.disturbance("room.methane", 0, "Of the lower flammable limit", unit="%", range=(0, 1000))
        self._monoxide = self.disturbance("room.co", 0, "Carbon monoxide in the room", unit="ppm", range=(0, 10_000))
        self._leak = self.disturbance("leak.flow", 0, "A leak, beyond the usual loss", unit="kg/s", range=(0, 100))
        self._surroundings = [
            (self.sensor("outdoor.temp", "degC", lag=60, noise=0.02, resolution=0.01), self._outdoor),
            (
                self.sensor("house.gas_pressure", "kPa", lag=0.2, noise=0.02, resolution=0.01),
                self._gas_pressure,
            ),
            (self.sensor("house.voltage", "V", noise=0.5, resolution=1), self._voltage),
            (self.sensor("room.methane", "%", resolution=0.1), self._methane),
            (self.sensor("room.co", "ppm", resolution=1), self._monoxide),
            (self.sensor("outdoor.second_temp", "degC", lag=60, noise=0.02, resolution=0.01), self._outdoor),
            (self.sensor("room.second_methane", "%", resolution=0.1), self._methane),
            (self.sensor("room.second_co", "ppm", resolution=1), self._monoxide),
        ]

        self._boilers = [Boiler(self, f"boiler{number}") for number in (1, 2, 3)]
        self._network = Network(self)
        self._makeup = MakeupTrain(self, self._boilers)
        self._network_pumps = PumpPair(self, "network", rated_power=90)
        self._makeup_pumps = PumpPair(self, "makeup", rated_power=4)
        self._main_gas = self.relay("house.main_gas_valve")
        self._recirculation_valve = self.actuator("recirculation.valve", travel_time=30)
        self._bypass_valve = self.actuator("bypass.valve", travel_time=30)
        self._plate = OrificePlate(0.270, 0.165)

        self._gas_flow = self.sensor("house.gas_flow", "m3/s", lag=1, noise=0.0004, resolution=0.0001)
        self._inlet = self.sensor("house.inlet_temp", "degC", lag=5, noise=0.03, resolution=0.01)
        self._supply = self.sensor("network.supply_temp", "degC", lag=5, noise=0.03, resolution=0.01)
        self._return = self.sensor("network.return_temp", "degC", lag=5, noise=0.03, resolution=0.01)
        self._orifice = self.sensor("network.orifice", "kPa", lag=1, noise=0.01, resolution=0.001)
        self._supply_pressure = self.sensor("network.supply_pressure", "kPa", lag=0.2, noise=0.5, resolution=0.1)
        self._return_pressure = self.sensor("network.return_pressure", "kPa", lag=1, noise=0.2, resolution=0.1)
        self._vessel_pressure = self.sensor("network.vessel_pressure", "kPa", lag=1, noise=0.2, resolution=0.1)

        self._flow = self.truth("network.flow", "Sent to the network", unit="kg/s")
        self._books = {
            name: self.truth(name, description, unit=unit)
            for name, unit, description in (
                ("house.fuel_heat", "kW", "In the gas, on the lower heating value"),
                ("house.boiler_output", "kW", "Given to the water by all boilers"),
                ("house.stack_loss", "kW", "Up the chimney, with any unburnt gas"),
                ("house.casing_loss", "kW", "To the room"),
                ("house.water_loss", "kW", "In water that leaves, less what raw water brings"),
                ("house.stored_heat", "kJ", "In all water and metal, above 0 °C"),
                ("network.delivered_heat", "kW", "To all consumers' buildings"),
                ("network.exchanger_loss", "kW", "In the consumers' exchangers"),
                ("network.ground_loss", "kJ", "From the mains, since the start"),
                ("network.water_loss", "kg/s", "By leaks and the relief valve"),
                ("network.water_mass", "kg", "In the mains and the expansion vessel"),
            )
        }

    def start(self, cold: bool) -> None:
        self._conductance = self._network.follow_weather(self._outdoor.value, math.inf)
        supply, back = (_COLD_TEMP,) * 2 if cold else (self._network.design_supply, self._network.design_return)
        self._network.fill(supply, back)
        for boiler in self._boilers:
            boiler.fill(back)
        self._suction_temp = self._inlet_temp = self._supply_temp = back
        self._recirculation = self._lost = 0.0  # kg/s
        self._vessel_heat = self._water_loss = 0.0  # kJ, kW
        self._age = 0.0  # s
        self._thermal_due = 0.0  # s
        self._set_pressure(_FILL_PRESSURE)
        self._carry_heat(0.0, 0.0, 0.0, self._hold_pressure(0.0))  # so that every sensor has its first value

    def end_warm_up(self) -> None:
        pressure = self._return_pressure.true
        self._network.step(0.0, self._supply_temp, self._flow.value, settled=True, refill=True)
        self._set_pressure(pressure)

    def _room_in_mains(self) -> float:
        """kg that the mains hold at their present temperature."""
        network, mass_temp = self._network, 0.0
        for pipe in network.pipes:
            mass_temp += pipe.mean_temp * pipe.mass
        return network.mass * density(mass_temp / network.mass) / 970.0

    def _set_pressure(self, pressure: float) -> None:
        self._water_mass = self._room_in_mains() + (pressure - _FILL_PRESSURE) * _VESSEL

    def step(self, dt: float) -> None:
        for sensor, disturbance in self._surroundings:
            sensor.true = disturbance.value
        powered = self._voltage.value > _LEAST_VOLTAGE
        gas_pressure = self._gas_pressure.value if self._main_gas.position else 0.0
        suction = 180.0 - 0.5 * (self._outdoor.value + 5.0)  # Pa; a chimney draws harder in the cold
        gas = total = 0.0
        for boiler in self._boilers:
            boiler.furnace.step(dt, gas_pressure, self._gas_quality.value, suction, powered)
            gas += boiler.furnace.gas
            total += boiler.find_conductance()
        self._gas_flow.true = gas
        self._network_pumps.step(dt, powered)
        self._makeup_pumps.step(dt, powered)
        bypass = self._circulate(dt, total, powered)
        heating = self._makeup.heating_water * self._network_pumps.speed
        through = (self._flow.value - bypass + heating + self._recirculation) / total
        for boiler in self._boilers:
            boiler.pass_water(through)

        # Temperatures move far more slowly than flames and flows, and so take longer steps.
        self._thermal_due += dt
        if self._thermal_due >= _THERMAL_STEP - 1e-9:
            dt, self._thermal_due = self._thermal_due, 0.0
            self._conductance = self._network.follow_weather(self._outdoor.value, dt)
            self._carry_heat(dt, heating, bypass, self._hold_pressure(dt))

    def _hold_pressure(self, dt: float) -> float:
        """Returns the make-up flow."""
        pressure = max(_FILL_PRESSURE + (self._water_mass - self._room_in_mains()) / _VESSEL, 0.0)
        head = _MAKEUP_HEAD * self._makeup_pumps.speed**2
        makeup = max((head + _MAKEUP_SUCTION - max(pressure, _MAKEUP_SUCTION)) / _MAKEUP_DROOP, 0.0)
        self._makeup_pumps.deliver(makeup, max(pressure - _MAKEUP_SUCTION, 0.0))
        relief = max(pressure - _RELIEF_PRESSURE, 0.0) * 0.2
        leak = self._leak.value * math.sqrt(pressure / _FILL_PRESSURE)
        self._lost = _LOSS * self._flow.value * min(pressure / _CAVITATION, 1.0) + leak + relief
        self._water_mass += (makeup - self._lost) * dt
        self._return_pressure.true = self._vessel_pressure.true = pressure
        return makeup

    def _circulate(self, dt: float, boilers: float, powered: bool) -> float:
        """Find the flows that the two pumps drive through the boilers' conductance; returns the bypass's."""
        bypass = _BYPASS_VALVE * self._bypass_valve.position / 100.0
        house, flow, share = boilers + bypass, self._flow.value, dt / _WATER_INERTIA
        pressure = self._return_pressure.true
        head = _PUMP_HEAD * self._network_pumps.speed**2
        if pressure < _CAVITATION:
            head *= pressure / _CAVITATION
        flow += (_driven_flow(head, _PUMP_DROOP + self._conductance**-2, house, self._recirculation) - flow) * share
        valve = _RECIRCULATION_VALVE * self._recirculation_valve.position / 100.0 + 1e-6
        recirculation = _driven_flow(_RECIRCULATION_HEAD if powered else 0.0, valve**-2, house, flow)
        self._recirculation += (recirculation - self._recirculation) * share

        root = (flow + self._recirculation) / house
        head -= _PUMP_DROOP * flow * flow
        self._network_pumps.deliver(flow, head if head > 0.0 else 0.0)
        head -= root * root
        self._flow.value, self._supply_pressure.true = flow, pressure + head if head > 0.0 else pressure
        return flow if flow < bypass * root else bypass * root  # a non-return valve

    def _carry_heat(self, dt: float, heating: float, bypass: float, makeup: float) -> None:
        flow, recirculation, train = self._flow.value, self._recirculation, self._makeup
        suction, inlet, supply = self._suction_temp, self._inlet_temp, self._supply_temp
        forward, outlet = flow - bypass + heating, 0.0
        for boiler in self._boilers:
            outlet += boiler.outlet_temp * boiler.water_flow.true / (forward + recirculation or 1.0)
            boiler.step(dt, inlet)
        drained = makeup * (RAW_FOR_MAKEUP - 1.0) * train.softened_temp
        train.step(dt, makeup, heating, outlet)
        self._age += dt
        lighting_up = self.warming_up and self._age < _LIGHTING_UP
        sent = self._network.design_supply if lighting_up else supply
        back = self._network.step(dt, sent, flow, settled=self.warming_up)

        rate = dt / _HEADER_WATER
        heater_return = heating * (outlet - suction) - train.heater_heat / SPECIFIC_HEAT
        self._suction_temp += (flow * (back - suction) + makeup * (train.outlet_temp - suction) + heater_return) * rate
        self._inlet_temp += (forward * (suction - inlet) + recirculation * (outlet - inlet)) * rate
        self._supply_temp += ((flow - bypass) * (outlet - supply) + bypass * (suction - supply)) * rate
        # Losses leave from the suction header, and the vessel takes or gives the difference.
        self._vessel_heat += (makeup - self._lost) * suction * SPECIFIC_HEAT * dt
        self._water_loss = SPECIFIC_HEAT * (self._lost * suction + drained - makeup * RAW_FOR_MAKEUP * RAW_TEMP)

        self._inlet.true, self._supply.true, self._return.true = self._inlet_temp, self._supply_temp, back
        self._orifice.true = self._plate.differential(flow, back)

    def true_values(self) -> list[Value | None]:
        """The heat and water accounts are drawn up only when someone looks."""
        boilers, network = self._boilers, self._network
        fuel = self._gas_flow.true * HEATING_VALUE * self._gas_quality.value
        unburnt = fuel - sum(boiler.furnace.released for boiler in boilers)
        flue = sum(boiler.furnace.flue_flow * (boiler.flue_temp - AIR_TEMP) for boiler in boilers)
        headers = _HEADER_WATER * SPECIFIC_HEAT * (self._suction_temp + self._inlet_temp + self._supply_temp)
        stores = sum(part.stored_heat for part in (*boilers, *network.pipes, self._makeup))
        entries = (
            fuel,
            sum(boiler.output for boiler in boilers),
            flue * FLUE_SPECIFIC_HEAT + unburnt - self._makeup.recovered,
            sum(boiler.casing_loss for boiler in boilers),
            self._water_loss,
            headers + stores + self._vessel_heat,
            network.delivered,
            network.exchanger_loss,
            sum(pipe.lost_heat for pipe in network.pipes),
            self._lost,
            self._water_mass,
        )
        for book, entry in zip(self._books.values(), entries, strict=True):
            book.value = entry
        return super().true_values()


def _driven_flow(head: float, resistance: float, shared: float, other_flow: float) -> float:
    """The flow for which head = resistance × flow² + ((flow + other_flow) / shared)², or zero."""
    square, linear = resistance + shared**-2, other_flow / shared**2
    spare = head - (other_flow / shared) ** 2
    return spare / (linear + math.sqrt(linear * linear + square * spare)) if spare > 0.0 else 0.0
