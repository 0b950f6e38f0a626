import gc
import weakref

import pytest

from heatloop.config.editing.changes import compare, load_successor
from heatloop.config.editing.write_back import write_back
from heatloop.config.loader import STARTER, bundled_plants
from heatloop.core.errors import InputError
from heatloop.core.frames import Command
from heatloop.runtime.scan.continuity.handover import Handover
from heatloop.runtime.scan.engine import Engine
from support import TANK, bundled, make_plant, plant_text

TEXT = STARTER.read_text(encoding="utf-8")


class Running:
    def __init__(self, text=TEXT):
        self.engine, self.tick = Engine(make_plant(text)), 0
        self.scan(200)

    def scan(self, times=1, *commands):
        for _ in range(times):
            self.tick += 1
            self.frame = self.engine.scan(self.tick, 0.0, commands=commands)
        return dict(zip(self.engine.plant.slots, self.frame.values, strict=True))

    def change(self, text):
        plant = load_successor(self.engine.plant, text, {})
        self.engine = Handover(self.engine, plant, compare(self.engine.plant, plant)).complete()


def test_the_differences_are_named():
    edited = TANK.replace("gain: 2", "gain: 3").replace("tags:", "tags:\n  spare: {initial: 1}").split("alarms:")[0]
    found = compare(make_plant(TANK), make_plant(edited))
    told = ["tag spare added", "block tank.loop changed: gain 2 → 3", "alarm tank.hot removed"]
    assert (list(map(str, found.differences)), found.obstacles, found.may_step) == (told, [], [])
    direct = TANK.replace("out: tank.valve,", "").replace(
        "alarms:", "  by: {type: expression, value: 5, out: tank.valve}\nalarms:"
    )
    assert compare(make_plant(TANK), make_plant(direct)).may_step == ["tank.valve"]


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("address: 10", "address: 12", "tag tank.valve changed: output.address 10 → 12"),
        ("poll: 100ms", "poll: 1s", "device plc changed: poll 0.1 → 1"),
        ("gain: 2", "gain: 2.0000001", "gain 2 → 2.0000001"),
        ("range: [20, 90]", "range: [20, 95]", "range [20, 90] → [20, 95]"),
        ("tags:", "export: {url: 'http://127.0.0.1:1', bucket: b}\ntags:", "export none → {url: http"),
        ("tags:", "trends: {a: [tank.temp]}\ntags:", "trends.a none → [tank.temp]"),
        ("tank.temp > 85", "tank.temp > 85" + " or false" * 50, "when tank.temp > 85 → tank.temp > 85 or false"),
    ],
)
def test_a_preview_gives_old_and_new_values(old, new, told):
    found = compare(make_plant(TANK), make_plant(TANK.replace(old, new)))
    (difference,) = found.differences
    assert told in str(difference) and not found.obstacles


def test_a_preview_says_what_happens_in_the_field():
    edited = TANK.replace("address: 10", "address: 12").replace("initial: 60", "initial: 50")
    notes = compare(make_plant(TANK), make_plant(edited)).notes
    assert [note.split(": ")[1] for note in notes] == ["plc", "tank.valve", "tank.valve", "tank.setpoint"]
    assert "get their safe values" in notes[1] and "keep their present values" in notes[3]


def test_unchanged_blocks_carry_on_exactly():
    changed, untouched = Running(), Running()
    changed.change(
        TEXT.replace("\ntags:", "\ntags:\n  first: {initial: 1}").replace(
            "\nblocks:", "\nblocks:\n  n: {type: totaliser, input: first}"
        )
    )
    assert changed.scan(50).items() >= untouched.scan(50).items()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("gain: 2", "gain: 0.5"),
        ("sp: tank.setpoint", "sp: tank.setpoint - 5"),
        ("tank.loop:", "tank.renamed:"),
        ("gain: 2", "feedforward: 20, gain: 2"),
    ],
)
def test_an_edited_loop_does_not_bump(old, new):
    plant = Running()
    before = plant.scan()["tank.valve"]
    plant.change(TEXT.replace(old, new))
    assert plant.scan()["tank.valve"] == pytest.approx(before)


def test_what_people_set_is_kept_unless_the_edit_overrides_it():
    plant = Running()
    plant.scan(
        1,
        *(
            Command("write", *pair)
            for pair in [("tank.setpoint", 88), ("tank.loop.gain", 3), ("tank.loop.integral_time", 20)]
        ),
    )
    plant.scan(1, Command("force", "tank.temp", 90, reason="test", duration=60))
    plant.scan(60)
    plant.change(TEXT.replace("integral_time: 30s", "integral_time: 40s"))
    values = plant.scan()
    assert [values[f"tank.{name}"] for name in ("setpoint", "loop.gain", "loop.integral_time", "temp")] == [
        88,
        3,
        40,
        90,
    ]
    assert ([alarm.state for alarm in plant.frame.alarms], plant.frame.events) == (["unacknowledged"], ())


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("gain: 2", "gian: 2", "did you mean"),
        ("initial: 60, range: [20, 90]", "initial: 30, range: [20, 50]", "write a value that fits"),
        ("type: lag", "type: 'support.blocks:Fragile'", "needs a restart"),
        ("\ntrends:", "\ndashboard: {picture: other.svg}\ntrends:", "was not sent"),
    ],
)
def test_a_bad_file_changes_nothing(old, new, reason):
    refused, untouched = Running(), Running()
    with pytest.raises(InputError, match=reason):
        refused.change(TEXT.replace(old, new))
    assert refused.scan(20) == untouched.scan(20)


def test_a_change_cannot_clear_a_trip():
    text = """
        blocks:
          guard: {type: cause-and-effect, reset: false, causes: {hot: {when: previous(once.out)}}}
          once: {type: pulse, input: true, length: 1s}
    """
    plant = Running(text)
    with pytest.raises(InputError, match="only a reset"):
        plant.change(plant.engine.plant.text.replace("guard", "other"))
    plant.change(plant.engine.plant.text.replace("when: previous(once.out)", "when: false"))
    assert plant.scan()["guard.tripped"] is True


def test_gains_are_written_back_and_every_other_character_stays():
    tuned = {"tank.loop.gain": 1.25, "tank.loop.integral_time": 30.0, "tank.loop.derivative_time": 4.0}
    expected = TANK.replace("gain: 2", "gain: 1.25").replace("[0, 100]}", "[0, 100], derivative_time: 4s}")
    assert write_back(make_plant(TANK), tuned) == (expected, {})


def test_a_template_takes_gains_only_when_its_copies_agree():
    house = bundled("boiler-house")
    with pytest.raises(InputError, match="come from one template"):
        write_back(house, {"boiler1.power.gain": 1.75})
    tuned = {f"boiler{n}.power.{key}": 1.75 for n in (1, 2, 3) for key in ("gain", "derivative_time")}
    added = set(write_back(house, tuned)[1]["combustion.yaml"].splitlines()) - set(
        house.files["combustion.yaml"].splitlines()
    )
    assert added == {"        gain: 1.75", "        derivative_time: 1.75s"}


@pytest.mark.parametrize("name", bundled_plants())
def test_a_replaced_plant_is_freed_without_the_garbage_collector(name):
    engine = Engine(load_successor(bundled(name), bundled(name).text, {}))
    engine.scan(0, 0.0)
    successor = load_successor(engine.plant, engine.plant.text + "\n", {})
    old = [weakref.ref(each) for each in (engine, engine.plant, engine.alarms)]
    gc.disable()
    try:
        engine = Handover(engine, successor, compare(engine.plant, successor)).complete()
        assert [each() for each in old] == [None] * 3
    finally:
        gc.enable()


def test_values_follow_their_tags_when_others_come_go_and_move():
    def plant(names):
        return plant_text("tags:\n" + "".join(f"  {name}: {{initial: 0, write: operator}}\n" for name in names))

    running = Running(plant("abcdef"))
    running.scan(1, *(Command("write", name, float(ord(name))) for name in "abcdef"))
    running.change(plant("efxabd"))
    values = running.scan()
    assert [values[name] for name in "abdefx"] == [*map(ord, "abdef"), 0]


LATCHED = """version: 1
name: test
tags: {hot: {initial: false, write: operator}, reset: {momentary: true, write: operator}, trip: {kind: boolean}}
blocks:
  limit: {type: latch, set: hot, reset: reset, initial: false, out: trip}
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [("limit:", "renamed:"), ("latch, set: hot, reset: reset, initial: false", "expression, value: hot")],
)
def test_a_change_cannot_clear_a_latch(old, new):
    plant = Running(LATCHED)
    for hot in (True, False):
        plant.scan(1, Command("write", "hot", hot))
    with pytest.raises(InputError, match="limit is tripped"):
        plant.change(LATCHED.replace(old, new))
    plant.change(LATCHED.replace("limit:", "other:").replace("initial: false, out", "out"))
    assert plant.scan()["trip"] is True
    plant.scan(1, Command("write", "reset", True))
    plant.change(LATCHED.replace(old, new))
    assert plant.scan()["trip"] is False
