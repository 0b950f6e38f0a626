"""Flows and pressures in a ringed network, by Newton's method on the flows round its rings.

The last axis of an array runs over the sections or the nodes, and any before it over cases that are solved together.
A flow counts from a section's first node to its second. The supply and the return are each a case: in the return
pipe, what the consumers draw is negative.
"""

from typing import NamedTuple

import numpy as np

from ..hydraulics import GRAVITY, friction
from ..water import density
from .description import RingedNetwork

_SHUT = 1e6  # kPa for each kg/s through a shut valve
_MOST_ROUNDS = 40


class Solution(NamedTuple):
    flow: np.ndarray  # kg/s at each section's first node
    pressure: np.ndarray  # kPa at each node, above the source's
    loss: np.ndarray  # kPa to friction
    slope: np.ndarray  # kPa more for each kg/s more


class Mesh:
    def __init__(self, network: RingedNetwork) -> None:
        self.numbers = sorted(network.sections)
        self.place = {number: place for place, number in enumerate(self.numbers)}
        self.node_place = {name: place for place, name in enumerate(network.node_names)}
        self.source = self.node_place[network.source]
        sections = [network.sections[number] for number in self.numbers]
        self.first, self.second = np.array([[self.node_place[end] for end in each.between] for each in sections]).T
        self.length = np.array([each.length for each in sections])  # m
        self.bore = np.array([each.bore for each in sections]) / 1000  # m
        self.roughness = np.array([each.roughness for each in sections]) / 1000  # m
        self.conductance = np.array([each.heat_loss for each in sections]) * self.length / 1000  # kW/K
        self.volume = np.pi / 4 * self.bore**2 * self.length  # m³ in each pipe
        self.shut = np.array([each.shut for each in sections])
        self.height = np.array(
            [node.elevation if (node := network.nodes.get(name)) else 0.0 for name in self.node_place]
        )

        #: For each node, the flows that bring it 1 kg/s by one way from the source.
        self.way = np.zeros((len(self.node_place), len(sections)))
        for number, near, far in network.walk():
            self.way[self.node_place[far]] = self.way[self.node_place[near]]
            self.way[self.node_place[far], self.place[number]] = (
                1 if network.sections[number].between[0] == near else -1
            )
        closing = np.flatnonzero(~self.way.any(axis=0))
        #: For each ring, the flows of 1 kg/s round it.
        self.rings = self.way[self.first[closing]] - self.way[self.second[closing]] + np.eye(len(sections))[closing]
        self._ring_pairs = (self.rings[:, None] * self.rings).reshape(-1, len(sections)).T
        #: The open sections that could be shut, and leave every node supplied.
        self.in_a_ring = np.flatnonzero(self.rings[~self.shut[closing]].any(axis=0))

    def at_nodes(self, nodes: list[str]) -> np.ndarray:
        """What sums up values of things that stand at these nodes, when they are multiplied by it."""
        return np.eye(len(self.node_place))[[self.node_place[node] for node in nodes]]

    def solve(
        self,
        draws: np.ndarray,
        temp: np.ndarray,
        shut: np.ndarray,
        factor: np.ndarray | float = 1.0,
        tapped: tuple[np.ndarray, float] | None = None,
        near: Solution | None = None,
        within: float = 1e-3,
    ) -> Solution:
        """`draws` are kg/s at the nodes, and `factor` multiplies the friction.

        `tapped` is what is lost from each section, and the share of its length that lies before the hole. A solution
        that is `near` this one makes it quicker. The pressures close round each ring to `within` so many kPa.
        """
        if tapped:
            draws = draws + tapped[0] @ np.eye(len(self.node_place))[self.second]
        flow, valve = draws @ self.way, _SHUT * shut
        if near:
            flow = flow + near.flow[..., ~self.way.any(axis=0)] @ self.rings
        lift = density(temp) * (self.height[self.second] - self.height[self.first]) * (GRAVITY / 1000)

        def lost(flow: np.ndarray) -> np.ndarray:
            return factor * friction(flow, temp, self.length, self.bore, self.roughness)

        least_slope = lost(np.full(len(self.length), 0.02)) / 0.02
        loss = slope = fall = flow
        for _ in range(_MOST_ROUNDS):
            loss = lost(flow)
            slope = np.maximum(1.95 * np.abs(loss) / (np.abs(flow) + 1e-9), least_slope)
            beyond = flow - tapped[0] if tapped else flow  # a valve stands at its section's second node
            if tapped and tapped[0].any():
                far_loss, share = lost(beyond), tapped[1]
                far_slope = np.maximum(1.95 * np.abs(far_loss) / (np.abs(beyond) + 1e-9), least_slope)
                loss, slope = share * loss + (1 - share) * far_loss, share * slope + (1 - share) * far_slope
            fall, slope = loss + valve * beyond + lift, slope + valve
            gap = fall @ self.rings.T
            unsettled = np.abs(gap).max(axis=-1, initial=0.0) >= within
            if not unsettled.any():
                break
            steps = np.zeros_like(gap)
            steps[unsettled] = np.linalg.solve(self._stiffness(slope[unsettled]), gap[unsettled][..., None])[..., 0]
            flow = flow - steps @ self.rings
        return Solution(flow, -fall @ self.way.T, loss, slope)

    def _stiffness(self, slope: np.ndarray) -> np.ndarray:
        return (slope @ self._ring_pairs).reshape(*slope.shape[:-1], len(self.rings), len(self.rings))

    def shares(self, solution: Solution, nodes: np.ndarray) -> np.ndarray:
        """For each of these nodes, how a little more that is drawn there is shared among the sections.

        It is also how much of a further loss in each section shows in that node's pressure.
        """
        way = self.way[nodes]
        round_rings = np.linalg.solve(
            self._stiffness(solution.slope), (self.rings * solution.slope[..., None, :]) @ way.T
        )
        return way - round_rings.swapaxes(-1, -2) @ self.rings
