"""What a simulated day of a heat network costs, and how that grows with its size."""

from figures import Figure, bare_loop_seconds, cpu_seconds
from heatloop.runtime.simulation import Simulation
from support import make_plant
from support.plants.heat_network import chain_of


def measure():
    day = cpu_seconds(lambda: Simulation("heat-network").advance("1d"))
    yardstick = 1e6 * bare_loop_seconds()
    yield Figure("a day, with loading and warm-up", day, "s", yardstick, "a million bare PID steps", at_most=10)
    costs = {}
    for sections in (25, 50, 100, 200):
        run = Simulation(make_plant(chain_of(sections)), start={"sim.leak.section": 20, "sim.leak.flow": 2})
        costs[sections] = 12 * cpu_seconds(lambda run=run: run.advance("2h"))
        yield Figure(f"{sections} sections, leaking: a day", costs[sections], "s", costs[25], "25 sections")
        yield Figure(f"{sections} sections: the leak in section 20 is placed in", run["leak.stretch"])
    yield Figure("cost of a section at 200, over that at 50", costs[200] / costs[50] / 4, at_most=1.3)
