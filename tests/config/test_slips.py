"""Warnings for what is legal but surely a slip, and messages for a newcomer's mistakes."""

import sys

import pytest

from heatloop.config import load_plant
from heatloop.config.editing.changes import compare, load_successor
from heatloop.config.editing.copying import copy_of
from heatloop.config.loader import bundled_plants
from heatloop.config.reading.text import as_saved
from heatloop.core.errors import InputError
from heatloop.runtime.simulation.simulation import Simulation
from support import HEAD, bundled, heatloop, make_plant

TAGS = """
devices: {plc: {driver: modbus-tcp, host: 127.0.0.1, poll: 100ms}}
tags:
  t: {unit: degC, range: [0, 100], input: {device: plc, table: input, address: 0}}
  contact: {input: {device: plc, table: coil, address: 0}}
  mode: {labels: ["on", "off", auto], initial: auto, write: operator}
  valve: {range: [0, 80]}
  TT-101: {initial: 5}
"""
LOOP = "blocks: {a: {type: pid, pv: t, gain: 1, "


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("blocks: {a: {type: counter, input: contact}}", "contact is polled every 100ms, but this block runs every 1s"),
        ("blocks: {a: {type: edge, input: not contact}}", "put it in a task of 100ms or less"),
        (
            "tasks: {slow: 1s, fast: 100ms}\nblocks: {a: {type: edge, input: contact, task: fast},"
            " b: {type: counter, input: a.out}}",
            "a.out is true for only 100ms",
        ),
        (LOOP + "sp: 50, out: valve}}", "beyond the range of valve"),
        (LOOP + "sp: 150}}", "can never be reached"),
        (LOOP + "sp: t}}", "the same as `pv`"),
        (LOOP + "sp: 50, integral_time: 0.05}}", "not a gain"),
        ("alarms: {a: {when: t > 100}}", "can never be true, since t is bad outside 0 to 100"),
        ("alarms: {a: {when: t < -5}}", "can never be true"),
        ("alarms: {a: {when: t > 85, clear: t > 83}}", "write t <"),
        ("alarms: {a: {when: t > 85, suppress: t > 85}}", "can never sound"),
        ("  u: {input: {device: plc, table: input, address: 0}}", "the same as that of t"),
        ("  u: {output: {device: plc, table: holding, address: 0}}", "nothing gives it a value"),
        ("  u: {frozen_after: 2s, input: {device: plc, table: input, address: 1}}", "ten readings or more"),
        ("supervision: {watchdog: 1s}", "so 5s is taken"),
        ("alarms:\n  a:\n    when: t > 1\n    text: Pump #2 has tripped", "the value is only 'Pump'"),
        ("alarms:\n  a:\n    when: t > 1\n    text: #2 has tripped", "the value is empty"),
        ("  TT: {initial: 1}\nalarms: {a: {when: TT-101 > 1}}", "is read as a subtraction"),
        (
            "blocks: {a: {type: expression, value: previous(b.out)}, b: {type: expression, value: contact}}",
            "it is a boolean, so declare it",
        ),
    ],
)
def test_a_slip_is_warned_of_and_the_file_still_loads(more, said):
    (warning,) = make_plant(TAGS + more).warnings
    assert said in warning.message and warning.line > 2


@pytest.mark.parametrize(
    "more",
    [
        "tasks: {main: 100ms}\nblocks: {a: {type: counter, input: contact}}",
        "alarms: {a: {when: t > 100, on_bad: raise}, b: {when: t >= 100, clear: t < 90}}",
        "alarms:\n  a:\n    when: t > 1 #too low?\n    delay: 5 #2 was short\n    text: Hot # for now",
        "alarms:\n  a:\n    when: t > 1\n    text: 'Pump #2 has tripped'",
        "alarms:\t\n\t# a remark\n  a:\t{when:\tt > 1}\t# another\n\t\n",
    ],
)
def test_what_is_meant_gets_no_warning(more):
    assert make_plant(TAGS + more).warnings == ()


@pytest.mark.parametrize("name", bundled_plants())
def test_no_bundled_plant_has_a_slip(name):
    assert bundled(name).warnings == ()


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("alarms: {a: {when: mode == on}}", "put a label of mode in quotes: 'on'"),
        ("alarms: {a: {when: Auto != mode}}", "in quotes: 'auto'"),
        ("alarms: {a: {when: contact == off}}", "write false"),
        ("alarms: {a: {when: dt > 5min}}", "number of seconds; write 300"),
        ("alarms: {a: {when: dt > 1.5 h and contact}}", "write 5400"),
        ("alarms: {a: {when: t > 80degC}}", "has no unit after it"),
        ("alarms: {a: {when: t > 80 °C}}", "leave the unit out"),
        ("alarms: {a: {when: valve > 50%}}", "has no unit after it"),
        ("alarms: {a: {when: TT-101 > 1}}", "use backticks"),
        ("alarms: {a: {when: t > 1, text: Pump #2 is hot}}", "starts a remark"),
        ("alarms:\n\ta: {when: t > 1}", "indent with spaces"),
        ("  pump: {initial: off, write: operator}", "write true or false"),
        ("blocks: {a: {type: TON}}", "did you mean 'on-delay'"),
        ("blocks: {a: {type: hysteresis}}", "did you mean 'compare'"),
        ("blocks: {a: {type: integrator}}", "did you mean 'totaliser'"),
        ("blocks: {a: {type: R_TRIG}}", "did you mean 'edge'"),
        ("blocks: {a: {type: expression, value: not previous(a.out)}}", "`a.out: {kind: boolean}`"),
        (
            "blocks: {a: {type: expression, value: previous(b.out)}, b: {type: expression, value: mode}}\n"
            "alarms: {a: {when: a.out == 'on'}}",
            "`b.out: {kind: label}`",
        ),
    ],
)
def test_a_message_says_what_to_write(more, said):
    with pytest.raises(InputError) as refusal:
        make_plant(TAGS + more)
    assert said in str(refusal.value)


def totalled(rate, total, keys="input: rate"):
    tags = f"tags: {{rate: {{initial: 30, unit: '{rate}'}}, total: {{unit: '{total}'}}}}\n"
    return make_plant(f"{tags}tasks: {{main: 1min}}\nblocks: {{a: {{type: totaliser, out: total, {keys}}}}}")


@pytest.mark.parametrize(
    ("rate", "total", "keys", "in_an_hour"),
    [
        ("kW", "kWh", "input: rate", 30),
        ("kW", "MWh", "input: 'max(rate, 0)'", 0.03),
        ("MW", "GJ", "input: rate", 108),
        ("m³/h", "m³", "input: rate", 30),
        ("l/min", "m3", "input: rate", 1.8),
        ("kg/s", "t", "input: rate", 108),
        ("EUR/d", "EUR", "input: rate", 1.25),
        ("K", "K·d", "input: rate", 1.25),
        ("", "h", "input: count(rate > 1)", 1),
        ("kW", "kWh", "input: rate / 3600", 30),
        ("kg/s", "t", "input: rate / 1000", 108),
        ("", "", "input: rate", 108_000),
    ],
)
def test_the_units_settle_a_total(rate, total, keys, in_an_hour):
    run = Simulation(totalled(rate, total, keys))
    run.advance("59min")
    assert (run["total"], run.plant.warnings) == (pytest.approx(in_an_hour), ())


@pytest.mark.parametrize(
    ("rate", "total", "keys", "said"),
    [
        ("kW", "", "input: rate", "give `per`"),
        ("", "kWh", "input: rate", "give `per`"),
        ("kW", "MWh", "input: rate / 1000", "give `per`"),
        ("kg/s", "m3", "input: rate", "give `per`"),
        ("kW", "kWh", "input: rate, per: 1min", "needs `per: 1h`"),
    ],
)
def test_a_total_that_they_cannot_settle_is_warned_of(rate, total, keys, said):
    (warning,) = totalled(rate, total, keys).warnings
    assert said in warning.message


MINE = """
from heatloop.controllers import Block, Input, Output
from my_factor import FACTOR

class Times(Block):
    input: float = Input("A number")
    out: float = Output("More")

    def step(self, dt):
        self.out = FACTOR * self.input + {offset}
"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    def make(name, offset=0):
        (folder := tmp_path / name).mkdir()
        (folder / "my_blocks.py").write_text(MINE.format(offset=offset))
        (folder / "my_factor.py").write_text("FACTOR = 2")
        (folder / "p.yaml").write_text(HEAD + "blocks: {a: {type: 'my_blocks:Times', input: 1}}")
        return folder / "p.yaml"

    monkeypatch.setattr(sys, "path", list(sys.path))
    yield make
    for name in ("my_blocks", "my_factor"):
        sys.modules.pop(name, None)


def test_each_plant_finds_the_modules_beside_it(site):
    first, second = site("first"), site("second", offset=10)
    (second.parent / "my_factor.py").write_text("FACTOR = 5")
    assert [Simulation(path)["a.out"] for path in (first, second, first)] == [2, 15, 2]


def test_a_copy_of_a_plant_takes_its_modules(site, tmp_path):
    files = copy_of(load_plant(site("site")), tmp_path / "copy.yaml")
    assert as_saved(files[tmp_path / "my_factor.py"]) == b"FACTOR = 2" and tmp_path / "my_blocks.py" in files


@pytest.mark.parametrize("edited", ["my_blocks.py", "my_factor.py"])
def test_a_change_is_refused_once_a_module_has_been_edited(site, edited):
    running = load_plant(path := site("site"))
    assert not compare(running, load_successor(running, running.text, {})).obstacles
    (path.parent / edited).write_text((path.parent / edited).read_text() + "\nFACTOR = 100")
    (obstacle,) = compare(running, load_successor(running, running.text, {})).obstacles
    assert edited in obstacle and "needs a restart" in obstacle


def test_the_field_needs_no_simulator(tmp_path):
    (path := tmp_path / "p.yaml").write_text(HEAD + TAGS + "simulator: 'mysim:Tank'\ntrends: {a: [t, sim.t]}")
    with pytest.raises(InputError, match="No module named 'mysim'"):
        load_plant(path)
    plant = load_plant(path, needs_simulator=False)
    assert plant.simulator is None and "it is left out" in plant.warnings[0].message
    assert not compare(plant, load_successor(plant, plant.text, {})).obstacles


def test_check_prints_warnings_and_passes(site, tmp_path):
    path = site("site")
    path.write_text(path.read_text() + "\ndescription: House #2")
    result = heatloop("check", "site/p.yaml", cwd=tmp_path)
    assert result.returncode == 0 and result.stdout.startswith("warning: site/p.yaml:4: description: '#2'")
