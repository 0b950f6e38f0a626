import pickle

import jsonschema
import pytest

from heatloop.config import load_plant
from heatloop.config.describing.json_schema import plant_schema
from heatloop.config.loader import STARTER, bundled_plants
from heatloop.config.reading.yaml_tree import parse_yaml
from heatloop.core.errors import InputError
from heatloop.core.frames import Command
from heatloop.runtime.scan.continuity.memory import remember
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.simulation import Simulation
from support import HEAD, TANK, bundled, make_plant


def mistakes(text):
    with pytest.raises(InputError) as caught:
        make_plant(text)
    return str(caught.value).splitlines()


def test_the_smallest_plants_load():
    assert make_plant(HEAD).blocks == {}
    tank = pickle.loads(pickle.dumps(make_plant(TANK)))
    assert [tank.tags[slot].name for slot in tank.outputs] == ["tank.valve"]
    assert tank.lookup("tank.loop.setpoint")[1].unit == "degC"


def test_running_a_plant_leaves_it_as_it_was_loaded():
    plant = make_plant(TANK)
    loaded, engine = pickle.dumps(plant), Engine(plant)
    engine.scan(0, 0.0, commands=[Command("force", "tank.temp", 50.0, reason="check", duration=60)])
    remember(engine)
    assert pickle.dumps(plant) == loaded


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("gain: 2", "gian: 2", 18, "unknown key 'gian'; did you mean 'gain'?"),
        ("gain: 2", "gain: true", 18, "must be a number, not true"),
        ("pv: tank.temp", "pvv: tank.temp", 17, "did you mean 'pv'?"),
        ("blocks:", "block:", 15, "did you mean 'blocks'?"),
        ("address: 10", "adress: 10", 14, "did you mean 'address'?"),
        ("pv: tank.temp", "pv: tank.tmp", 17, "unknown tag 'tank.tmp'; did you mean 'tank.temp'?"),
        ("type: pid", "type: pdi", 17, "unknown block 'pdi'"),
        ("type: pid", "type: 'nowhere:Block'", 17, "cannot load"),
        ("device: skid", "device: skidd", 9, "did you mean 'skid'?"),
        ("out: tank.valve", "out: tank.setpoint", 17, "tank.setpoint has two writers"),
        (
            "pv: tank.temp",
            "pv: tank.level",
            17,
            "mismatched units: 'tank.setpoint' is in degC, but 'tank.level' is in m",
        ),
        ("tank.temp > 85", "tank.temp > tank.level", 20, "mismatched units"),
        ("tank.temp > 85", "tank.temp + 85", 20, "needs a boolean"),
        ("pv: tank.temp", "pv: sim.tank.temp", 17, "the simulator's own"),
        ("initial: 60", "initial: 95", 10, "takes 20 to 90 degC"),
        ("initial: 60, ", "", 10, "needs an `initial`"),
        ("[0, 100]", "[100, 0]", 18, "must be below"),
        ("gain: 2", "gain: .nan", 18, "must be a valid number"),
        ("30s", "30 parsecs", 18, "not a duration"),
        ("{main: 100ms}", "{main: 100ms, slow: 250ms}", 3, "whole multiple"),
        ("{main: 100ms}", "{main: 0s}", 3, "longer than zero"),
        ('unit: "%"', "unit: %", 12, "put the percent sign in quotes"),
        ("  tank.level:", "  tank.temp:", 9, "already given on line 8"),
        ("version: 1", "version: 2", 1, "of version 1, not 2"),
        ("table: holding, address: 10", "table: input, address: 10", 14, "read-only"),
        ("name: tank", "name: !!python/object/apply:os.getcwd []", 2, "YAML tags"),
    ],
)
def test_one_mistake_gives_one_message_with_its_line(old, new, line, message):
    assert old in TANK
    [found] = mistakes(TANK.replace(old, new))
    assert found.startswith(f"plant.yaml:{line}: ")
    assert message in found


def test_all_mistakes_are_reported_at_once():
    text = TANK.replace("gain", "gian").replace("pv: tank.temp", "pv: tank.tmp").replace("priority", "priorty")
    assert [line.split(":")[1] for line in mistakes(text.replace("poll", "pol"))] == ["5", "17", "18", "20"]


def test_two_blocks_cannot_write_one_tag():
    [found] = mistakes(TANK.replace("alarms:", "  other: {type: expression, value: 5, out: tank.valve}\nalarms:"))
    assert "two writers: this, and tank.loop on line 17" in found


LOOP = """
    blocks:
      a: {type: expression, value: b.out + 1}
      b: {type: expression, value: a.out}
"""


def test_a_loop_of_wiring_needs_a_delay():
    assert "a loop of wiring with no delay: a → b → a" in mistakes(LOOP)[0]
    run = Simulation(make_plant(LOOP.replace("value: a.out", "value: 'fallback(previous(a.out), 0)'")))
    run.advance(3)
    assert run["a.out"] == 4
    run = Simulation(
        make_plant(LOOP.replace("expression, value: a.out", "dead-time, input: a.out, delay: 2s, initial: 0"))
    )
    run.advance(3)
    assert run["a.out"] == 2


def test_blocks_run_in_the_order_of_the_signal_however_long_the_chain():
    chain = "".join(f"  b{n}: {{type: expression, value: b{n + 1}.out + 1}}\n" for n in range(1200))
    assert Simulation(make_plant(f"blocks:\n{chain}  b1200: {{type: expression, value: 0}}"))["b0.out"] == 1200


def test_a_tag_that_nothing_writes_is_a_mistake():
    assert "nothing writes it" in mistakes("tags: {a: {unit: m}}\nblocks: {b: {type: expression, value: a}}")[0]


TEMPLATE = """
    devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
    templates:
      pump:
        each: [{n: 1, limits: [0, 5]}, {n: 2, limits: [0, 9]}]
        tags:
          pump$n.flow: {range: $limits, description: $$ for pump $n,
            input: {device: plc, table: input, address: $(10 * n + 2)}}
"""


def test_a_template_makes_a_copy_for_each():
    plant = make_plant(TEMPLATE)
    slot, tag = plant.lookup("pump2.flow")
    assert (tag.range, tag.description, plant.devices["plc"].inputs[slot].address) == ((0, 9), "$ for pump 2", 22)
    assert "plant.yaml:8: " in mistakes(TEMPLATE.replace("$limits", "$limit"))[0]
    assert "made twice" in mistakes(TEMPLATE.replace("pump$n.flow", "pump.flow"))[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x: " + "[" * 100_000, "nested too deeply"),
        ("x:\n" + "".join(f"{' ' * depth}a:\n" for depth in range(1, 500)), "nested too deeply"),
        (
            "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(20)),
            "too many",
        ),
        ("x: &x [*x]", "no finished anchor"),
        ("#" * 5_000_000, "too large"),
        ("blocks: {a: {type: expression, value: " + "(" * 900 + "1" + ")" * 900 + "}}", "expression"),
    ],
    ids=["brackets", "indents", "aliases", "cycle", "size", "expression"],
)
def test_a_huge_or_deep_file_is_refused(text, message, plant_file):
    with pytest.raises(InputError, match=rf"plant.yaml:\d+: .*{message}") as caught:
        load_plant(plant_file(text))
    assert len(str(caught.value)) < 400


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_a_plant_file_as_people_save_it(encoding, tmp_path):
    text = TANK.replace("Tank is hot", "Бак перегрівся").replace("degC", "°C").replace("name: ", "name:\xa0")
    (tmp_path / "tank.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    plant = load_plant(tmp_path / "tank.yaml")
    assert (plant.tags, plant.alarms["tank.hot"].entry.text) == (make_plant(TANK).tags, "Бак перегрівся")
    assert any("read as cp1251" in str(warning) for warning in plant.warnings) == (encoding == "cp1251")


def test_the_schema_takes_valid_plants_and_refuses_a_misspelt_key():
    validator = jsonschema.Draft202012Validator(schema := plant_schema())
    validator.check_schema(schema)
    plants = [bundled(name) for name in bundled_plants()]
    texts = [text for plant in plants for text in (plant.text, *map(plant.files.get, plant.included))]
    for text in (TANK, STARTER.read_text(encoding="utf-8"), *texts):
        validator.validate(parse_yaml(text, "plant"))
    assert not validator.is_valid(parse_yaml(TANK.replace("gain", "gian"), "plant"))
