"""How well a leak in each section explains the loggers' pressures.

The network is solved for the metered flows, and all that is not known of it is given a spread: each pipe's friction,
each gauge's offset, each meter's error. To first order the gauges' residuals are then jointly normal. So those from
before the leak tell what to expect during it, and how surely; what is left over is compared with each leak's effect.

Supply and return carry the same flow until there is a leak. An error in the flows therefore moves their pressures in
opposite ways, and the comparison comes to rest on their mean, which barely follows demand.
"""

from typing import NamedTuple

import numpy as np

from ....core.physics.hydraulics import OUTWARDS
from ....core.physics.rings.description import RingedNetwork
from ....core.physics.rings.mesh import Mesh, Solution

# Standard deviations. These last from one span to the next:
_SECTION_FRICTION, _PIPE_FRICTION = 0.13, 0.11  # of the friction: of both pipes together, and of each alone
_METER_ERROR, _UNMETERED = 0.02, 0.3  # of a consumer's flow
_GAUGE_OFFSET, _GAUGE_DRIFT, _DRIFT_TIME = 20.0, 0.2, 12 * 3600.0  # kPa, with the error in its height; kPa; s
# These are new in each span:
_GAUGE_NOISE = 0.3  # kPa, of one reading
_FLOW_SWING, _UNMETERED_SWING, _SEEPAGE = 0.007, 0.1, 0.002  # of a consumer's flow; the last in each pipe alone
_TEMP_DOUBT, _LIGHTER = 3.0, 0.006  # K; kPa for each metre of height and each kelvin
_FREE = 300.0  # kPa: the pressures at the source are known only from the gauges
# These are of a leak's effect:
_SIZE_DOUBT, _EFFECT_DOUBT = 0.12, 0.05
_FALSE_GAUGE, _FALSE_BY = 0.002, 20.0  # the chance that one gauge has gone wrong meanwhile, and by how many kPa
_POSITIONS = np.linspace(0.02, 0.98, 4)  # along a section


class Spans(NamedTuple):
    """Means over spans of time, a row for each."""

    time: np.ndarray  # s
    readings: np.ndarray  # how many went into each
    temps: np.ndarray  # of the supply and the return
    flows: np.ndarray  # of each consumer, and then each further source; NaN if it is not known
    pressures: np.ndarray  # of each supply gauge, and then each return gauge; likewise


class Reckoner:
    def __init__(self, network: RingedNetwork) -> None:
        self.mesh = mesh = Mesh(network)
        places = [*network.consumers.values(), *network.further_sources.values()]
        self._is_consumer = np.arange(len(places)) < len(network.consumers)
        self.design = np.array([place.flow for place in places])
        self._draws = mesh.at_nodes([place.node for place in places]) * np.where(self._is_consumer, 1, -1)[:, None]
        self.gauged = np.array([mesh.node_place[logger.node] for logger in network.loggers.values()])

    def _filled_in(self, flows: np.ndarray) -> np.ndarray:
        """A consumer with no reading is taken to be loaded as the others are."""
        known = np.isfinite(flows) & self._is_consumer
        load = np.where(known, flows, 0.0).sum(axis=1, keepdims=True) / (known * self.design).sum(axis=1, keepdims=True)
        return np.where(np.isfinite(flows), flows, load * self.design)

    def solve(self, spans: Spans, shut: np.ndarray, factor: np.ndarray | float = 1.0) -> tuple[Solution, np.ndarray]:
        draws = (self._filled_in(spans.flows) @ self._draws)[:, None, :] * OUTWARDS
        return self.mesh.solve(draws, spans.temps[:, :, None], shut, factor), draws

    def covariance(self, spans: Spans, solution: Solution, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of the residuals of gauges at these nodes, span by span and pipe by pipe; and their slopes by friction."""
        mesh, count, gauges = self.mesh, len(spans.time), 2 * len(nodes)
        shares, flows, known = mesh.shares(solution, nodes), self._filled_in(spans.flows), np.isfinite(spans.flows)
        by_friction = -shares * solution.loss[:, :, None, :]
        by_loss = -(shares * solution.slope[:, :, None, :]) @ (self._draws @ mesh.way).T * flows[:, None, None, :]
        by_flow = (by_loss * OUTWARDS[:, :, None]).reshape(count, gauges, -1)
        same_pipe = np.kron(np.eye(2), np.ones((len(nodes), len(nodes))))

        def product(slopes: np.ndarray) -> np.ndarray:
            return slopes @ slopes.swapaxes(-1, -2)

        lasting = product(by_friction.reshape(count * gauges, -1))
        lasting *= _SECTION_FRICTION**2 + _PIPE_FRICTION**2 * np.tile(same_pipe, (count, count))
        for spread in (_METER_ERROR * known, _UNMETERED * ~known):
            lasting += product((by_flow * spread[:, None, :]).reshape(count * gauges, -1))
        apart = np.abs(spans.time[:, None] - spans.time)
        lasting += np.kron(_GAUGE_OFFSET**2 + _GAUGE_DRIFT**2 * np.exp(-apart / _DRIFT_TIME), np.eye(gauges))

        fresh = product(by_flow * np.where(known, _FLOW_SWING, _UNMETERED_SWING)[:, None, :])
        heights = np.tile(mesh.height[nodes] - mesh.height[mesh.source], 2) * _TEMP_DOUBT * _LIGHTER
        fresh += same_pipe * (
            product(_SEEPAGE * by_loss.reshape(count, gauges, -1)) + np.outer(heights, heights) + _FREE**2
        )
        fresh += np.eye(gauges) * (_GAUGE_NOISE**2 / spans.readings)[:, None, None]
        every = np.arange(count)
        lasting.reshape(count, gauges, count, gauges)[every, :, every, :] += fresh
        return lasting, by_friction

    def effects(self, span: Spans, shut: np.ndarray, factor: np.ndarray | float, size: float) -> np.ndarray:
        """kPa by which a leak changes a pipe's pressure at each node: by pipe, section, position and node."""
        mesh = self.mesh
        sound, draws = self.solve(span, shut, factor)
        leaks = draws + size * np.eye(len(mesh.node_place))[:, None, :]
        leaking = mesh.solve(leaks, span.temps[:, :, None], shut, factor, near=sound, within=_GAUGE_NOISE / 10)
        at_nodes = (leaking.pressure - sound.pressure).swapaxes(0, 1)
        # In a shut section, a leak is on one side of the valve or the other.
        along = np.where(shut[:, None], _POSITIONS.round(), _POSITIONS)[..., None]
        return at_nodes[:, mesh.first, None] * (1 - along) + at_nodes[:, mesh.second, None] * along

    def evidence(self, spans: Spans, shut: np.ndarray, size: float | None) -> np.ndarray:
        """The log-likelihood of all the pressures, by the pipe and the section that leak during the last span.

        With no `size` it is that of the earlier spans alone, which is far quicker.
        """
        solution, _ = self.solve(spans, shut)
        covariance, by_friction = self.covariance(spans, solution, self.gauged)
        residual = spans.pressures - solution.pressure[..., self.gauged].reshape(len(spans.time), -1)
        by_pipe = residual.reshape(len(residual), 2, -1)
        by_pipe -= np.nansum(by_pipe, -1, keepdims=True) / np.maximum(np.isfinite(by_pipe).sum(-1, keepdims=True), 1)
        residual, gauges = residual.ravel(), residual.shape[1]
        seen = np.flatnonzero(np.isfinite(residual))
        before, during = np.split(seen, [np.searchsorted(seen, residual.size - gauges)])

        known, between = covariance[np.ix_(before, before)], covariance[np.ix_(before, during)]
        solved = np.linalg.solve(known, np.column_stack((residual[before], between)))
        sound = -0.5 * (residual[before] @ solved[:, 0] + np.linalg.slogdet(known)[1])
        if size is None:
            return np.full((2, len(shut)), sound)
        weights = np.zeros(residual.size)
        weights[before] = solved[:, 0]
        pull = (by_friction * weights.reshape(*by_friction.shape[:-1], 1)).sum(axis=(0, 2))
        factor = np.exp(np.clip(_PIPE_FRICTION**2 * pull + _SECTION_FRICTION**2 * pull.sum(axis=0), -1, 1))

        last = Spans(*(part[-1:] for part in spans))
        effects = both_pipes(self.effects(last, shut, factor, size)[..., self.gauged])[..., during % gauges]
        spread = covariance[np.ix_(during, during)] - between.T @ solved[:, 1:] + doubt_of(effects)
        precision, miss = np.linalg.inv(spread), residual[during] - between.T @ solved[:, 0] - effects
        pulled, sureness = (precision @ miss[..., None])[..., 0], precision.diagonal(axis1=-2, axis2=-1)
        fit = -0.5 * ((miss * pulled).sum(axis=-1) + np.linalg.slogdet(spread)[1])
        loosened = sureness + _FALSE_BY**-2  # one gauge at a time is allowed to be false
        excused = np.log(_FALSE_GAUGE) + 0.5 * (pulled**2 / loosened - np.log(loosened * _FALSE_BY**2))
        return sound + np.logaddexp.reduce(fit + np.logaddexp.reduce(excused, axis=-1, initial=0.0), axis=-1)


def both_pipes(effects: np.ndarray) -> np.ndarray:
    """On the supply gauges and then the return gauges: a leak changes only those of its own pipe."""
    return np.concatenate([effects * own[:, None, None, None] for own in np.eye(2)], axis=-1)


def doubt_of(effects: np.ndarray) -> np.ndarray:
    """The covariance of a leak's effect, as its size and the friction near it are not known exactly."""
    return effects[..., None] * effects[..., None, :] * (_SIZE_DOUBT**2 + _EFFECT_DOUBT**2 * np.eye(effects.shape[-1]))
