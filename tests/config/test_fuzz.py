"""Whatever is done to a file, it is either read or refused with a message. Set HEATLOOP_FUZZ for more rounds."""

import contextlib
import os
import random
import re

import pytest

from heatloop.config.loader import STARTER
from heatloop.config.scenario import load_scenario
from heatloop.config.weather import read_weather
from heatloop.core.errors import InputError
from heatloop.runtime.simulation import Simulation
from support import TANK, make_plant

ROUNDS = int(os.environ.get("HEATLOOP_FUZZ", "200"))
SCRAPS = [
    *"[]{}:,-#&*!|>'\"%@`$()\\\t\n =;/.",
    *(
        "",
        "[]",
        "{}",
        "null",
        "true",
        "-1",
        "0",
        "1e999",
        "1e308",
        "9" * 40,
        ".nan",
        "[[1]]",
        "{a: b}",
        "[1, 2]",
        "é",
        "\0",
    ),
    *(
        "$n",
        "$(",
        "*x",
        "&x",
        "<<",
        "---\n",
        "? ",
        "sim.x",
        "a.b",
        "24:00",
        "0000",
        "\ud7ff",
        "²",
        "١",
        '"\\ud800"',
        "\u2028",
    ),
]
LOGIC = """version: 1
name: logic
simulator: {model: "support.plants.physics:Rig", seed: 1, warm_up: 2s}
supervision: {watchdog: 1s}
dashboard: {key_figures: [{tag: clean, normal: [0, 1]}]}
tags:
  clean: {unit: "%"}
  valve: {safe: 0}
  mode: {labels: [a, b], initial: a, write: operator}
templates:
  unit:
    each: [{n: 1}, {n: 2}]
    blocks:
      guard$n: {type: cause-and-effect, reset: mode == 'b', effects: [horn],
                causes: {hot: {when: clean > $(n * 5), effects: [horn]}}}
blocks:
  steps:
    type: sequence
    defaults: {open: 0}
    out: {open: valve}
    interrupts: [{to: idle, when: guard1.tripped, from: [run]}]
    steps: {idle: {next: [{to: run, after: 1s}]}, run: {set: {open: 50}}}
  pick: {type: select, choose: median, inputs: [clean, 5, valve]}
  shape: {type: curve, input: pick.out, points: [[0, 1], [5, 2]]}
  pumps: {type: duty-standby, running: {a: true, b: guard2.horn}}
"""
SCENARIO = f"version: 1\nplant: {STARTER}\nstart: {{tank.setpoint: 50}}\nalways: [tank.temp < 99]\nsteps:\n"
SCENARIO += "  - {at: 1s, set: {tank.loop.mode: manual}, remember: {x: tank.temp}}\n  - {expect: x > 0, within: 1s}\n"
TABLES = [
    "Site 1\n\ntime;Temperature (°C)\n31.01.2024 23:00;-1,5\n01.02.2024 00:00;2\n01.02.2024 01:00;3\n",
    "date,time,temp\n1/31/2024,11:00 PM,1.5\n2/1/2024,12:00 AM,2\n",
    "timestamp\ttemp\n2024-01-31T23:00+02:00\t1\n2024-02-01T00:00+02:00\t2\n",
    "time (h),temp\n0,1\n45323.5,2\n",
    "LOCATION,x\n1986,1,31,23,60,?,1.5,0\n1986,1,31,24,60,?,2,0\n",
]


def mutants(text):
    chance = random.Random(text[:40])
    for _ in range(ROUNDS):
        parts = re.findall(r"[\w.]+|\[[^][]*\]|\{[^{}]*\}|.|\n" if chance.random() < 0.5 else r"\w+|.|\n", text)
        for _ in range(chance.choice([1, 1, 2, 3])):
            words = [place for place, part in enumerate(parts) if len(part) > 1 or part.isalnum()]
            place = chance.choice(words) if chance.random() < 0.7 else chance.randrange(len(parts))
            parts[place] = chance.choice(SCRAPS if chance.random() < 0.6 else parts)
        yield "".join(parts)


@pytest.mark.parametrize("text", [TANK, LOGIC], ids=["tank", "logic"])
def test_plant_files(text):
    make_plant(text)
    for mutant in mutants(text):
        try:
            plant = make_plant(mutant)
        except InputError as error:
            assert re.match(r"plant\.yaml:\d+: ", str(error)), mutant
        else:
            assert Simulation(plant, cold=True)._engine.failed_blocks() == [], mutant


def test_scenarios(tmp_path):
    plants, read = {}, 0
    for mutant in [SCENARIO, *mutants(SCENARIO)]:
        (tmp_path / "a.yaml").write_text(mutant, encoding="utf-8")
        with contextlib.suppress(InputError):
            read += bool(load_scenario(tmp_path / "a.yaml", plants).steps)
    assert read


@pytest.mark.parametrize("text", TABLES, ids=range(len(TABLES)))
def test_tables(text, tmp_path):
    read = 0
    for mutant in [text, *mutants(text)]:
        (tmp_path / "a.csv").write_text(mutant, encoding="utf-8")
        with contextlib.suppress(InputError):
            weather = read_weather(tmp_path / "a.csv")
            assert -70 <= weather.temperature(0) <= 60
            assert weather.seconds == sorted(set(weather.seconds))
            weather.require(1)
            read += 1
            weather.starting("2024-02-01")
    assert read
