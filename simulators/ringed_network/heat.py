"""Heat in a network whose flows may turn round. Each pipe's water is mixed, and so is what meets at a node."""

import numpy as np

from ...core.physics.rings.mesh import Mesh
from ...core.physics.water import SPECIFIC_HEAT, USUAL_DENSITY


def carry_heat(
    mesh: Mesh, dt: float, temp: np.ndarray, flow: np.ndarray, fed: np.ndarray, fed_temp: np.ndarray, ground: float
) -> tuple[np.ndarray, np.ndarray]:
    """The temperatures of one side's pipes and nodes after `dt`, which may be infinite. `fed` enters at the nodes.

    The step is implicit, so it conserves heat however much water moves.
    """
    inlet, outlet = np.where(flow >= 0, (mesh.first, mesh.second), (mesh.second, mesh.first))
    moving, held, cooling = np.abs(flow), mesh.volume * USUAL_DENSITY / dt, mesh.conductance / SPECIFIC_HEAT
    total, nodes = moving + held + cooling, len(fed)
    own, passed = (held * temp + cooling * ground) / total, moving / total  # a pipe is at own + passed × its inlet
    stagnant = 1e-9  # kg/s, so that a node with no flow has a temperature
    mixing = np.diag(fed + stagnant + np.bincount(outlet, moving, nodes))
    np.subtract.at(mixing, (outlet, inlet), moving * passed)
    at_nodes = np.linalg.solve(mixing, fed * fed_temp + stagnant * ground + np.bincount(outlet, moving * own, nodes))
    return own + passed * at_nodes[inlet], at_nodes
