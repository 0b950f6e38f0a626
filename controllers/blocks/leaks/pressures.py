"""What a leak does to the fall in pressure between one metering point and the next."""

import numpy as np

from ....core.physics.hydraulics import OUTWARDS, RETURN, SOURCE, SUPPLY, Tree
from .model import Survey
from .readings import FLOWS, PRESSURES

_POSITIONS = (0.17, 0.5, 0.83)  # along a section, at which a leak is tried
PLACES = ("supply", "return", "consumer")


class Reaches:
    """A reach runs from a node whose pressure is measured back to the nearest other such node.

    Its friction is worked out from the flow at the nearest metering point upstream. Past a leak the true flow is not
    that, and the measured fall differs from the worked one. Arrays over reaches hold the supply pipes, then the
    returns.
    """

    def __init__(self, tree: Tree, station_nodes: np.ndarray, metered: np.ndarray) -> None:
        self._tree = tree
        parents: list[int] = tree.parent.tolist()
        gauges = {node: column for column, node in reversed(list(enumerate(station_nodes.tolist())))}
        meters = list(range(tree.size))  # for each section, the one whose near station gives its flow
        for place in np.flatnonzero(~metered).tolist():
            meters[place] = meters[parents[place]]
        design = tree.beyond(tree.design_draw) + 1e-9
        self._meters, self._shares = np.array(meters), design / design[meters]

        members: list[tuple[int, int]] = []  # reach and section
        ends: list[tuple[int, int]] = []
        for node in sorted(gauges.keys() - {SOURCE}):
            members.append((len(ends), place := node))
            while (place := parents[place]) not in gauges:
                members.append((len(ends), place))
            ends.append((gauges[place], gauges[node]))
        self.count = len(ends)
        self._reach, self._section = np.array(members, dtype=int).reshape(-1, 2).T
        self._near, self._far = np.array(ends, dtype=int).reshape(-1, 2).T

        # For each member and each leak that it feels: by how much of the leak its supply flow is misjudged,
        # leaving out the part that depends on where along that very section the leak is.
        effects = []
        for reach, place in members:
            meter, share = meters[place], self._shares[place]
            for leak in [place] if meter == place else range(meter, tree.end[meter]):
                effects.append((reach, leak, place, (place < leak < tree.end[place]) - share, leak == place))
        table = np.array(effects, dtype=float).reshape(-1, 5).T
        (reach, leak, self._felt_in), (self._misjudged, self._own) = table[:3].astype(int), table[3:]
        pairs, self._pair = np.unique(reach * tree.size + leak, return_inverse=True)
        self._pair_reach, self._pair_leak = np.divmod(pairs, tree.size)

    def look(self, survey: Survey) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The measured and the worked-out friction in each reach, and each section's kPa for each further kg/s."""
        tree, metered = self._tree, survey.near[FLOWS][:, self._meters] * self._shares
        flow = np.where(np.isnan(metered), survey.flow, metered)
        friction = tree.friction(flow, survey.mean_temp)
        gauges = survey.stations[PRESSURES]
        lift = self._sum(tree.lift(survey.mean_temp) + 0 * metered)  # NaN where the flow is not measured
        measured = (gauges[:, self._near] - gauges[:, self._far] - lift) * OUTWARDS
        return measured.ravel(), self._sum(friction).ravel(), 2 * np.abs(friction) / (np.abs(flow) + 1e-6)

    def metered_in(self, places: np.ndarray) -> np.ndarray:
        """Which reaches have their friction worked out from the flow at the start of one of these sections."""
        return np.tile(np.bincount(self._reach, np.isin(self._meters[self._section], places), self.count) > 0, 2)

    def _sum(self, values: np.ndarray) -> np.ndarray:
        return np.array([np.bincount(self._reach, row[self._section], self.count) for row in values])

    def evidence(self, residual: np.ndarray, weight: np.ndarray, slope: np.ndarray, size: float) -> np.ndarray:
        """The log-likelihood of a leak of `size` in each of `PLACES` of each section, against none."""
        residual, weight = residual.reshape(2, -1), weight.reshape(2, -1)

        def at(pipe: int, position: float) -> np.ndarray:
            misjudged = (self._misjudged + self._own * position) * OUTWARDS[pipe]
            shift = np.bincount(self._pair, size * misjudged * slope[pipe, self._felt_in], len(self._pair_reach))
            gain = (residual[pipe, self._pair_reach] - shift / 2) * shift * weight[pipe, self._pair_reach]
            return np.bincount(self._pair_leak, gain, self._tree.size)

        pipes = [
            np.logaddexp.reduce([at(pipe, position) for position in _POSITIONS]) - np.log(len(_POSITIONS))
            for pipe in (SUPPLY, RETURN)
        ]
        return np.array([*pipes, at(SUPPLY, 1.0)])
