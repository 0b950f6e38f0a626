"""Trials on the simulated heat network, and on the real two-meter rig."""

import csv
import random
from collections import deque
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from math import inf

from heatloop.config.loader import BUNDLED_PLANTS
from heatloop.config.weather import read_weather
from heatloop.controllers.blocks.leaks.meters import MeterBalance
from heatloop.runtime.simulation import Simulation

from .. import WEATHER, make_plant, outside_data

TEXT = (BUNDLED_PLANTS / "heat-network" / "heat-network.yaml").read_text(encoding="utf-8")
PICTURE = {"heat-network.svg": (BUNDLED_PLANTS / "heat-network" / "heat-network.svg").read_text(encoding="utf-8")}
UNKIND = "    seepage_wander: 3\n    meter_curve: 0.5\n    pipe_mismatch: 50\n"
LEAK_ALARMS = {"network.leak", "network.burst", "network.draw_off"}
SETPOINTS = {
    "network.supply_offset": (-10, 10),
    "network.differential_setpoint": (320, 500),
    "network.return_pressure_setpoint": (260, 420),
}
# A user's own: numbered in tens, one section written backwards, and only two stations.
SMALL = """
tasks: {main: 60s}
simulator:
  model: heat-network
  warm_up: 6h
  parameters:
    network: &network
      source: works
      nodes: [works, mill, farm, school]
      sections:
        10: {between: [works, mill], length: 800, bore: 150}
        20: {between: [school, mill], length: 500, bore: 100}
        30: {between: [mill, farm], length: 400, bore: 80}
      consumers: {school: {node: school, flow: 10}, farm: {node: farm, flow: 5}}
      stations: {head: {section: 10, node: works}, end: {section: 20, node: school}}
tags:
  makeup.flow: {unit: kg/s}
templates:
  station:
    each: [{s: head}, {s: end}]
    tags: {$s.supply_flow: {}, $s.return_flow: {}, $s.supply_pressure: {}, $s.return_pressure: {},
           $s.supply_temp: {}, $s.return_temp: {}}
blocks:
  water: {type: network-water, network: *network}
  balance: {type: makeup-balance, makeup: makeup.flow, stored: water.stored, seepage: water.seepage}
  leak: {type: leak-locator, network: *network, excess: balance.excess, suspected: balance.suspected,
         detected: balance.detected}
"""


@cache
def minute_plant(unkind=False):
    """The bundled plant less its fast task, which holds no block and so changes no result."""
    text = "".join(line for line in TEXT.splitlines(True) if not line.startswith("  fast:"))
    return make_plant(text.replace("  parameters:\n", "  parameters:\n" + UNKIND * unkind), PICTURE)


def district(start=None, unkind=False, **keys):
    return Simulation(minute_plant(unkind), start=start, **keys)


def after(run, minutes, **changes):
    """The alarms that are raised meanwhile."""
    for name, value in changes.items():
        run.set(name, value)
    return {event.subject for _ in range(minutes) for event in run.advance(60).events if event.action == "raised"}


def failed(instrument, fault, size=1):
    return {f"sim.{instrument}.fault": fault, f"sim.{instrument}.fault_size": size}


def leak(section, flow):
    return {"sim.leak.section": section, "sim.leak.flow": flow}


@cache
def _year():
    return read_weather(outside_data(WEATHER))


def weather_on(day):
    return _year().starting(f"{datetime(2001, 1, 2) + timedelta(days=day):%Y-%m-%d %H:%M}")


class PlainThreshold:
    """The usual way: the make-up meter's mean over ten minutes."""

    def __init__(self):
        self._readings = deque(maxlen=10)

    def read(self, run):
        self._readings.append(run["makeup.flow"])
        return sum(self._readings) / len(self._readings)


@dataclass
class Trial:
    early: bool = False  # it was detected before it began
    minutes: float = inf  # to detection
    plain_minutes: float = inf
    size_error: float = inf  # as a share of the true flow, an hour after detection
    section: float = 0  # named then
    pipe: str = "unsure"


def leak_trial(run, chance, size, section, pipe, plain_threshold=-inf, longest=120):
    """Once any earlier leak is mended, one opens at a random time, and at a random place along the section."""
    plain, trial = PlainThreshold(), Trial()
    run.set("sim.leak.flow", 0)
    for _ in range(600):
        if run["leak.evidence"]:
            run.advance(60)
    for _ in range(chance.randrange(10, 60)):
        run.advance(60)
        plain.read(run)
        trial.early |= run["leak.detected"]
    for name, value in {"section": section, "flow": size, "pipe": pipe, "position": chance.uniform(5, 95)}.items():
        run.set(f"sim.leak.{name}", value)
    for minute in range(longest + 61):
        run.advance(60)
        if run["leak.detected"]:
            trial.minutes = min(trial.minutes, minute)
        if plain.read(run) > plain_threshold:
            trial.plain_minutes = min(trial.plain_minutes, minute)
        if minute == trial.minutes + 60:
            trial.size_error = abs(run["leak.flow"] / run["sim.leak.actual_flow"] - 1)
            trial.section, trial.pipe = run["leak.section"], run["leak.pipe"]
        if minute >= max(trial.minutes + 60, min(trial.plain_minutes, longest)):
            break
    return trial


def sound_running(seed, days, day=None, plant=None, each_minute=lambda run: None):
    """With a setpoint stepped about every eight hours. Gives the alarms, the most evidence and the most make-up."""
    chance, plain, alarms, evidence, makeup = random.Random(seed), PlainThreshold(), [], 0, 0
    run = Simulation(plant or minute_plant(), seed=seed, weather=None if day is None else weather_on(day))
    for _ in range(round(days * 1440)):
        if chance.random() < 1 / 480:
            name = chance.choice(list(SETPOINTS))
            run.set(name, chance.uniform(*SETPOINTS[name]))
        events = run.advance(60).events
        alarms += [event.subject for event in events if event.action == "raised" and ".silent" not in event.subject]
        each_minute(run)
        evidence, makeup = max(evidence, run["leak.evidence"]), max(makeup, plain.read(run))
    return alarms, evidence, makeup


def chain_of(sections):
    """The text of a plant whose main has a short branch at every chamber, with a station on every section."""
    parents = {number: number - 1 if number % 2 == 0 else max(number - 2, 0) for number in range(1, sections + 1)}
    draw = 100 / sections

    def bore(number):
        flow = draw * (sections - number + 1 if number % 2 else 1)
        return round(42 * flow**0.5)

    pipes = {n: f"{{between: [n{p}, n{n}], length: {6000 // sections}, bore: {bore(n)}}}" for n, p in parents.items()}
    return f"""
        tasks: {{main: 60s}}
        simulator:
          model: heat-network
          warm_up: 6h
          parameters:
            network: &network
              source: n0
              nodes: [{", ".join(f"n{n}" for n in range(sections + 1))}]
              sections: {{{", ".join(f"{n}: {keys}" for n, keys in pipes.items())}}}
              consumers: {{{", ".join(f"c{n}: {{node: n{n}, flow: {draw}}}" for n in parents)}}}
              stations: {{{", ".join(f"s{n}: {{section: {n}, node: n{p}}}" for n, p in parents.items())}}}
        tags:
          makeup.flow: {{}}
        templates:
          station:
            each: [{", ".join(f"{{n: {n}}}" for n in parents)}]
            tags: {{s$n.supply_flow: {{}}, s$n.return_flow: {{}}, s$n.supply_pressure: {{}}, s$n.return_pressure: {{}},
                   s$n.supply_temp: {{}}, s$n.return_temp: {{}}}}
        blocks:
          water: {{type: network-water, network: *network}}
          balance: {{type: makeup-balance, makeup: makeup.flow, stored: water.stored, seepage: water.seepage}}
          leak: {{type: leak-locator, network: *network, excess: balance.excess, suspected: balance.suspected,
                 detected: balance.detected}}
          insulation: {{type: insulation-monitor, network: *network}}
        """


@cache
def rig_readings():
    """Inlet and outlet, ten times a second, from Wuhan University of Technology's sound pipe."""
    with outside_data("flow-meters/whut_no_leak_1pump.csv").open(newline="") as file:
        return [(float(row["flow1"]), float(row["flow2"])) for row in csv.DictReader(file) if ":" in row["time"]]


def rig_detection(loss, swapped=False):
    """Seconds into the second half at which a loss of this share, added throughout that half, is found; or None."""
    readings = rig_readings()
    half = len(readings) // 2
    block = MeterBalance(learning=half // 50 * 5, inlet=0.0, outlet=0.0)
    for place, pair in enumerate(readings):
        block.inlet, outlet = pair[::-1] if swapped else pair
        block.outlet = outlet - loss * block.inlet * (place >= half)
        block.step(0.1)
        assert block.ready or place < half
        if block.detected:
            return (place - half) / 10
    return None
