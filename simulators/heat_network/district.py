"""The heat network as a whole: its source, and the order in which its parts are worked out."""

import math

import numpy as np
from pydantic import Field

from ...core.physics.hydraulics import RETURN, SOURCE, SUPPLY, Tree
from ...core.physics.network import Network
from ...core.physics.water import SPECIFIC_HEAT
from ...core.tags import Value
from .consumers import Consumers, design_supply_temp
from .faults import DrawOff, Flooding, Isolation, Leak, Wire
from .mains import Mains
from .reporting import WARM_UP_HOUR, NetworkParameters, ReportingNetwork
from .stations import Stations

_SOURCE_LAG, _COLD_TEMP = 600.0, 20.0  # s, °C
_DESIGN_PRESSURES = np.array([[700.0], [300.0]])  # kPa at the source
_SEEPAGE_PRESSURE = 490.0  # kPa at which the background loss is as given
_WANDER_TIME = 86400.0  # s


class HeatNetworkParameters(NetworkParameters):
    network: Network
    """The pipes, consumers and metering points."""
    background_loss: float = Field(3.0, ge=0, le=20)
    """Seepage from the consumers' installations, in % of design flow."""
    description_error: float = Field(20.0, ge=0, le=90)
    """The most, in %, by which each section's true roughness and heat loss differ from the description."""
    dropouts: float = Field(2.0, ge=0, le=100)
    """How often in a day each metering point's link drops, for a quarter of an hour on average."""
    seepage_wander: float = Field(0.0, ge=0, le=30)
    """The standard deviation, in %, by which each consumer's seepage wanders from day to day."""
    meter_curve: float = Field(0.0, ge=0, le=10)
    """The most, in %, by which a flow meter's error at half its design flow differs from that at the whole."""
    pipe_mismatch: float = Field(0.0, ge=0, le=90)
    """The most, in %, by which each pipe's roughness differs from its section's."""


class HeatNetwork(ReportingNetwork):
    """Any branched two-pipe network, with metering points that report once a minute. Time zero is midnight."""

    type_name = "heat-network"
    Parameters = HeatNetworkParameters

    def build(self) -> None:
        network: Network = self.parameters.network
        pipes, people, meters, self._chance, fills = np.random.default_rng([self.seed, 1]).spawn(5)
        tree = self._tree = Tree(network)
        error = self.parameters.description_error / 100
        tree.roughness *= pipes.uniform(1 - error, 1 + error, tree.size)
        tree.conductance *= pipes.uniform(1 - error, 1 + error, tree.size)
        mismatch = self.parameters.pipe_mismatch / 100
        tree.roughness = tree.roughness * self._chance.uniform(1 - mismatch, 1 + mismatch, (2, tree.size))
        self._wander = self._chance.normal(size=tree.size)  # of the seepage, in standard deviations
        self._mains = Mains(tree, network.ground_temp)
        self._consumers = Consumers(tree.design_draw, people)
        self._stations = Stations(self, network, tree, self.parameters.dropouts, meters)  # its sensors come first
        if self.parameters.meter_curve:
            self._stations.bend(self.parameters.meter_curve / 100, self._chance)

        self._outdoor = self.disturbance("outdoor_temp", -5, "Outdoor temperature", unit="degC", range=(-70, 60))
        self._outdoor_sensor = self.sensor("outdoor.temp", "degC", lag=60, noise=0.02, resolution=0.01)
        self._supply_setpoint = self.actuator("source.supply_temp", "degC", travel_time=0, span=(20, 150))
        self._differential = self.actuator("source.differential", "kPa", travel_time=1200, span=(0, 1600))
        self._return_pressure = self.actuator("source.return_pressure", "kPa", travel_time=2400, span=(0, 1600))

        self._leak, self._draw_off = Leak(self, tree), DrawOff(self, tree)
        self._flooding, self._isolation = Flooding(self, tree), Isolation(self, tree)
        self._wires = [Wire(self, tree, number) for number, section in network.sections.items() if section.wire]
        self._water_loss = self.truth("network.water_loss", "By seepage, leaks and drawing off", unit="kg/s")
        self._water_mass = self.truth("network.water_mass", "In all the pipes", unit="kg")
        self._delivered = self.truth("network.delivered_heat", "To all consumers", unit="kW")
        self._ground_loss = self.truth("network.ground_loss", "From all the pipes", unit="kW")
        self.build_makeup(fills)

    def start(self, cold: bool) -> None:
        mains, consumers, size = self._mains, self._consumers, self._tree.size
        self._hour = None
        self._supply_temp = _COLD_TEMP if cold else design_supply_temp(self._outdoor.value)
        self._supply_setpoint.place(self._supply_temp)
        self._differential.place(float(_DESIGN_PRESSURES[SUPPLY, 0] - _DESIGN_PRESSURES[RETURN, 0]))
        self._return_pressure.place(float(_DESIGN_PRESSURES[RETURN, 0]))
        mains.pressure = np.repeat(_DESIGN_PRESSURES, size, axis=1)
        mains.far_temp[:] = consumers.return_temp[:] = self._supply_temp

    def _settle(self) -> None:
        mains, consumers = self._mains, self._consumers
        self._hour = WARM_UP_HOUR if self.warming_up else 0.0
        for _ in range(3):
            consumers.step(math.inf, self._hour, self._outdoor.value, mains.far_temp[SUPPLY], np.array(math.inf))
            mains.find_flows(consumers.flow, self._seepage(), np.zeros_like(mains.pressure))
            mains.carry_heat(0.0, self._supply_temp, consumers.flow, consumers.return_temp)
            self._find_pressures()
        mains.expand(0.0)

    def reported(self, dt: float, readings: list[Value | None]) -> list[Value | None]:
        count = len(self._stations.sensors)
        readings = self._stations.report(dt, readings[:count]) + readings[count:]
        if self._isolation.place is None:
            for sensor in self._isolation.gauge:
                readings[next(place for place, each in enumerate(self.sensors) if each is sensor)] = None
        return readings

    def step(self, dt: float) -> None:
        if self._hour is None:
            self._settle()
        mains, consumers, outdoor = self._mains, self._consumers, self._outdoor.value
        hour = self._hour = ((self._hour or 0.0) + dt / 3600) % 24
        self._supply_temp += (self._supply_setpoint.position - self._supply_temp) * -math.expm1(-dt / _SOURCE_LAG)
        if self.parameters.seepage_wander:
            kept = math.exp(-dt / _WANDER_TIME)
            self._wander = kept * self._wander + math.sqrt(1 - kept**2) * self._chance.normal(size=len(self._wander))
        pipe_loss, drawn = np.zeros_like(mains.pressure), np.zeros_like(mains.pressure)
        # The detector learns from a leak-free network, so a fault that is set from the start opens at zero.
        if not self.warming_up:
            pipe_loss = self._leak.step(dt, mains)
            self._flooding.step(mains)
            self._isolation.move_valves(mains)
            if (place := self._draw_off.section.place) is not None:
                drawn[SUPPLY, place] = self._draw_off.flow(hour)
        pipe_loss, node_loss = pipe_loss * mains.connected, (drawn + self._seepage()) * mains.connected

        consumers.step(dt, hour, outdoor, mains.far_temp[SUPPLY], mains.pressure[SUPPLY] - mains.pressure[RETURN])
        through = consumers.flow * mains.connected
        mains.find_flows(through, node_loss, pipe_loss)
        mains.carry_heat(dt, self._supply_temp, through, consumers.return_temp)
        self._find_pressures()
        mains.expand(dt)
        mains.find_flows(through, node_loss, pipe_loss)  # again, now that this step's expansion is known

        self._isolation.step(dt, mains, self._leak)
        for wire in self._wires:
            wire.step(dt, self._leak, self._flooding)
        self._stations.measure(mains)
        sent, back = mains.near_flow[:, self._tree.parent == SOURCE].sum(axis=1).tolist()
        self._stations.makeup.true, self._outdoor_sensor.true = self.make_up(dt, sent - back), outdoor
        self._water_loss.value = float(pipe_loss.sum() + node_loss.sum())
        self._water_mass.value = float(mains.mass.sum())
        self._delivered.value = SPECIFIC_HEAT * float(through @ (mains.far_temp[SUPPLY] - consumers.return_temp))
        above_ground = (mains.mean_temp - self.parameters.network.ground_temp).sum(axis=0)
        self._ground_loss.value = float(above_ground @ mains.conductance)

    def _seepage(self) -> np.ndarray:
        usual = self._tree.design_draw * self.parameters.background_loss / 100
        if self.parameters.seepage_wander:
            usual = usual * np.exp(self._wander * self.parameters.seepage_wander / 100)
        return usual / 2 * np.sqrt(self._mains.pressure / _SEEPAGE_PRESSURE)

    def _find_pressures(self) -> None:
        held = self._return_pressure.position
        self._mains.source_pressure = np.array([held + self._differential.position, held])
        self._mains.find_pressures(self._leak.share)
