"""The network as the detectors see it: the description, kept in step with what the metering points report."""

from dataclasses import dataclass
from zlib import crc32

import numpy as np

from ....core.physics.hydraulics import RETURN, SOURCE, SUPPLY, Tree
from ....core.physics.network import READINGS, Network
from ....core.physics.water import COMPRESSIBILITY, SPECIFIC_HEAT, USUAL_DENSITY, density
from ... import Block, Parameter, State
from .arrays import CELLS, EMPTY, Array, carry
from .readings import FLOWS, PRESSURES, TEMPS, Readings

_USUAL_PRESSURE = 500.0  # kPa
_FLUSHES = 2.0  # times that a pipe's water is replaced before its first, guessed temperatures are gone


@dataclass
class Survey:
    """One look at the network. Measured values are NaN where there is no reading."""

    stations: np.ndarray  # measured: a row for each of READINGS, a column for each station
    near: np.ndarray  # the same, for the station at each section's near end
    far: np.ndarray
    flow: np.ndarray  # kg/s through each section
    inlet_temp: np.ndarray  # measured, for both pipes
    outlet_temp: np.ndarray  # measured
    expected_outlet_temp: np.ndarray
    mean_temp: np.ndarray
    mass: np.ndarray  # kg in both pipes of each section
    packing: np.ndarray  # kg/s by which that grows
    seepage: np.ndarray  # each node's share of the background loss; they sum to about 1 at 500 kPa
    guessed: np.ndarray  # whether each section still holds water from before the first look


class NetworkBlock(Block):
    """Carries the measured temperatures along the described pipes, at the measured flows."""

    network: Network = Parameter("The pipes, consumers and metering points")
    layout: int = State(0, lasting=True)  # tells whether what was learnt belongs to this network
    cells: Array = State(EMPTY)  # °C along every supply pipe, then every return pipe
    flows: Array = State(EMPTY)  # kg/s in each section, and its share of its parent's
    pressures: Array = State(EMPTY)  # kPa at each node in both pipes, and each one's step from its parent
    mass: Array = State(EMPTY)  # kg in each section
    unflushed: Array = State(EMPTY)  # kg that must still pass through each
    habits: Array = State(EMPTY)  # of the readings, to tell when one has frozen

    def prepare(self) -> None:
        tree = self._tree = Tree(self.network)
        stations = list(self.network.stations.values())
        self._readings = Readings(self.network.stations)
        self.habits = self._readings.habits(self.habits)
        self._places = np.array([tree.place[station.section] for station in stations])
        self._nodes = np.array([tree.node_place[station.node] for station in stations])
        self._at_far_end = self._nodes == self._places
        # Which station stands at each end of each section. One past the last stands for none.
        self._near, self._far = np.full((2, tree.size), len(stations))
        for column, (place, far) in enumerate(zip(self._places, self._at_far_end, strict=True)):
            (self._far if far else self._near)[place] = column
        self._parents: list[int] = tree.parent.tolist()
        self._roots = tree.parent == SOURCE
        self._leaves = tree.children(np.ones(tree.size)) == 0
        self._design_flow = tree.beyond(tree.design_draw) + 1e-9
        self._pipe_mass = np.tile(tree.volume * USUAL_DENSITY, 2)
        self._cooling_rate = np.tile(tree.conductance, 2) / (self._pipe_mass * SPECIFIC_HEAT)
        layout = crc32(repr((self.network.walk(), self.network.stations, tree.volume.round(3).tolist())).encode())
        if layout != self.layout:
            self.layout, self.cells = layout, EMPTY
            self.forget()

    def forget(self) -> None:
        """Drop all that was learnt."""

    def survey(self, dt: float) -> Survey | None:
        """None until the metering points at the source have reported."""
        readings = np.full((len(READINGS), len(self._places) + 1), np.nan)
        readings[:, :-1] = self._readings.read(self.habits)
        near, far = readings[:, self._near], readings[:, self._far]
        first = not self.cells.size
        if first and not self._begin(near):
            return None
        flow = self._find_flows(near, far)
        pressure = self._find_pressures(near, far)
        if first:
            self._settle(near, far, flow)
        inlet, outlet, expected = self._carry_heat(dt, near, far, flow)

        tree, mean_temp = self._tree, self.cells.mean(axis=1).reshape(2, -1)
        mass = (density(mean_temp) * (1 + COMPRESSIBILITY * pressure)).sum(axis=0) * tree.volume
        packing, self.mass = (mass - (mass if first else self.mass)) / dt, mass
        roots = np.sqrt(np.maximum(pressure, 0.0) / _USUAL_PRESSURE).sum(axis=0) / 2
        seepage = roots * tree.design_draw / tree.design_draw.sum()
        self.unflushed = np.maximum(self.unflushed - flow * dt, 0.0)
        stations, guessed = readings[:, :-1], self.unflushed > 0
        return Survey(stations, near, far, flow, inlet, outlet, expected, mean_temp, mass, packing, seepage, guessed)

    def _begin(self, near: np.ndarray) -> bool:
        at_source, size = near[:, self._roots], self._tree.size
        if np.isnan(at_source[TEMPS]).any() or np.isnan(at_source[FLOWS]).all(axis=0).any():
            return False
        self.cells = np.repeat(at_source[TEMPS].mean(axis=1), size * CELLS).reshape(-1, CELLS)
        self.flows = np.array([self._design_flow, self._design_flow / self._design_flow[self._tree.parent]])
        self.pressures = np.repeat([[_USUAL_PRESSURE], [_USUAL_PRESSURE], [0.0], [0.0]], size + 1, axis=1)
        self.unflushed = _FLUSHES * self._pipe_mass[:size]
        return True

    def _settle(self, near: np.ndarray, far: np.ndarray, flow: np.ndarray) -> None:
        """Fill the pipes as if the present readings had stood for a long time."""
        transit = np.minimum(self._pipe_mass / np.tile(flow + 1e-6, 2), 86400)
        kept = np.exp(-np.outer(transit * self._cooling_rate, (np.arange(CELLS) + 0.5) / CELLS))
        ground = self.network.ground_temp
        for _ in range(int(self._tree.along(np.ones(self._tree.size)).max()) + 1):
            self.cells = ground + (self._end_temps(near, far, flow)[0][:, None] - ground) * kept

    def _find_flows(self, near: np.ndarray, far: np.ndarray) -> np.ndarray:
        """A section with no reading keeps its share of its parent's flow."""
        flow, share = self.flows
        measured = np.maximum(_mean_of_known(np.vstack((near[FLOWS], far[FLOWS]))), 0.0)
        known = np.isfinite(measured)
        flow[known] = measured[known]
        for place in np.flatnonzero(~known & ~self._roots).tolist():
            flow[place] = share[place] * flow[self._parents[place]]
        share[known] = np.minimum(flow / (flow[self._tree.parent] + 1e-6), 1.0)[known]
        return flow.copy()

    def _at_nodes(self, near: np.ndarray, far: np.ndarray) -> np.ndarray:
        """The mean of the readings at each node, the source's last."""
        size = self._tree.size
        values = np.concatenate((near, far))
        nodes, known = np.concatenate((self._tree.parent % (size + 1), np.arange(size))), np.isfinite(values)
        counts = np.bincount(nodes, known, size + 1)
        return np.bincount(nodes[known], values[known], size + 1) / np.where(counts, counts, np.nan)

    def _find_pressures(self, near: np.ndarray, far: np.ndarray) -> np.ndarray:
        """A node with no reading keeps its step from its parent's pressure."""
        for pipe in (SUPPLY, RETURN):
            pressure, step = self.pressures[pipe], self.pressures[2 + pipe]
            measured = self._at_nodes(near[PRESSURES][pipe], far[PRESSURES][pipe])
            known = np.isfinite(measured)
            pressure[known] = measured[known]
            for place in np.flatnonzero(~known[:-1]).tolist():
                pressure[place] = pressure[self._parents[place]] + step[place]
            step[:-1] = pressure[:-1] - pressure[self._tree.parent]
        return self.pressures[:2, :-1]

    def _end_temps(self, near: np.ndarray, far: np.ndarray, flow: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each pipe's likeliest inlet temperature, and those measured at its inlet and its outlet."""
        tree, (near_supply, near_return), (far_supply, far_return) = self._tree, near[TEMPS], far[TEMPS]
        modelled_supply, modelled_return = self.cells[:, -1].reshape(2, -1)
        at_nodes = self._at_nodes(near_supply, far_supply)
        sent = _or_else(near_supply, at_nodes[tree.parent])
        fed = np.where(self._roots, self.cells[: tree.size, 0], modelled_supply[tree.parent])

        # Consumers whose return is not measured are taken to be like those whose return is.
        returned = _or_else(near_return, modelled_return)
        entering = _or_else(far_return, self.cells[tree.size :, 0])
        watched = self._leaves & (self._far < len(self._places))
        weights = watched * (flow + 1e-6)
        own_temp = entering @ weights / weights.sum() if watched.any() else returned[self._roots].mean()
        branches = tree.children(flow + 1e-9)
        own = np.maximum(flow - branches, 1e-6) * ((tree.design_draw > 0) | self._leaves)
        mixed = (tree.children((flow + 1e-9) * returned) + own * own_temp) / (branches + own)
        mixed = np.where(watched, entering, mixed)
        likeliest = np.concatenate((_or_else(sent, fed), _or_else(far_return, mixed)))
        return likeliest, np.array([sent, far_return]), np.array([_or_else(far_supply, at_nodes[:-1]), near_return])

    def _carry_heat(self, dt: float, near: np.ndarray, far: np.ndarray, flow: np.ndarray) -> tuple[np.ndarray, ...]:
        likeliest, inlet, outlet = self._end_temps(near, far, flow)
        ground = self.network.ground_temp
        cooled = ground + (self.cells - ground) * np.exp(-dt * self._cooling_rate)[:, None]
        self.cells, left = carry(cooled, likeliest, np.concatenate((flow, flow)) * dt / self._pipe_mass)
        return inlet, outlet, left.reshape(2, -1)


def _or_else(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), others, values)


def _mean_of_known(rows: np.ndarray) -> np.ndarray:
    known = np.isfinite(rows)
    counts = known.sum(axis=0)
    return np.where(known, rows, 0.0).sum(axis=0) / np.where(counts, counts, np.nan)
