"""Where the next pressure logger helps most."""

from collections.abc import Iterator

import numpy as np

from ....core.physics.rings.description import RingedNetwork
from .inference import Reckoner, Spans, both_pipes, doubt_of

_ALIKE = 7.0  # squared standard deviations, within which two leaks are hard to tell apart
_LOAD, _TEMPS = 0.8, (90.0, 52.0)  # of design flow; °C


class Adviser:
    """It reckons with the description alone, in a winter's running, and with no section shut unknown."""

    def __init__(self, network: RingedNetwork, size: float) -> None:
        self._reckoner = reckoner = Reckoner(network)
        flows = np.outer([_LOAD, _LOAD], reckoner.design)
        self._spans = Spans(np.array([0.0, 3600.0]), np.array([30, 30]), np.array([_TEMPS] * 2), flows, np.zeros(0))
        self._solution, _ = reckoner.solve(self._spans, reckoner.mesh.shut)
        last = Spans(*(part[-1:] for part in self._spans))
        self._effects = reckoner.effects(last, reckoner.mesh.shut, 1.0, size).mean(axis=2, keepdims=True)

    def width(self, nodes: list[str]) -> float:
        """The share of the network's length in which a leak looks like the true one, on average over the leaks."""
        mesh = self._reckoner.mesh
        places = np.array([mesh.node_place[node] for node in nodes])
        covariance, gauges = self._reckoner.covariance(self._spans, self._solution, places)[0], 2 * len(nodes)
        between = covariance[:gauges, gauges:]
        spread = covariance[gauges:, gauges:] - between.T @ np.linalg.solve(covariance[:gauges, :gauges], between)
        effects = both_pipes(self._effects[..., places])[:, :, 0]
        apart = effects[:, None] - effects[:, :, None]
        distance = (apart @ np.linalg.inv(spread + doubt_of(effects)) * apart).sum(axis=-1)
        share = mesh.length / mesh.length.sum()
        return float((1 / (1 + (distance / _ALIKE) ** 2) @ share @ share).mean())

    def additions(self, nodes: list[str]) -> Iterator[list[tuple[float, str]]]:
        """For one more logger after another: each free node with the width that it would give, the best first."""
        nodes = list(nodes)
        while free := [node for node in self._reckoner.mesh.node_place if node not in nodes]:
            yield (ranked := sorted((self.width([*nodes, node]), node) for node in free))
            nodes.append(ranked[0][1])
