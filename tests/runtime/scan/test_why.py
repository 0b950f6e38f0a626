"""Why a tag has its value: the chain that decides it, and no more."""

import json

import pytest

from heatloop.config.loader import bundled_plants
from heatloop.controllers.blocks.logic import Compare
from heatloop.core.frames import Samples
from heatloop.runtime.scan.continuity.memory import remember
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.scan.why import MOST_STEPS, why
from support import bundled
from support.bench import Bench
from support.plants.boiler_house import house

PLANT = """
constants: {least: 5}
devices: {d: {driver: modbus-tcp, host: 127.0.0.1}}
tags:
  a: {input: {device: d, table: coil, address: 0}}
  b: {input: {device: d, table: coil, address: 1}}
  x: {input: {device: d, table: holding, address: 0}}
  y: {input: {device: d, table: holding, address: 1}}
  lost: {input: {device: d, table: holding, address: 2}}
  mode: {labels: [day, night], initial: day, write: operator}
  reset: {initial: false, write: operator}
alarms: {high: {when: x > 1 or y > 100}}
blocks:
  it: %s
"""
READINGS = {"a": True, "b": False, "x": 10.0, "y": 20.0, "lost": None}


def bench_of(block, **readings):
    bench = Bench(PLANT % block)
    bench.scan(READINGS | readings, times=2)
    return bench


def chain(bench, tag="it.out"):
    """The first step's words, and the tags after it."""
    first, *rest = why(bench.engine, tag)["steps"]
    return first["because"], " ".join(step["tag"] for step in rest)


@pytest.mark.parametrize(
    ("text", "tags", "words"),
    [
        ("a and b and x > 1", "b", "b is false"),
        ("a and x > least", "a x", "x > least is true"),
        ("b or y > 15 or a", "y", "y > 15 is true"),
        ("not (a and (b or mode == 'night'))", "b mode", "mode == 'night' is false"),
        ("a and lost > 1", "lost", "lost > 1 is bad"),
        ("b and lost > 1", "b", "b is false"),
        ("x if b else y", "b y", "b is false"),
        ("max(x, y, 3)", "y", "max() takes y"),
        ("clamp(y, 0, x)", "x y", "clamp() takes x"),
        ("clamp(x, 0, y)", "x", "it is clamp"),
        ("fallback(x, y)", "x", "it is fallback"),
        ("fallback(lost, y)", "lost y", "lost is bad"),
        ("x + y * lost", "lost", "is bad"),
        ("y * (x - 10)", "x", "it is y"),
        ("x + previous(y) * dt", "x y", "it is x"),
        ("only(x, b)", "b", "b is false"),
        ("mode in ('day', 'night') and `a`", "mode a", "a is true"),
        ("alarm(high) or b", "x", "alarm(high) is true"),
    ],
)
def test_only_the_terms_that_decide_an_expression_are_followed(text, tags, words):
    said, followed = chain(bench_of(f'{{type: expression, value: "{text}"}}'))
    assert (followed, words in said) == (tags, True), said


LOOP = "{type: pid, pv: %s, sp: y, gain: %s, track: b, track_value: x, fallback_delay: 0s, fallback: 3}"


@pytest.mark.parametrize(
    ("block", "tags", "words"),
    [
        ("{type: select, choose: highest, inputs: [x, y]}", "y", "input 2 is the highest"),
        ("{type: select, choose: lowest, inputs: [x, lost]}", "lost", "too few"),
        ("{type: select, choose: mean, inputs: [x, y, lost], needs: 2}", "x y", "mean of 2"),
        ("{type: compare, input: x, above: y, hysteresis: 1}", "x y", "10 is not above 20"),
        ("{type: on-delay, input: a, delay: 5min}", "a", "1 s of 5 min"),
        ("{type: lag, input: lost, time_constant: 5s}", "lost", "lost"),
        ("{type: ratio, input: x, ratio: y}", "x y", "the ratio block works it out from x, y"),
        ("{type: ratio, input: x, ratio: lost}", "lost", "lost is bad"),
        ("{type: vote, inputs: {one: x, two: y, three: y + 1}, tolerance: 1, delay: 1s}", "y", "takes two"),
        (LOOP % ("x", 1), "x y", "is regulating, with 10 against a setpoint of 20"),
        (LOOP % ("x", 50), "x y", "is at its high limit of 100"),
        (LOOP % ("lost", 1), "lost", "has gone to its fallback"),
    ],
)
def test_a_block_names_what_decides_it(block, tags, words):
    said, followed = chain(bench_of(block))
    assert (followed, words in said) == (tags, True), said


def test_a_loop_in_manual_or_tracking_and_a_forced_tag():
    bench = bench_of(LOOP % ("x", 1))
    bench.tell("write", "it.mode", "manual")
    assert chain(bench) == ("the loop is in manual", "it.mode it.manual_out")
    bench.scan({"b": True})
    assert chain(bench) == ("the loop is tracking", "b x")
    bench.tell("force", "it.out", 5.0, who="ann", reason="a stroke test", duration=60)
    (step,) = why(bench.engine, "it.out")["steps"]
    assert (step["value"], step["writer"], step["because"]) == (5, "ann", "it is forced (a stroke test)")


def test_a_trip_keeps_its_first_cause_after_that_has_gone():
    causes = "{hot: {when: x > 90 and a}, dry: {when: y < 1}}"
    bench = bench_of(f"{{type: cause-and-effect, reset: reset, causes: {causes}}}", x=95.0)
    bench.scan({"x": 10.0, "y": 0.0})
    said, followed = chain(bench, "it.tripped")
    assert ("tripped by hot" in said, "waits for a reset" in said, followed) == (True, True, "x a")
    assert chain(bench, "it.waiting_for")[1] == "y"


def test_a_sequence_waits_on_the_way_that_would_change_the_output():
    idle = "{next: [{to: fault, when: y > 50}, {to: run, when: a and b}]}"
    steps = f"{{idle: {idle}, run: {{set: {{pump: true}}}}, fault: {{next: [{{to: idle, when: reset}}]}}}}"
    bench = bench_of(f"{{type: sequence, defaults: {{pump: false}}, steps: {steps}}}")
    said, followed = chain(bench, "it.pump")
    assert (said.endswith("in idle for 2 s, and waits for a and b: b is false"), followed) == (True, "b")
    assert chain(bench, "it.state")[1] == "y b"


def test_a_block_that_cannot_explain_itself_has_its_inputs_listed(monkeypatch):
    monkeypatch.setattr(Compare, "explain", lambda *_: 1 / 0)
    assert chain(bench_of("{type: compare, input: x, above: y, hysteresis: 1}"))[1] == "x y"


def test_a_ring_ends_and_a_long_chain_is_cut():
    assert chain(bench_of("{type: expression, value: 'fallback(previous(it.out), 0) + x'}"))[1] == "x"
    lines = "".join(f"\n  n{n}: {{type: expression, value: n{n + 1}.out + 1}}" for n in range(40))
    answer = why(bench_of("{type: expression, value: x}" + lines.replace("n40.out", "it.out")).engine, "n0.out")
    assert (len(answer["steps"]), answer["more"]) == (MOST_STEPS, True)


def test_a_shut_gas_valve_leads_to_the_flame_during_the_purge_and_after_it():
    run = house()
    run.set("sim.boiler1.flame_failure", True)
    for seconds in (6, 40):
        run.advance(seconds)
        steps = why(run._engine, "boiler1.gas_valve")["steps"]
        assert [step["tag"] for step in steps] == ["boiler1.gas_valve", "boiler1.tripped", "boiler1.flame"]
        assert "flame lost" in steps[1]["because"]


@pytest.mark.parametrize("name", bundled_plants())
def test_every_output_of_a_bundled_plant_is_explained_and_nothing_changes(name, caplog):
    engine = Engine(plant := bundled(name))
    inputs = [slot for slot, tag in enumerate(plant.tags) if tag.source == "input" and tag.kind == "number"]
    for tick, value in enumerate([None, 30.0]):
        engine.scan(tick, 0.0, Samples(inputs, [value] * len(inputs)))
        before = json.dumps(remember(engine))
        firsts = {next(iter(plan.outputs.values()), 0) for plan in plant.blocks.values()}
        for slot in sorted(firsts.union(plant.outputs))[tick::2]:
            assert all(step["because"] and step["writer"] for step in why(engine, plant.tags[slot].name)["steps"])
        assert json.dumps(remember(engine)) == before
    assert "explain" not in caplog.text
