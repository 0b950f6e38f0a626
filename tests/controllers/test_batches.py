import csv
import io
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from heatloop.config.editing.changes import compare
from heatloop.core.errors import InputError
from heatloop.core.frames import Command
from heatloop.runtime.cli import application
from heatloop.runtime.history.batches import stored_batches
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.storage.store import Store
from heatloop.runtime.scan.continuity.handover import Handover
from heatloop.runtime.scan.continuity.memory import recall, remember
from heatloop.runtime.scan.engine import Engine
from support import make_plant

MIXER = """
    tasks: {main: 1s}
    tags:
      recipe: {initial: thin, labels: [thin, own, missing], write: operator}
      own_water: {initial: 30, write: operator}
      meter: {initial: 500, write: operator}
      temp: {initial: 20, write: operator}
      start: {initial: false, momentary: true, write: operator}
      resume: {initial: false, momentary: true, write: operator}
      abort: {initial: false, momentary: true, write: operator}
    blocks:
      mix:
        type: sequence
        defaults: {filling: false}
        steps:
          idle: {next: [{to: fill, when: start}]}
          fill: {set: {filling: true}, next: [{to: stir, when: previous(mix.filled) >= previous(mix.water)}]}
          stir: {next: [{to: idle, after: 5s}]}
          held: {next: [{to: back, when: resume}, {to: idle, when: abort}]}
        interrupts: [{to: held, when: temp > 50, from: [fill, stir]}]
        batch:
          recipe: recipe
          values: {water: {unit: kg, range: [10, 100]}}
          recipes: {thin: {water: 20}, own: {water: own_water}}
          amounts:
            filled: {unit: kg, rate: 7200, per: 1h, during: [fill]}
            metered: {unit: kg, meter: meter}
          extremes: {temp: {unit: degC, of: temp}}
          hold: held
    alarms:
      hot: {when: temp > 50, text: =Hot}
"""


class Mixer:
    def __init__(self, folder, text=MIXER):
        self.folder, self.engine, self.tick, self.frames = folder, Engine(make_plant(text)), 0, []

    def __getitem__(self, name):
        return self.frames[-1].values[self.engine.plant.slots[name]]

    def run(self, scans=1, **written):
        commands = [Command("write", name, value, who="ann") for name, value in written.items()]
        for _ in range(scans):
            self.tick += 1
            self.frames.append(self.engine.scan(self.tick, 1.7e9 + self.tick, commands=commands))
            commands = []
        return self

    def restart(self, resume):
        saved, self.engine = json.loads(json.dumps(remember(self.engine))), Engine(self.engine.plant)
        assert recall(self.engine, saved, 1.0, resume) == []
        return self

    def store(self):
        store = Store(self.folder, self.engine.plant, "run")
        store.append(list(enumerate(self.frames, 1)), [])
        store.close()

    def records(self):
        self.store()
        with reading(self.folder) as reader:
            return stored_batches(reader)[::-1]


def test_a_batch_leaves_its_record(tmp_path):
    mixer = Mixer(tmp_path).run(2).run(4, start=True).run(3, temp=60).run(temp=15, meter=507).run(20, resume=True)
    mixer.run(2, start=True, recipe="own").run(temp=70).run(abort=True).run(2, start=True, temp=20)
    first, second, third = mixer.records()
    assert [(each["number"], each["outcome"]) for each in (first, second, third)] == [
        (1, "completed"), (2, "aborted"), (3, "running"),
    ]  # fmt: skip
    assert (mixer["mix.count"], mixer["mix.number"]) == (1, 3)
    assert (first["recipe"], first["values"]) == ("thin", [{"name": "water", "value": 20, "unit": "kg"}])
    assert [tuple(stay.values()) for stay in first["steps"]] == [
        ("fill", 4, ""), ("held", 4, "temp > 50"), ("fill", 7, ""), ("stir", 5, ""),
    ]  # fmt: skip
    assert [each["value"] for each in first["amounts"]] == [22, 7]
    assert (first["extremes"][0]["lowest"], first["extremes"][0]["highest"]) == (15, 60)
    done = [(entry["who"], entry["subject"]) for entry in first["journal"] if entry["kind"] == "command"]
    assert done == [("ann", name) for name in ("start", "temp", "temp", "meter", "resume")]
    assert [entry["subject"] for entry in first["journal"] if entry["action"] == "raised"] == ["hot"]


def test_no_edit_alters_a_running_batch(tmp_path):
    mixer = Mixer(tmp_path).run(2, start=True, recipe="own").run(2, own_water=90).run(2, recipe="thin")
    edited = make_plant(MIXER.replace("water: 20", "water: 40"))
    handover = Handover(mixer.engine, edited, compare(mixer.engine.plant, edited))
    mixer.engine = handover.complete()
    assert (mixer.run()["mix.water"], mixer["mix.recipe_in_use"], mixer["mix.state"]) == (30, "own", "fill")
    assert (mixer.run(30)["mix.filled"], mixer["mix.state"], mixer["mix.water"]) == (32, "idle", 40)


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ({"recipe": "own", "own_water": 101}, "recipe own: water is 101, outside its range of 10 to 100 kg"),
        ({"recipe": "missing"}, "unknown recipe 'missing'"),
    ],
)
def test_a_recipe_is_refused_at_the_start(tmp_path, written, said):
    mixer = Mixer(tmp_path).run(2, start=True, **written)
    assert (mixer["mix.state"], mixer["mix.refused"], mixer["mix.water"]) == ("idle", True, None)
    assert any(said in event.text for event in mixer.frames[0].events)
    assert mixer.run(start=True, recipe="thin")["mix.state"] == "fill"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("water: 20", "water: 5", "recipe thin: water is 5, outside its range of 10 to 100 kg"),
        ("water: 20", "watre: 20", "recipe thin sets an unknown value 'watre'"),
        ("{water: 20}", "{}", "recipe thin lacks water"),
        ("hold: held", "hold: hold", "unknown step 'hold'"),
        ("hold: held", "hold: idle", "which is an idle step"),
        ("metered:", "count:", "called count"),
        ("meter: meter", "meter: meter, rate: 1", "give one of"),
    ],
)
def test_mistakes_are_named(old, new, said):
    with pytest.raises(InputError, match=said):
        make_plant(MIXER.replace(old, new))


@pytest.mark.parametrize("short", [True, False])
def test_a_restart_holds_the_batch_and_loses_no_amount(tmp_path, short):
    mixer = Mixer(tmp_path).run(start=True).run(3, meter=504).restart(short).run(2, meter=509).restart(short).run(2)
    assert (mixer["mix.state"], mixer["mix.filling"], mixer["mix.filled"], mixer["mix.metered"]) == (
        "held",
        False,
        6,
        9,
    )
    assert mixer.run(resume=True)["mix.state"] == "fill"
    (record,) = mixer.run(20).records()
    assert (record["outcome"], record["steps"][1]["hold"]) == ("completed", "heatloop was restarted")
    assert [bool(each["doubt"]) for each in record["amounts"]] == [True, False]


def test_with_no_step_to_hold_in_a_restart_ends_the_batch(tmp_path):
    mixer = Mixer(tmp_path, MIXER.replace("hold: held", "")).run(4, start=True).restart(True).run()
    (record,) = mixer.records()
    assert (mixer["mix.state"], record["outcome"], record["amounts"][0]["value"]) == ("idle", "interrupted", 6)


def test_a_meter_that_goes_back_is_doubted(tmp_path):
    (record,) = Mixer(tmp_path).run(start=True).run(meter=510).run(meter=0).run(30, meter=3).records()
    assert (record["amounts"][1]["value"], record["amounts"][1]["doubt"]) == (13, "its meter went back")


def test_the_command_writes_every_format(tmp_path):
    def batches(*words):
        return CliRunner().invoke(application(), ["batches", str(tmp_path / "data"), *map(str, words)])

    (tmp_path / "data").mkdir()
    Mixer(tmp_path / "data").run(2, start=True).run(temp=60).run(temp=20).run(20, resume=True).run(start=True).store()
    done, running = csv.DictReader(io.StringIO(batches().stdout))
    assert (done["outcome"], done["amount filled [kg]"], done["alarms"]) == ("completed", "22", "hot")
    assert (running["outcome"], running["amount filled [kg]"]) == ("running", "")
    for suffix in ("xlsx", "html", "json"):
        assert batches("--out", tmp_path / f"b.{suffix}", "--number", 1).exit_code == 0
    assert "Batch 1 of mix: completed" in Path(tmp_path / "b.html").read_text(encoding="utf-8")
    assert [record["number"] for record in json.loads((tmp_path / "b.json").read_text())] == [1]
    assert batches("--number", 9).exit_code and batches("--out", tmp_path / "b.doc").exit_code
