"""The sequence and the cause-and-effect table, wired as a plant file wires them."""

import pytest

from heatloop.core.errors import InputError, Refused
from heatloop.core.frames import Command
from heatloop.runtime.simulation import Simulation
from support import make_plant

PLANT = """
    devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
    tags:
      temp: {input: {device: plc, table: input, address: 0}}
      air: {input: {device: plc, table: discrete, address: 0}}
      start: {initial: false, write: operator}
      reset: {momentary: true, write: operator}
    blocks:
      margin: {type: expression, value: 90 - temp}
      table:
        type: cause-and-effect
        running: previous(steps.state) != 'idle'
        reset: reset
        effects: [horn]
        causes:
          hot: {when: margin.out < 0, effects: [horn]}
          no air: {when: not air, during: previous(steps.fuel), delay: 2s, permissive: false}
      steps:
        type: sequence
        defaults: {fuel: false, fan: 0}
        interrupts: [{to: idle, when: table.tripped}]
        steps:
          idle: {next: [{to: purge, when: start and table.permitted}]}
          purge: {set: {fan: 80}, next: [{to: burn, when: air, for: 5s}]}
          burn: {set: {fuel: true, fan: 50}}
"""


def after(run, seconds, **values):
    for name, value in values.items():
        run.set(name, value)
    run.advance(seconds)
    return run["steps.state"], run["table.first_out"]


@pytest.fixture
def burning():
    run = Simulation(make_plant(PLANT), start={"temp": 50, "air": True, "start": True})
    assert after(run, 6) == ("burn", "none")
    return run


def test_at_rest_a_bad_or_unsafe_input_bars_the_start_but_does_not_trip():
    run = Simulation(make_plant(PLANT), start={"start": True})
    assert (after(run, 5), run["table.waiting_for"]) == (("idle", "none"), "bad input")
    assert (after(run, 5, temp=95, air=False), run["table.waiting_for"]) == (("idle", "none"), "hot")
    assert (after(run, 1, temp=50), run["steps.fan"]) == (("purge", "none"), 80)


def test_time_counts_only_while_the_condition_holds():
    run = Simulation(make_plant(PLANT), start={"temp": 50, "air": True, "start": True})
    after(run, 4)
    after(run, 1, air=False)
    assert after(run, 5, air=True)[0] == "purge"
    assert after(run, 1)[0] == "burn"


def test_a_filtered_cause_trips_after_its_delay(burning):
    assert after(burning, 2, air=False) == ("burn", "none")
    assert after(burning, 1) == ("idle", "no air")
    assert (burning["steps.fuel"], burning["table.horn"]) == (False, False)


def test_only_a_reset_with_healthy_inputs_clears_a_trip(burning):
    assert (after(burning, 1, temp=95), burning["table.horn"]) == (("idle", "hot"), True)
    assert after(burning, 2, reset=True) == ("idle", "hot")
    assert after(burning, 60, temp=50) == ("idle", "hot")
    assert (after(burning, 1, reset=True), burning["table.horn"]) == (("purge", "none"), False)


@pytest.mark.parametrize("tag", ["temp", "margin.out", "air", "table.tripped", "table.permitted"])
def test_nothing_that_a_protection_rests_on_can_be_forced(burning, tag):
    burning.command(Command("force", tag, 0, reason="test", duration=60))
    with pytest.raises(Refused, match="part of a protection"):
        burning.advance(1)


def test_the_plant_file_may_allow_a_force():
    run = Simulation(make_plant(PLANT.replace("temp: {", "temp: {allow_force: true, ")))
    run.command(Command("force", "temp", 20, reason="sensor is away for calibration", duration=60))
    run.advance(1)
    assert run["margin.out"] == 70


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("to: burn", "to: burm", "unknown step 'burm'; did you mean 'burn'"),
        ("{fan: 80}", "{fans: 80}", "unknown output"),
        ("!= 'idle'", "!= 'idel'", "did you mean 'idle'"),
        ("when: air,", "when: temp,", "needs a boolean"),
    ],
)
def test_mistakes_in_a_sequence(old, new, message):
    with pytest.raises(InputError, match=message):
        make_plant(PLANT.replace(old, new))


def test_what_a_cause_reads_from_the_last_scan_cannot_be_forced_either():
    assert make_plant(PLANT.replace("margin.out < 0", "previous(margin.out) < 0")).lookup("temp")[1].protection
