"""The ringed network's flows and pressures, against those of pandapipes.

It needs $PANDAPIPES_PYTHON as `leak_hydraulics` does. This file, run as a script, is what that one is given to do.
"""

import json
import os
import subprocess
import sys

# The load and the east source's flow as shares of their designs; the temperatures; a leak in kg/s; a shut section.
CASES = {
    "design load, two sources": (1.0, 1.0, (100, 60), 0, 0),
    "design load, one source": (1.0, 0.0, (100, 60), 0, 0),
    "a 10 kg/s leak, with section 5 shut": (0.7, 0.7, (90, 50), 10, 5),
    "summer": (0.3, 0.3, (70, 40), 0, 0),
}
AT_SOURCE = (900.0, 350.0)  # kPa


def solve_with_pandapipes(problem):
    """One side of the network: its pipes' flows in kg/s, and its nodes' pressures in kPa."""
    import pandapipes

    net, kelvin = pandapipes.create_empty_network(fluid="water"), problem["temp"] + 273.15
    nodes = [pandapipes.create_junction(net, 5, kelvin, height) for height in problem["heights"]]
    pandapipes.create_ext_grid(net, problem["source"], problem["pressure"] / 100, kelvin)
    for first, second, length, bore, roughness, shut in problem["pipes"]:
        sizes = {"length_km": length / 1000, "inner_diameter_mm": bore * 1000, "k_mm": roughness * 1000}
        pandapipes.create_pipe_from_parameters(net, int(first), int(second), **sizes, in_service=not shut)
    for node, taken in zip(nodes, problem["draws"], strict=True):
        (pandapipes.create_sink if taken > 0 else pandapipes.create_source)(net, node, abs(taken))
    pandapipes.pipeflow(net, friction_model="colebrook", max_iter_hyd=200, max_iter_colebrook=100, use_numba=False)
    return net.res_pipe.mdot_from_kg_per_s.fillna(0).tolist(), (100 * net.res_junction.p_bar).tolist()


def measure():
    import numpy as np
    import pytest

    from figures import Figure
    from heatloop.core.physics.hydraulics import GRAVITY, OUTWARDS
    from heatloop.core.physics.rings.mesh import Mesh
    from heatloop.core.physics.water import density
    from support import bundled

    python = os.environ.get("PANDAPIPES_PYTHON", sys.executable)
    if subprocess.run([python, "-c", "import pandapipes"], capture_output=True).returncode:
        pytest.skip("pandapipes is not installed; install it, or set PANDAPIPES_PYTHON to a Python that has it")
    network = bundled("ringed-network").simulator.parameters.network
    mesh, problems, ours = Mesh(network), [], []
    taken, fed = (
        np.array([each.flow for each in part.values()]) @ mesh.at_nodes([each.node for each in part.values()])
        for part in (network.consumers, network.further_sources)
    )
    for load, east, temps, leak, section in CASES.values():
        draws, shut = (load * taken - east * fed) * OUTWARDS, np.array(mesh.numbers) == section
        draws[0, mesh.node_place["G1"]] += leak
        ours.append(mesh.solve(draws, np.array(temps, dtype=float)[:, None], shut))
        pipes = np.column_stack((mesh.first, mesh.second, mesh.length, mesh.bore, mesh.roughness, shut)).tolist()
        for temp, pressure, drawn in zip(temps, AT_SOURCE, draws.tolist(), strict=True):
            shape = {"source": mesh.source, "heights": mesh.height.tolist(), "pipes": pipes}
            problems.append(shape | {"temp": temp, "pressure": pressure, "draws": drawn})
    answer = subprocess.run(
        [python, __file__], input=json.dumps(problems), stdout=subprocess.PIPE, text=True, check=True
    )
    solved = json.loads(answer.stdout.splitlines()[-1])

    for place, ((case, (_, _, temps, *_)), solution) in enumerate(zip(CASES.items(), ours, strict=True)):
        flows, pressures = (np.array(each) for each in zip(*solved[2 * place : 2 * place + 2], strict=True))
        at_source = np.array(AT_SOURCE)[:, None]
        # A flow that all but stops, in the middle of a ring, is judged against a tenth of the mean.
        apart = np.abs(solution.flow - flows) / np.maximum(np.abs(flows), np.abs(flows).mean() / 10)
        yield Figure(f"{case}: worst flow", 100 * apart.max(), "%", at_most=0.5)
        yield Figure(
            f"{case}: worst pressure",
            100 * np.abs((at_source + solution.pressure) / pressures - 1).max(),
            "%",
            at_most=0.5,
        )
        # Far stricter: what friction takes between the source and each node, out and back, with heights taken out.
        lift = (
            density(np.array(temps, dtype=float))[:, None] * (mesh.height - mesh.height[mesh.source]) * GRAVITY / 1000
        )
        lost, theirs = (((each + lift) * -OUTWARDS).sum(axis=0) for each in (solution.pressure, pressures - at_source))
        beyond = np.arange(len(lost)) != mesh.source
        yield Figure(
            f"{case}: worst loss to friction", 100 * np.abs(lost[beyond] / theirs[beyond] - 1).max(), "%", at_most=0.5
        )


if __name__ == "__main__":
    print(json.dumps([solve_with_pandapipes(problem) for problem in json.load(sys.stdin)]))
