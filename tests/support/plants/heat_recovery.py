"""Measurements on the substation, the air handler and the thermosiphon."""

import random
from collections import Counter

import numpy as np

from heatloop.controllers.blocks.equipment.heat_wheel import HeatWheel
from heatloop.runtime.simulation import Simulation
from heatloop.simulators.heat_recovery.heat_pipe import HeatPipe
from heatloop.simulators.heat_recovery.substation import PlateExchanger

from .. import bundled

#: Alfa Laval's CAS200 for an M6, at 110 °C hot and 3.6 kg/s of 70 °C cold: hot flow → cold out and hot out.
MAKERS_TABLE = {
    3.6: (100.2, 79.8),
    5.4: (104.7, 86.9),
    7.2: (106.6, 91.8),
    9.0: (107.5, 95.0),
    10.8: (108.1, 97.4),
    12.6: (108.4, 99.1),
    14.4: (108.6, 100.4),
}
BEST_SPEEDS = {(10, 26): 0.1047, (10, 22): 0.3382, (-20, 22): 0.4012, (23, 22): 0.0}  # by outdoor and room °C


def simulate(plant, start=None, **keys):
    """`run.raised` holds the time at which each alarm was first raised."""
    run = Simulation(bundled(plant) if isinstance(plant, str) else plant, start=start, **keys)
    run.raised = {}
    run.on_event = lambda time, event: event.action == "raised" and run.raised.setdefault(event.subject, time)
    return run


def watch(run, seconds, *names):
    """An array for each tag, of its value in every scan."""
    slots, period = [run.plant.slots[name] for name in names], run.plant.period
    frames = (run.advance_to(run.time + period).values for _ in range(round(seconds / period)))
    return np.array([[values[slot] for slot in slots] for values in frames], dtype=float).T


def bundled_plates(**changes):
    return bundled("substation").simulator.create(0).parameters.plates.model_copy(update=changes)


def outlets(plates, hot_flow, hot_inlet=110.0, cold_flow=3.6, cold_inlet=70.0):
    """Cold out and hot out, once the simulator's exchanger has settled."""
    exchanger = PlateExchanger(plates)
    for _ in range(300):
        exchanger.pass_water(1.0, hot_flow, hot_inlet, cold_flow, cold_inlet)
    return exchanger.cold.temp, exchanger.hot.temp


def fitted_area_factor():
    """From the first column's cold outlet alone."""
    low, high = 1.0, 4.0
    while high - low > 1e-4:
        middle = (low + high) / 2
        short = outlets(bundled_plates(area_factor=middle), 3.6)[0] < MAKERS_TABLE[3.6][0]
        low, high = (middle, high) if short else (low, middle)
    return low


def worst_table_error():
    plates = bundled_plates()
    return float(np.abs([np.subtract(outlets(plates, flow), rated) for flow, rated in MAKERS_TABLE.items()]).max())


def valve_gain(outdoor):
    """K on the supply for each % of the valve, a minute after a step in manual."""
    run = simulate("substation", {"sim.outdoor_temp": outdoor})
    run.set("supply.loop.mode", "manual")
    run.advance("1min")
    supply, valve = run["sim.secondary.supply_temp"], run["primary.valve"]
    run.set("supply.loop.manual_out", run["supply.loop.out"] + 2)
    run.advance("1min")
    return (run["sim.secondary.supply_temp"] - supply) / (run["primary.valve"] - valve)


def wheel(rotor=None, **given):
    """The block after one step, at the bundled values unless others are given."""
    usual = {"outdoor_temp": 10, "room_temp": 22, "setpoint": 24, "air_flow": 7000, "electricity_price": 1}
    block = HeatWheel(rotor=rotor or {"motor_power": 180}, **usual | {"gas_price": 3} | given)
    block.step(1.0)
    return block


def formula_against_search(cases, seed=1):
    """The greatest difference of speed and excess of cost, and how often each aim came up. The search tries 10,001
    speeds on a cost that is written out here, apart from the block's."""
    draw, speeds = random.Random(seed), np.linspace(0, 1, 10_001)
    worst_speed, worst_cost, aims = 0.0, 0.0, Counter()
    for _ in range(cases):
        watts, wiring, efficiency = draw.uniform(20, 400), draw.choice(["delta", "star"]), draw.uniform(0.7, 1)
        room, setpoint, offset = draw.uniform(16, 30), draw.uniform(16, 28), draw.uniform(-2, 3)
        outdoor, flow = draw.uniform(-30, room), draw.uniform(500, 20_000)
        electricity, gas = 10 ** draw.uniform(-2, 2), 10 ** draw.uniform(-2, 2)
        left = {"delta": 1, "star": 0.644}[wiring] * np.exp(-(5.83 + 0.078 * watts) * speeds)
        short = np.maximum(setpoint - (room - (room - outdoor) * left + offset), 0)
        costs = speeds * watts / 1000 * electricity + gas * flow * 1.28 * 1000 * short / (43e6 * efficiency)
        block = wheel(
            {"motor_power": watts, "wiring": wiring},
            outdoor_temp=outdoor,
            room_temp=room,
            setpoint=setpoint,
            offset=offset,
            air_flow=flow,
            electricity_price=electricity,
            gas_price=gas,
            efficiency=efficiency,
            least_difference=0,
        )
        worst_speed = max(worst_speed, abs(block.speed - speeds[costs.argmin()]))
        worst_cost = max(worst_cost, block.cost - costs.min())
        aims[block.aim] += 1
    return float(worst_speed), float(worst_cost), aims


def settled_pipe(vapour_temp, gas=0.0):
    """One pipe over water at 60 °C, heated so that its vapour stays at this temperature."""
    pipe = HeatPipe(vapour_temp)
    for _ in range(1500):
        pipe.step(1.0, pipe.carried + 50 * (vapour_temp - pipe.vapour_temp), 60.0, gas)
    return pipe


def resistance(pipe):
    return (pipe.evaporator_temp - pipe.condenser_temp) / pipe.carried
