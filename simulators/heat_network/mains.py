"""The water in the pipes: where it flows, how warm it is, and how much room it takes."""

import numpy as np

from ...core.physics.hydraulics import OUTWARDS, RETURN, SOURCE, SUPPLY, Tree
from ...core.physics.pipes import BuriedPipe
from ...core.physics.water import COMPRESSIBILITY, SPECIFIC_HEAT, USUAL_DENSITY, density


class Mains:
    """Flows count away from the source in the supply pipe, and towards it in the return."""

    def __init__(self, tree: Tree, ground_temp: float) -> None:
        self._tree, self._parents = tree, tree.parent.tolist()
        self.conductance = tree.conductance.copy()  # kW/K from each pipe to the ground
        masses = tree.volume * USUAL_DENSITY
        self._cooling_times = (masses * SPECIFIC_HEAT / tree.conductance).tolist()
        self.pipes = [
            [
                BuriedPipe(mass, time, ground_temp)
                for mass, time in zip(masses.tolist(), self._cooling_times, strict=True)
            ]
            for _ in (SUPPLY, RETURN)
        ]
        shape = (2, tree.size)
        self.near_flow, self.far_flow = np.zeros(shape), np.zeros(shape)  # kg/s at each end
        self.near_temp, self.far_temp, self.mean_temp = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self.pressure, self.source_pressure = np.zeros(shape), np.zeros(2)  # kPa; the first at the far ends
        self.mass = np.zeros(shape)  # kg
        self.connected = np.ones(tree.size, dtype=bool)
        self._packing = np.zeros(shape)  # kg/s that each pipe takes up as its water shrinks

    def insulate(self, place: int, loss_factor: float) -> None:
        self.conductance[place] = self._tree.conductance[place] * loss_factor
        for side in self.pipes:
            side[place].insulate(self._cooling_times[place] / loss_factor)

    def near_pressure(self) -> np.ndarray:
        return np.column_stack((self.pressure, self.source_pressure))[:, self._tree.parent]

    def find_flows(self, through: np.ndarray, node_loss: np.ndarray, pipe_loss: np.ndarray) -> None:
        """From what passes `through` the consumers, and what is lost at the nodes and along the pipes."""
        on_the_way = (pipe_loss + self._packing) * OUTWARDS
        self.near_flow = self._tree.beyond(through + node_loss * OUTWARDS + on_the_way)
        self.far_flow = self.near_flow - on_the_way

    def find_pressures(self, near_share: float) -> None:
        """`near_share` of each pipe's length lies before the place where it loses water."""
        flow = self.near_flow * near_share + self.far_flow * (1 - near_share)
        friction = self._tree.friction(flow, self.mean_temp)
        pressure = self._tree.pressures(self.source_pressure, friction, self.mean_temp)
        self.pressure = np.maximum(pressure, 0.0) * self.connected

    def carry_heat(self, dt: float, supply_temp: float, through: np.ndarray, leaving_temp: np.ndarray) -> None:
        """Move the water on. A `dt` of zero fills the pipes with their steady state instead."""

        def carry(pipe: BuriedPipe, temp: float, flow: float) -> float:
            if not dt:
                pipe.fill(temp, flow)
            return pipe.step(temp, flow, dt)

        # Water that a burst draws backwards is taken to stand still.
        outward, homeward = np.maximum((self.near_flow + self.far_flow) / 2, 0.0).tolist()
        size, parents = self._tree.size, self._parents
        sent, arrived = [0.0] * size, [0.0] * size
        for place, pipe in enumerate(self.pipes[SUPPLY]):
            sent[place] = supply_temp if parents[place] == SOURCE else arrived[parents[place]]
            arrived[place] = carry(pipe, sent[place], outward[place])

        weights = through + 1e-9
        flows, flow_temps = [*weights.tolist(), 0.0], [*(weights * leaving_temp).tolist(), 0.0]  # the source's last
        mixed, returned = [0.0] * size, [0.0] * size
        for place in range(size - 1, -1, -1):
            mixed[place] = flow_temps[place] / flows[place]
            returned[place] = carry(self.pipes[RETURN][place], mixed[place], homeward[place])
            flows[parents[place]] += homeward[place]
            flow_temps[parents[place]] += homeward[place] * returned[place]
        self.near_temp, self.far_temp = np.array([sent, returned]), np.array([arrived, mixed])
        self.mean_temp = np.array([[pipe.present_temp for pipe in side] for side in self.pipes])

    def expand(self, dt: float) -> None:
        """Find what each pipe holds now. One that is shut off can take up nothing until it is opened."""
        room = self._tree.volume * density(self.mean_temp) * (1 + COMPRESSIBILITY * self.pressure)
        mass = np.where(self.connected, room, self.mass) if dt else room
        self._packing = (mass - self.mass) / dt if dt else np.zeros_like(mass)
        self.mass = mass
