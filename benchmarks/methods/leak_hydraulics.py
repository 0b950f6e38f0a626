"""The bundled heat network's flows and pressures, against those of pandapipes.

pandapipes holds scipy back, so it may be installed in a virtual environment of its own: set $PANDAPIPES_PYTHON to
that one's interpreter. This file, run as a script, is what it is given to do.
"""

import json
import os
import subprocess
import sys

CASES = {"design load": (1.0, 100, 60, 0), "summer night": (0.15, 70, 40, 0), "a 10 kg/s leak": (0.7, 90, 50, 10)}
AT_SOURCE = (700.0, 300.0)  # kPa


def solve_with_pandapipes(problem):
    """One side of the network: its pipes' flows in kg/s, and its nodes' pressures in kPa."""
    import pandapipes

    net, kelvin = pandapipes.create_empty_network(fluid="water"), problem["temp"] + 273.15
    nodes = {name: pandapipes.create_junction(net, 5, kelvin, height) for name, height in problem["heights"].items()}
    pandapipes.create_ext_grid(net, nodes[problem["source"]], problem["pressure"] / 100, kelvin)
    for near, far, length, bore, roughness, taken in problem["pipes"]:
        ends = nodes[near], nodes[far]
        pandapipes.create_pipe_from_parameters(net, *ends, length / 1000, inner_diameter_mm=bore, k_mm=roughness)
        (pandapipes.create_sink if taken > 0 else pandapipes.create_source)(net, nodes[far], abs(taken))
    pandapipes.pipeflow(net, friction_model="colebrook", max_iter_hyd=100, max_iter_colebrook=100, use_numba=False)
    return [net.res_pipe.mdot_from_kg_per_s.abs().tolist(), (100 * net.res_pipe.p_to_bar).tolist()]


def measure():
    import numpy as np
    import pytest

    from figures import Figure
    from heatloop.core.physics.hydraulics import OUTWARDS, Tree
    from heatloop.simulators.heat_network.mains import Mains
    from support import bundled

    python = os.environ.get("PANDAPIPES_PYTHON", sys.executable)
    if subprocess.run([python, "-c", "import pandapipes"], capture_output=True).returncode:
        pytest.skip("pandapipes is not installed; install it, or set PANDAPIPES_PYTHON to a Python that has it")
    network = bundled("heat-network").simulator.parameters.network
    tree, sections = Tree(network), network.sections
    problems, ours = [], []
    for load, *temps, leak in CASES.values():
        mains, lost = Mains(tree, network.ground_temp), np.zeros((2, tree.size))
        lost[0, tree.place[7]] = leak
        mains.mean_temp[:], mains.source_pressure = np.array(temps)[:, None], np.array(AT_SOURCE)
        mains.find_flows(load * tree.design_draw, lost, np.zeros_like(lost))
        mains.find_pressures(0.5)
        ours.append(mains)
        for temp, pressure, taken in zip(temps, AT_SOURCE, load * tree.design_draw * OUTWARDS + lost, strict=True):
            pipes = [
                (near, far, sections[number].length, sections[number].bore, sections[number].roughness, flow)
                for (number, near, far), flow in zip(network.walk(), taken.tolist(), strict=True)
            ]
            heights = {name: node.elevation for name, node in network.nodes.items()}
            problems.append(
                {"source": network.source, "heights": heights, "pipes": pipes, "temp": temp, "pressure": pressure}
            )
    answer = subprocess.run(
        [python, __file__], input=json.dumps(problems), stdout=subprocess.PIPE, text=True, check=True
    )
    theirs = np.array(json.loads(answer.stdout.splitlines()[-1])).reshape(len(CASES), 2, 2, tree.size)

    def worst(values, references):
        return 100 * float(np.abs(values / references - 1).max())

    for case, mains, solved in zip(CASES, ours, theirs, strict=True):
        flows, pressures = solved[:, 0], solved[:, 1]
        yield Figure(f"{case}: worst flow", worst(mains.near_flow, flows), "%", at_most=2)
        yield Figure(f"{case}: worst pressure", worst(mains.pressure, pressures), "%", at_most=2)
        # Far stricter: what friction takes between the source and each node, out and back, with heights taken out.
        lift = np.array([tree.along(row) for row in tree.lift(mains.mean_temp)])
        lost = [(np.array(AT_SOURCE)[:, None] - each - lift) * OUTWARDS for each in (mains.pressure, pressures)]
        yield Figure(f"{case}: worst loss to friction", worst(*(each.sum(axis=0) for each in lost)), "%", at_most=2)


if __name__ == "__main__":
    print(json.dumps([solve_with_pandapipes(problem) for problem in json.load(sys.stdin)]))
