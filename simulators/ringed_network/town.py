"""The ringed network as a whole, with the ways in which it and its instruments differ from the description."""

import math

import numpy as np
from pydantic import Field

from ...core.physics.hydraulics import OUTWARDS, RETURN, SUPPLY
from ...core.physics.network import PIPES
from ...core.physics.rings.description import RingedNetwork
from ...core.physics.rings.mesh import Mesh, Solution
from ...core.physics.water import COMPRESSIBILITY, density
from ...core.tags import Value
from ..heat_network.consumers import Consumers, design_supply_temp
from ..heat_network.reporting import WARM_UP_HOUR, NetworkParameters, ReportingNetwork
from .heat import carry_heat

_AT_SOURCE = np.array([[900.0], [350.0]])  # kPa
_SOURCE_LAG, _SEEPAGE_TIME, _GAUGE_TIME = 1800.0, 6 * 3600.0, 12 * 3600.0  # s
_SEEPAGE_WANDER, _GAUGE_WANDER, _GAUGE_OFFSET = 0.5, 0.15, 3.0  # of each node's seepage; kPa; kPa at most
_CONSUMER_ERROR, _SOURCE_ERROR = 0.02, 0.005  # of a flow meter at design flow, at most; as much again at no flow


class RingedParameters(NetworkParameters):
    network: RingedNetwork
    """The pipes, sources, consumers and loggers."""
    background_loss: float = Field(0.5, ge=0, le=20)
    """Seepage, in % of design flow. Each node's wanders by half its size over hours, whatever the pressure."""
    roughness_error: float = Field(2.0, ge=1, le=10)
    """The most times that a section is rougher or smoother than described; and each pipe, than its section."""
    hidden_valves: int = Field(1, ge=0, le=1)
    """Whether one section in a ring, chosen by the seed, is shut although it is described as open."""


class RingedHeatNetwork(ReportingNetwork):
    """Any two-pipe network, with pressure loggers and consumers' meters that report once a minute."""

    type_name = "ringed-network"
    Parameters = RingedParameters

    def build(self) -> None:
        network: RingedNetwork = self.parameters.network
        pipes, people, meters, self._random, fills = np.random.default_rng([self.seed, 1]).spawn(5)
        mesh = self._mesh = Mesh(network)
        count, error = len(mesh.numbers), self.parameters.roughness_error
        mesh.roughness = mesh.roughness * error ** (pipes.uniform(-1, 1, count) + pipes.uniform(-1, 1, (2, count)))
        has_valve = self.parameters.hidden_valves and mesh.in_a_ring.size
        self._hidden = mesh.numbers[pipes.choice(mesh.in_a_ring)] if has_valve else 0
        self._design = np.array([each.flow for each in network.consumers.values()])
        self._consumers = Consumers(self._design, people)
        self._consumer_nodes = mesh.at_nodes([each.node for each in network.consumers.values()])
        self._source_nodes = mesh.at_nodes([each.node for each in network.further_sources.values()])
        self._source_shares = np.array([each.flow for each in network.further_sources.values()]) / self._design.sum()
        self._logger_nodes = [mesh.node_place[each.node] for each in network.loggers.values()]
        self._usual_seepage = self._design @ self._consumer_nodes * self.parameters.background_loss / 200

        flows = {f"{name}.flow": each.flow for name, each in (network.consumers | network.further_sources).items()}
        flows |= {f"source.{pipe}_flow": self._design.sum() for pipe in PIPES}
        self._meters = [self.sensor(name, "kg/s", noise=0.003 * flow) for name, flow in flows.items()]
        gauges = [f"{name}.{pipe}_pressure" for pipe in PIPES for name in network.loggers]
        self._gauges = [self.sensor(name, "kPa", noise=0.3, resolution=0.01) for name in gauges]
        self._makeup_meter = self.sensor("makeup.flow", "kg/s", noise=0.02)
        self._thermometers = [self.sensor(f"source.{pipe}_temp", "degC", noise=0.03) for pipe in PIPES]
        most = np.where(np.arange(len(flows)) < len(network.consumers), _CONSUMER_ERROR, _SOURCE_ERROR)
        self._ratings, self._meter_errors = (
            np.array(list(flows.values())),
            most * meters.uniform(-1, 1, (2, len(flows))),
        )
        self._gauge_offsets = meters.uniform(-_GAUGE_OFFSET, _GAUGE_OFFSET, len(gauges))
        self._gauge_drift, self._seepage_swing = np.zeros(len(gauges)), np.zeros((2, len(mesh.node_place)))

        sections = (0, max(mesh.numbers))
        self._outdoor = self.disturbance("outdoor_temp", -5, "Outdoor temperature", unit="degC", range=(-70, 60))
        self._running = [self.disturbance(f"{name}.running", True, "It is feeding") for name in network.further_sources]
        self._valve = self.disturbance(
            "shut.section", 0, "Shut in place of the one that the seed chose", range=sections
        )
        self._shut = self.truth("shut.actual_section", "Shut, though described as open; 0 for none")
        self._leak = self.disturbance("leak.section", 0, "The section that leaks; 0 for none", range=sections)
        self._size = self.disturbance("leak.flow", 0, "At the pressure when it opens", unit="kg/s", range=(0, 50))
        self._pipe = self.disturbance("leak.pipe", "supply", "The pipe that leaks", labels=PIPES)
        self._position = self.disturbance(
            "leak.position", 50, "From the section's first node", unit="%", range=(0, 100)
        )
        self._actual = self.truth("leak.actual_flow", "At the present pressure", unit="kg/s")
        self._water_loss = self.truth("network.water_loss", "By seepage and leaks", unit="kg/s")
        self._water_mass = self.truth("network.water_mass", "In all the pipes", unit="kg")
        self.build_makeup(fills)

    def start(self, cold: bool) -> None:
        self._hour = None
        self._supply_temp = 20.0 if cold else design_supply_temp(self._outdoor.value)
        nodes, sections = len(self._mesh.node_place), len(self._mesh.numbers)
        self._temp, self._node_temp = np.full((2, sections), self._supply_temp), np.full((2, nodes), self._supply_temp)
        self._pressure, self._packing = np.repeat(_AT_SOURCE, nodes, axis=1), np.zeros((2, sections))
        self._solution: Solution | None = None
        self._hole: tuple[object, ...] = ()
        self._mass, self._opening_pressure = np.zeros((2, sections)), 1.0

    def reported(self, dt: float, readings: list[Value | None]) -> list[Value | None]:
        shown, count = np.array(readings, dtype=float), len(self._meters)
        fixed, at_low_flow = self._meter_errors
        shown[:count] *= 1 + fixed + at_low_flow * (1 - shown[:count] / self._ratings)
        live = [gauge.fault.value != "stuck" for gauge in self._gauges]
        self._gauge_drift = np.where(live, self._wander(self._gauge_drift, dt / _GAUGE_TIME), self._gauge_drift)
        shown[count : count + len(live)] += self._gauge_offsets + _GAUGE_WANDER * self._gauge_drift
        return [None if math.isnan(value) else value for value in shown.round(3).tolist()]

    def _wander(self, values: np.ndarray, spans: float) -> np.ndarray:
        """Of unit spread, after this many times the span over which it forgets."""
        kept = math.exp(-spans)
        return values * kept + self._random.normal(0, math.sqrt(1 - kept**2), values.shape)

    def step(self, dt: float) -> None:
        if self._hour is None:
            self._hour = WARM_UP_HOUR if self.warming_up else 0.0
            for _ in range(6):
                self._move(math.inf, self._hour)
        self._hour = (self._hour + dt / 3600) % 24
        self._seepage_swing = self._wander(self._seepage_swing, dt / _SEEPAGE_TIME)
        self._supply_temp += (design_supply_temp(self._outdoor.value) - self._supply_temp) * -math.expm1(
            -dt / _SOURCE_LAG
        )
        self._move(dt, self._hour)

    def _move(self, dt: float, hour: float) -> None:
        mesh, consumers, at_consumers = self._mesh, self._consumers, self._consumer_nodes
        differential = at_consumers @ (self._pressure[SUPPLY] - self._pressure[RETURN])
        limiting = differential if dt < math.inf else np.array(math.inf)
        consumers.step(dt, hour, self._outdoor.value, at_consumers @ self._node_temp[SUPPLY], limiting)
        pumped = self._source_shares * consumers.flow.sum() * [each.value for each in self._running]
        through, fed = consumers.flow @ at_consumers, pumped @ self._source_nodes
        seepage, leak = self._usual_seepage * np.exp(_SEEPAGE_WANDER * self._seepage_swing), self._leaking(dt)
        taken_up = np.array([np.bincount(mesh.first, side, len(through)) for side in self._packing])
        draws, shut = (through - fed) * OUTWARDS + seepage + taken_up, mesh.shut.copy()
        self._shut.value = 0.0
        if (place := mesh.place.get(self._valve.value or self._hidden, -1)) in mesh.in_a_ring:
            shut[place], self._shut.value = True, float(mesh.numbers[place])
        self._solution = mesh.solve(draws, self._temp, shut, 1.0, (leak, self._position.value / 100), self._solution)
        self._pressure = np.maximum(_AT_SOURCE + self._solution.pressure, 0.0)
        sent, drawn_back = (draws.sum(axis=1) + leak.sum(axis=1)).tolist()

        fed[mesh.source] += max(sent, 0.0)
        leaving = (consumers.flow * consumers.return_temp) @ at_consumers / (through + 1e-12)
        for side, entering in enumerate(((fed, np.full_like(fed, self._supply_temp)), (through, leaving))):
            flow, ground = self._solution.flow[side], self.parameters.network.ground_temp
            self._temp[side], self._node_temp[side] = carry_heat(mesh, dt, self._temp[side], flow, *entering, ground)
        mass = mesh.volume * density(self._temp) * (1 + COMPRESSIBILITY * self._pressure[:, mesh.first])
        self._packing, self._mass = (mass - self._mass) / dt, mass

        readings = [*consumers.flow.tolist(), *pumped.tolist(), sent, -drawn_back]
        readings += [*self._pressure[:, self._logger_nodes].ravel().tolist(), self.make_up(dt, sent + drawn_back)]
        readings += [self._supply_temp, float(self._node_temp[RETURN, mesh.source])]
        for sensor, value in zip(
            (*self._meters, *self._gauges, self._makeup_meter, *self._thermometers), readings, strict=True
        ):
            sensor.true = value
        self._water_loss.value, self._water_mass.value = float(seepage.sum() + leak.sum()), float(mass.sum())

    def _leaking(self, dt: float) -> np.ndarray:
        """kg/s from each pipe. A hole's flow goes with the root of the pressure; it opens after the warm-up."""
        mesh, lost = self._mesh, np.zeros_like(self._temp)
        place, side = mesh.place.get(self._leak.value), PIPES.index(self._pipe.value)
        if place is None or self.warming_up or dt == math.inf:
            self._hole = ()
        else:
            share, ends = self._position.value / 100, self._pressure[side, [mesh.first[place], mesh.second[place]]]
            pressure = float(ends @ (1 - share, share))
            if (hole := (place, side, self._size.value)) != self._hole:
                self._hole, self._opening_pressure = hole, max(pressure, 50.0)
            flow = self._size.value * math.sqrt(pressure / self._opening_pressure)
            # A burst pulls down the very pressure that feeds it; half steps keep that from ringing.
            lost[side, place] = (flow + self._actual.value) / 2 if flow > 10 else flow
        self._actual.value = float(lost.sum())
        return lost
