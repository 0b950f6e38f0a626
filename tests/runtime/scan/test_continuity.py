"""What must hold across a restart, an on-line change, a stall or a passing fault."""

import json

import pytest

from heatloop.config.editing.changes import compare, load_successor
from heatloop.controllers.blocks.dynamics import Totaliser
from heatloop.core.errors import Refused
from heatloop.core.frames import Command, Samples
from heatloop.runtime.scan.continuity.handover import Handover
from heatloop.runtime.scan.continuity.memory import recall, remember
from heatloop.runtime.scan.continuity.snapshot import resume, snapshot
from heatloop.runtime.scan.engine import Engine
from support import make_plant, plant_text

FIELD = """
tasks: {fast: 100ms, slow: 1s}
devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
tags:
  x: {input: {device: plc, table: input, address: 0}}
  go: {initial: true, write: operator}
  push: {momentary: true, write: operator}
"""
LOOP = FIELD + "blocks:\n  loop: {type: pid, pv: x, sp: 20, gain: 2, integral_time: 30s, initial: 50}\n"
GUARD = (
    FIELD
    + """blocks:
  guard: {type: cause-and-effect, reset: push, effects: [shut],
          causes: {hot: {when: x > 90, effects: [shut]}, lost: {when: system.memory_lost}}}
  total: {type: totaliser, input: 1}
"""
)


class Bench:
    def __init__(self, text):
        self.engine, self.tick = Engine(make_plant(text)), -1

    def scan(self, x, *commands, times=1):
        for _ in range(times):
            self.tick += 1
            self.frame = self.engine.scan(self.tick, 0.0, Samples([self.engine.plant.slots["x"]], [x]), commands)
        return self

    def __getitem__(self, name):
        return self.frame.values[self.engine.plant.slots[name]]

    def quality(self, name):
        return self.frame.quality(self.engine.plant.slots[name])

    def changed(self, text):
        plant = load_successor(self.engine.plant, plant_text(text), {})
        self.engine = Handover(self.engine, plant, compare(self.engine.plant, plant)).complete()
        return self

    def restarted(self, text, resume=True):
        again = Bench(text)
        again.dropped = recall(again.engine, json.loads(json.dumps(remember(self.engine))), 1.0, resume)
        return again

    def restarted_late(self, text):
        return self.restarted(text, resume=False)


@pytest.mark.parametrize("how", [Bench.changed, Bench.restarted, Bench.restarted_late])
def test_a_setpoint_edited_in_the_file_wins_over_the_stored_one(how):
    plant = Bench(LOOP).scan(20.0).scan(20.0, Command("write", "loop.setpoint", 22))
    plant = how(plant, LOOP.replace("gain: 2", "gain: 3")).scan(20.0)
    assert plant["loop.setpoint"] == 22
    assert how(plant, LOOP.replace("sp: 20", "sp: 25")).scan(20.0)["loop.setpoint"] == 25


def test_a_loop_resumes_without_a_bump_though_the_process_has_drifted():
    text = LOOP.replace("gain: 2", "gain: 2, derivative_time: 5s")
    assert Bench(text).scan(20.0, times=5).restarted(text).scan(17.0)["loop.out"] == pytest.approx(50)


def test_a_loop_still_regulates_on_a_flickering_measurement():
    plant = Bench(LOOP).scan(20.0)
    for _ in range(150):
        plant.scan(None).scan(15.0)
    assert plant["loop.out"] == pytest.approx(50 + 2 * 5 + 2 * 5 * 15 / 30)


def test_a_manual_output_that_tracking_would_wipe_is_refused():
    plant = Bench(LOOP.replace("gain: 2", "gain: 2, track: go, track_value: 10"))
    plant.scan(20.0, Command("write", "loop.mode", "manual")).scan(20.0, Command("write", "loop.manual_out", 70))
    assert (plant.frame.replies[0].applied, plant["loop.out"]) == (False, 10)


STEPS = (
    FIELD
    + """blocks:
  steps:
    type: sequence
    defaults: {gas: false}
    interrupts: [{to: idle, when: x > 90}]
    steps:
      idle: {next: [{to: burn, when: go}]}
      burn: {set: {gas: true}}
"""
)


@pytest.mark.parametrize("x", [95.0, None])
def test_a_standing_interrupt_holds_the_sequence(x):
    plant = Bench(STEPS).scan(20.0)
    assert [plant.scan(x)["steps.gas"] for _ in range(4)] == [False] * 4
    assert plant.scan(20.0)["steps.gas"]


def test_an_edited_condition_is_not_credited_with_the_old_ones_time():
    text = STEPS.replace("when: go}", "when: go, for: 5s}")
    plant = Bench(text).scan(0.0, times=45).changed(text.replace("when: go,", "when: x > 2,"))
    assert not plant.scan(3.0, times=45)["steps.gas"]
    assert plant.scan(3.0, times=10)["steps.gas"]


def test_restoring_after_a_warm_up_leaves_sequences_running():
    plant = Bench(STEPS.replace("when: go}", "when: go, for: 1s}")).scan(20.0, times=20)
    recall(plant.engine, remember(plant.engine), 100.0, resume=False)
    assert plant.scan(20.0)["steps.gas"]


def test_every_task_hears_of_a_stall_before_outputs_are_written_again():
    text = GUARD.replace("reset: push", "task: slow, reset: push").replace("memory_lost", "interrupted")
    assert Bench(text).scan(20.0, times=2).scan(20.0, Command("pulse", "system.interrupted"))["guard.tripped"]


def test_a_restart_under_a_new_name_does_not_forget_a_trip():
    again = Bench(GUARD).scan(95.0).restarted(GUARD.replace("guard:", "renamed:"))
    assert again.dropped == ["the trip of guard has no block to hold it"]
    assert again.scan(20.0)["renamed.tripped"]
    assert not Bench(GUARD).scan(20.0).restarted(GUARD.replace("guard:", "renamed:")).scan(20.0)["renamed.tripped"]


@pytest.mark.parametrize(("old", "new"), [("[shut]", "[close]"), ("hot:", "warm:")])
def test_a_change_cannot_drop_a_latched_effect_or_the_first_out(old, new):
    plant = Bench(GUARD).scan(95.0).scan(20.0)
    with pytest.raises(Refused, match="only a reset"):
        plant.changed(GUARD.replace(old, new))
    plant.scan(20.0, Command("write", "push", True)).changed(GUARD.replace(old, new))


def test_a_block_that_fails_in_a_change_is_contained_and_blinds_no_protection(monkeypatch):
    monkeypatch.setattr(Totaliser, "rewired", lambda self: 1 / 0)
    plant = Bench(GUARD).scan(20.0)
    plant.changed(GUARD.replace("input: 1", "input: 2"))
    assert (plant.scan(95.0)["guard.tripped"], plant["total.out"]) == (True, None)


def test_a_restored_value_wins_over_the_tags_initial_one():
    text = (
        FIELD + "  peak: {initial: 0}\nblocks:\n  hold: {type: expression, value: 'max(x, previous(peak))', out: peak}"
    )
    plant = Bench(text).scan(70.0)
    assert (plant.restarted(text).scan(5.0)["peak"], plant.restarted_late(text).scan(5.0)["peak"]) == (70, 5)


def test_a_momentary_tag_reaches_its_output():
    plant = Bench(FIELD.replace("momentary: true", "momentary: true, output: {device: plc, table: coil, address: 0}"))
    assert plant.scan(0.0, Command("write", "push", True)).frame.outputs == (True,)
    assert plant.scan(0.0).frame.outputs == (False,)


def test_a_value_made_from_a_forced_one_is_uncertain_while_it_stands():
    text = FIELD + "blocks:\n  twice: {type: expression, task: slow, value: 2 * x}\n"
    plant = Bench(text).scan(1.0, Command("force", "x", 9, reason="test", duration=60))
    plant.changed(text + "  other: {type: expression, value: 1}").scan(1.0)
    assert (plant["twice.out"], plant.quality("twice.out")) == (18, "uncertain")
    plant.scan(1.0, Command("release", "x"))
    assert (plant["twice.out"], plant.quality("twice.out")) == (18, "uncertain")
    assert (plant.scan(1.0, times=10)["twice.out"], plant.quality("twice.out")) == (2, "good")


def test_a_force_that_ends_a_test_holds_from_its_first_scan():
    start = Command("experiment", "loop", "step", details={"size": 5, "duration": 60, "pv_limits": [0, 100]})
    plant = Bench(LOOP).scan(20.0).scan(20.0, start)
    assert plant.scan(20.0, Command("force", "loop.out", 0, reason="test", duration=60))["loop.out"] == 0
    plant.changed(LOOP.replace("gain: 2", "gain: 3")).scan(20.0)
    assert [test.state for test in plant.frame.experiments] == ["failed"]


def test_an_edit_in_a_slow_task_does_not_bump_a_loop_in_a_fast_one():
    text = LOOP.replace("sp: 20", "sp: aim.out") + "  aim: {type: expression, task: slow, value: 20}\n"
    plant = Bench(text).scan(20.0, times=15).changed(text.replace("value: 20", "value: 30"))
    plant.engine = resume(plant.engine.plant, json.loads(json.dumps(snapshot(plant.engine))))
    assert plant.scan(20.0, times=7)["loop.setpoint"] == 30
    assert plant["loop.out"] == pytest.approx(50)
