"""Flows and pressures in a branched network.

Arrays run over the sections, depth first, so that all that lies beyond a section follows it in one unbroken run.
Where they have two rows, the first is the supply pipe and the second the return. A section's entry also stands
for the node at its far end.
"""

import numpy as np

from .network import Network
from .water import density, viscosity

GRAVITY = 9.80665  # m/s²
SUPPLY, RETURN = 0, 1
SOURCE = -1  # in the place of a parent
#: Which way the water goes in each pipe: away from the source, or towards it.
OUTWARDS = np.array([[1.0], [-1.0]])


def friction(
    flow: np.ndarray, temp: np.ndarray, length: np.ndarray, bore: np.ndarray, roughness: np.ndarray
) -> np.ndarray:
    """kPa lost along each pipe in the direction of its `flow`, by Darcy–Weisbach and Colebrook–White. Sizes in m."""
    mass_flux = flow / (np.pi / 4 * bore**2)
    reynolds = np.maximum(np.abs(mass_flux) * bore / viscosity(temp), 1e-6)
    turbulent, rough = np.maximum(reynolds, 2300), roughness / (3.7 * bore)
    root = -2 * np.log10(rough + 5.74 * turbulent**-0.9)  # Swamee and Jain's guess at 1/√f
    root = -2 * np.log10(rough + 2.51 * root / turbulent)  # one round brings it within 0.3 %
    factor = np.maximum(root**-2, 64 / reynolds)
    return factor * length / bore * mass_flux * np.abs(mass_flux) / (2000 * density(temp))


class Tree:
    def __init__(self, network: Network) -> None:
        walked = network.walk()
        self.numbers = [number for number, _, _ in walked]
        self.size = len(walked)
        self.place = {number: place for place, number in enumerate(self.numbers)}
        self.node_place = {network.source: SOURCE} | {far: place for place, (_, _, far) in enumerate(walked)}
        self.parent = np.array([self.node_place[near] for _, near, _ in walked])
        #: One past the last section that lies beyond each.
        self.end = np.arange(1, self.size + 1)
        for place in range(self.size - 1, -1, -1):
            if (parent := self.parent[place]) != SOURCE:
                self.end[parent] = max(self.end[parent], self.end[place])

        sections = [network.sections[number] for number in self.numbers]
        heights = {name: node.elevation if node else 0.0 for name, node in network.nodes.items()}
        self.length = np.array([section.length for section in sections])  # m
        self.bore = np.array([section.bore for section in sections]) / 1000  # m
        self.roughness = np.array([section.roughness for section in sections]) / 1000  # m
        self.conductance = np.array([section.heat_loss for section in sections]) * self.length / 1000  # kW/K
        self.rise = np.array([heights[far] - heights[near] for _, near, far in walked])  # m
        self.area = np.pi / 4 * self.bore**2  # m²
        self.volume = self.area * self.length  # m³ in each pipe
        self.design_draw = np.zeros(self.size)  # kg/s through the consumers at each node
        for consumer in network.consumers.values():
            self.design_draw[self.node_place[consumer.node]] += consumer.flow

    def beyond(self, values: np.ndarray) -> np.ndarray:
        """For each section, the sum over itself and all that it feeds."""
        running = np.cumsum(values, axis=-1)
        return running[..., self.end - 1] - running + values

    def along(self, values: np.ndarray) -> np.ndarray:
        """For each section, the sum over the way from the source up to and including itself. One row only."""
        return np.cumsum(values - np.bincount(self.end, values, self.size + 1)[:-1])

    def children(self, values: np.ndarray) -> np.ndarray:
        """For each section, the sum over those that start where it ends. One row only."""
        return np.bincount(self.parent + 1, values, self.size + 1)[1:]

    def friction(self, flow: np.ndarray, temp: np.ndarray) -> np.ndarray:
        return friction(flow, temp, self.length, self.bore, self.roughness)

    def lift(self, temp: np.ndarray) -> np.ndarray:
        """kPa by which the far end's height lowers its pressure."""
        return density(temp) * self.rise * (GRAVITY / 1000)

    def pressures(self, at_source: np.ndarray, friction: np.ndarray, temp: np.ndarray) -> np.ndarray:
        """kPa at each node, in both pipes."""
        fall = friction * OUTWARDS + self.lift(temp)
        return np.array([at_source[pipe] - self.along(fall[pipe]) for pipe in (SUPPLY, RETURN)])
