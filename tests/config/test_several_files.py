"""`include` and `constants`."""

import json

import jsonschema
import pytest

from heatloop.config import load_plant
from heatloop.config.editing.changes import compare, load_successor
from heatloop.config.editing.write_back import write_back
from heatloop.config.reading.yaml_tree import parse_yaml
from heatloop.core.errors import InputError
from heatloop.runtime.simulation import Simulation
from support import HEAD, heatloop, make_plant, wait_until
from support.live import Live

FILES = {
    "plant.yaml": HEAD + "include: [io.yaml, parts/logic.yaml]\nconstants: {strong: 2, slow: 30s}\n",
    "io.yaml": """\
devices:
  plc: {driver: modbus-tcp, host: 127.0.0.1, port: 1}
tags:
  temp: {input: {device: plc, table: input, address: 7}}
""",
    "parts/logic.yaml": """\
include: alarms.yaml
tags:
  temp: {unit: degC}
blocks:
  loop: {type: pid, pv: temp, sp: wanted, gain: strong, integral_time: slow}  # kept
constants: {wanted: 60}
""",
    "parts/alarms.yaml": "alarms:\n  hot: {when: temp > wanted + 20, delay: slow}\n",
}


def site(folder, encoding="utf-8", **changed):
    for name, text in (FILES | changed).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding=encoding, newline="\n" if encoding == "utf-8" else "\r\n")
    return folder / "plant.yaml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_address_stands_apart_from_its_meaning(tmp_path, encoding):
    plant = load_plant(site(tmp_path, encoding))
    slot, tag = plant.lookup("temp")
    assert (tag.unit, plant.devices["plc"].inputs[slot].place) == ("degC", ("input", 7))
    assert (plant.blocks["loop"].parameters["gain"], plant.alarms["hot"].entry.delay) == (2, 30)
    assert plant.blocks["loop"].wired["sp"] == "constant"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tags:\n  temp:\n    unit: K", r"alarms.yaml:3: tags > temp: 'unit' is already given on line 3 of .*logic"),
        ("blocks:\n  loop: {action: direct}", r"alarms.yaml:2: blocks: 'loop' is already given on line 5 of .*logic"),
        ("constants: {slow: 1}", r"alarms.yaml:1: constants: 'slow' is already given on line 4 of .*plant.yaml"),
        ("\ninclude: [gone.yaml]", r"alarms.yaml:2: include: .*gone.yaml: cannot be read"),
        ("include: [logic.yaml]", r"alarms.yaml:1: include: a circle of includes: parts/logic.yaml → parts/alarms"),
        ("include: [../io.yaml]", r"alarms.yaml:1: include: .* must be in this file's folder, or below it"),
        ("include: [{a: b}]", r"alarms.yaml:1: include: must be a list of files"),
        ("name: other", r"alarms.yaml:1: name: an included file has no `name`"),
        ("- a", r"alarms.yaml:1: an included file holds sections"),
        ("a: [", r"alarms.yaml:\d: this is not valid YAML"),
        ("\nalarm: {}", r"alarms.yaml:2: alarm: unknown key 'alarm'; did you mean 'alarms'"),
        ("alarms:\n\n  a: {when: temp > wantd}", r"alarms.yaml:3: alarms > a > when: .*did you mean 'wanted'"),
        ("constants: {temp: 1}", r"alarms.yaml:1: constants > temp: a tag has this name too"),
        ("constants: {a: '4,19'}", r"alarms.yaml:1: constants > a: must be a number"),
        ("constants: {a-b: 1}", r"cannot be a constant's name"),
        ("blocks: {b: {type: expression, value: previous(slow)}}", "slow is a constant, and a tag is needed"),
    ],
)
def test_a_mistake_is_given_with_its_file_and_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_plant(site(tmp_path, **{"parts/alarms.yaml": text}))


def test_the_top_file_closes_a_circle_too_and_no_file_is_read_twice():
    with pytest.raises(InputError, match=r"a.yaml:1: include: a circle of includes: plant.yaml → a.yaml → plant.yaml"):
        make_plant("include: [a.yaml]", {"a.yaml": "include: [./plant.yaml]"})
    with pytest.raises(InputError, match=r"a.yaml is already included on line 3"):
        make_plant("include: [a.yaml, ./a.yaml]", {"a.yaml": ""})
    with pytest.raises(InputError, match="too many files"):
        make_plant("include: [0.yaml]", {f"{n}.yaml": f"include: [{n + 1}.yaml]" for n in range(200)})


def test_an_address_for_one_tag_does_not_reach_another_that_shares_its_anchor():
    io = FILES["io.yaml"]
    plant = make_plant("include: [io.yaml]\ntags: {temp: &warm {unit: degC}, other: *warm}", {"io.yaml": io})
    assert [plant.lookup(name)[1].source for name in ("temp", "other")] == ["input", "constant"]


def test_a_tag_from_a_template_takes_its_address_from_another_file():
    text = "include: [io.yaml]\ntemplates: {unit: {each: [{name: temp}], tags: {$name: {unit: degC}}}}"
    tag = make_plant(text, {"io.yaml": FILES["io.yaml"]}).lookup("temp")[1]
    assert (tag.unit, tag.source) == ("degC", "input")


def test_a_constant_stands_for_numbers_and_leaves_words_alone():
    run = Simulation(
        make_plant("""
        constants: {purge: 5s, air: 2.5, highest: 7, armed: true}
        tags: {level: {initial: air, range: [0, highest], write: operator, description: air}}
        blocks:
          pick: {type: select, choose: highest, inputs: [level, highest - 1]}
          steps:
            type: sequence
            defaults: {flow: 0}
            steps: {idle: {next: [{to: purge, when: armed, after: purge}]}, purge: {set: {flow: air}}}
        """)
    )
    run.advance("2s")
    assert (run["level"], run["pick.out"], run["steps.state"]) == (2.5, 6, "idle")
    run.advance("6s")
    assert (run["steps.state"], run["steps.flow"]) == ("purge", 2.5)
    assert run.plant.lookup("level")[1].description == "air"


def test_a_changed_constant_changes_all_that_uses_it(tmp_path):
    plant = load_plant(site(tmp_path))
    edited = {"parts/logic.yaml": FILES["parts/logic.yaml"].replace("wanted: 60", "wanted: 65")}
    comparison = compare(plant, load_successor(plant, plant.text, edited))
    assert list(map(str, comparison.differences)) == [
        "constant wanted changed: value 60 → 65",
        "block loop changed: constant wanted 60 → 65",
        "alarm hot changed: constant wanted 60 → 65",
    ]


def test_a_gain_is_written_back_to_the_file_that_holds_its_loop(tmp_path):
    plant = load_plant(site(tmp_path))
    expected = FILES["parts/logic.yaml"].replace("gain: strong", "gain: 3")
    assert write_back(plant, {"loop.gain": 3.0}) == (plant.text, {"parts/logic.yaml": expected})


def test_copies_share_no_included_file_and_every_file_fits_the_schema(tmp_path):
    (tmp_path / "from").mkdir()
    original = site(tmp_path / "from")
    for name in ("first", "second"):
        assert heatloop("new", name, "--from", original, cwd=tmp_path).returncode == 0
    first, second = (load_plant(tmp_path / f"{name}.yaml") for name in ("first", "second"))
    assert first.included == ("io.yaml", "parts/logic.yaml", "parts/alarms.yaml")
    assert (second.included, second.tags) == (tuple(f"second/{name}" for name in first.included), first.tags)
    validator = jsonschema.Draft202012Validator(json.loads((tmp_path / "plant.schema.json").read_text()))
    for text in (second.text, *second.files.values()):
        validator.validate(parse_yaml(text, ""))
    assert "if another file includes this one" in heatloop("check", tmp_path / "io.yaml").stderr


def test_change_write_back_and_rollback_reach_the_included_files(tmp_path):
    (tmp_path / "edited").mkdir()
    logic = tmp_path / "parts" / "logic.yaml"
    changed = {"parts/logic.yaml": FILES["parts/logic.yaml"].replace("wanted: 60", "wanted: 65")}
    with Live("demo", site(tmp_path), "--data", tmp_path / "data") as live:
        assert heatloop("change", site(tmp_path / "edited", **changed), "--on", live.url, "--yes").returncode == 0
        assert logic.read_text() == changed["parts/logic.yaml"]
        wait_until(lambda: live.value("loop.setpoint") == 65)
        assert live.put("loop.gain", 3).status_code == 200
        assert heatloop("write-back", "--on", live.url, "--yes").returncode == 0
        assert "gain: 3," in logic.read_text()
        for _ in range(2):
            assert heatloop("rollback", "--on", live.url).returncode == 0
        assert logic.read_text() == FILES["parts/logic.yaml"]
