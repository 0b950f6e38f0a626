"""The `structured-text` block in a plant."""

import gc
import json
import subprocess
import sys

import pytest

from heatloop.config.editing.changes import compare, load_successor
from heatloop.controllers.structured_text.program import compile_program
from heatloop.controllers.structured_text.running import machine
from heatloop.core.errors import InputError
from heatloop.core.frames import Command
from heatloop.runtime.scan.continuity.handover import Handover
from heatloop.runtime.scan.continuity.memory import recall, remember
from heatloop.runtime.scan.continuity.snapshot import resume, snapshot
from heatloop.runtime.scan.engine import Engine
from support import make_plant
from support.bench import Bench
from support.structured_text import block

PLANT = """
    tasks: {main: 100ms}
    tags:
      on: {initial: false, write: operator}
      n: {initial: 1, write: operator}
      valve: {initial: false, safe: false}
    blocks:
      code: {type: structured-text, file: code.st, %s}
      clock: {type: totaliser, input: 1}
"""
COUNTING = """TYPE Mode : (Off, Low, High); Log : STRUCT name : STRING[9]; last : ARRAY[1..3] OF INT; END_STRUCT
END_TYPE VAR_GLOBAL RETAIN total : DINT; END_VAR
FUNCTION_BLOCK Hours VAR_OUTPUT RETAIN runs : INT; END_VAR VAR_OUTPUT since : INT; END_VAR
  runs := runs + 1; since := since + 1; END_FUNCTION_BLOCK
FUNCTION_BLOCK Main
VAR_INPUT on : BOOL; END_VAR
VAR_OUTPUT scans, runs, since : INT; all : DINT; mode : Mode; log : Log; waited : TIME; gain : REAL := 2; END_VAR
VAR delay : TON; pumps : ARRAY[1..2] OF Hours; END_VAR
  scans := scans + 1; total := total + 1; all := total;
  pumps[2](runs => runs, since => since);
  delay(IN := on, PT := T#1h, ET => waited);
  IF scans = 2 THEN mode := High; log.name := 'second'; log.last[3] := 33; END_IF;
END_FUNCTION_BLOCK"""


class Running(Bench):
    def __init__(self, source, keys="inputs: {on: on}"):
        self.plant = make_plant(PLANT % keys, {"code.st": source})
        self.engine, self.tick, self.events = Engine(self.plant), -1, []

    def write(self, name, value, times=1):
        self.tell("write", name, value)
        self.scan(times=times - 1)

    def outputs(self, *names):
        return tuple(self[f"code.{name}"] for name in names)

    def alarms(self):
        return {alarm.name: alarm.text for alarm in self.frame.alarms if alarm.active}

    def change(self, source):
        old, self.plant = self.plant, load_successor(self.plant, self.plant.text, {"code.st": source})
        self.engine = Handover(self.engine, self.plant, compare(old, self.plant)).complete()
        self.scan()

    def restarted(self, source, warm):
        again = Running(source)
        assert recall(again.engine, json.loads(json.dumps(remember(self.engine))), 1.0, warm) == []
        again.scan()
        return again


def test_ports_become_tags_of_their_kinds():
    before = "TYPE Mode : (Off, Auto); Room : STRUCT temp : REAL; END_STRUCT END_TYPE"
    declarations = """VAR_INPUT Wanted : Mode; n : INT; t : TIME; s : STRING; rooms : ARRAY[1..2] OF Room; END_VAR
        VAR_OUTPUT xRun : BOOL; m : Mode; twice : DINT; half : TIME; text : STRING;
        back : ARRAY[1..2] OF Room; END_VAR"""
    body = "xRun := Wanted = Auto; m := Wanted; twice := 2 * n; half := t / 2; text := CONCAT(s, '°'); back := rooms;"
    inputs = """{wanted: "'Auto'", N: n + 0.6, t: 90, s: "'20'", "rooms[1].temp": 0.5, rooms.2.temp: n}"""
    run = Running(block(declarations, body, before), f"inputs: {inputs}, outputs: {{xRun: valve}}")
    run.scan()
    assert run.outputs("m", "twice", "half", "text", "back.1.temp", "back.2.temp") == ("Auto", 4, 45, "20°", 0.5, 1)
    assert run["valve"] is True
    assert (run.plant.lookup("code.m")[1].labels, run.plant.lookup("code.half")[1].unit) == (("Off", "Auto"), "s")


def test_each_element_of_a_long_array_is_a_tag():
    declarations = "VAR_OUTPUT x : ARRAY[-1..9] OF REAL; i : INT; on : ARRAY[0..1, 0..4] OF BOOL; END_VAR"
    run = Running(block(declarations, "FOR i := -1 TO 9 DO x[i] := i / 2.0; END_FOR; on[1, 3] := TRUE;"), "block: Main")
    run.scan()
    assert run.outputs("x.-1", "x.9", "i", "on.1.2", "on.1.3") == (-0.5, 4.5, 10, False, True)


def test_a_program_from_openplc_runs_as_pasted():
    source = """
        PROGRAM fast VAR start AT %IX0.0 : BOOL; lamp AT %QX0.0 : BOOL; END_VAR VAR count AT %MW1 : INT; END_VAR
          lamp := start; count := count + 1; %QW2 := %IW0 + 1; END_PROGRAM
        PROGRAM slow VAR lamp AT %QX0.1 : BOOL; runs AT %QW0 : INT; END_VAR VAR_EXTERNAL level : INT; END_VAR
          lamp := NOT %QX0.0; runs := runs + 1; level := runs; END_PROGRAM
        CONFIGURATION Config0 VAR_GLOBAL level AT %QW1 : INT; END_VAR RESOURCE Res0 ON PLC
          TASK quick(INTERVAL := T#100ms, PRIORITY := 0); TASK idle(INTERVAL := T#1s, PRIORITY := 1);
          PROGRAM one WITH idle : slow; PROGRAM two WITH quick : fast;
        END_RESOURCE END_CONFIGURATION"""
    run = Running(source, "inputs: {start: on, IW0: n}")
    run.write("on", True, times=25)
    assert run.outputs("fast.lamp", "slow.lamp", "count", "runs", "level", "QW2") == (True, False, 25, 3, 3, 2)
    hasty = Running(source.replace("T#100ms", "T#20ms"), "inputs: {start: on}")
    hasty.scan(times=3)
    told = [event.text for event in (*run.events, *hasty.events) if event.kind == "block"]
    assert told == ["its TASK asks for 20ms, but it runs every 100ms"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("inputs: {onn: on}", "did you mean 'on'"),
        ("inputs: {on: n}", "needs a boolean"),
        ("inputs: {on: on, ON: on}", "wired twice"),
        ("outputs: {scan: valve}", "did you mean 'scans'"),
        ("outputs: {scans: valve}", "valve"),
        ("block: Mian", "did you mean 'Main'"),
    ],
)
def test_wrong_wiring_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        Running(COUNTING, keys)


def test_a_mistake_in_the_source_is_given_with_its_own_line():
    with pytest.raises(InputError, match=r"code\.st:2:1: unknown variable 'x'"):
        Running(block("", "x := 1;"), "block: Main")


def test_a_bad_input_makes_the_outputs_bad_unless_it_has_a_fallback():
    source = block("VAR_INPUT x : INT; END_VAR VAR_OUTPUT y, scans : INT; END_VAR", "y := x; scans := scans + 1;")
    plain, guarded = (Running(source, f"inputs: {{x: '{text}'}}") for text in ("1 / n", "fallback(1 / n, 7)"))
    for value, expected in ((1, (1, 1)), (0, (None, None)), (0.5, (2, 2))):
        plain.write("n", value)
        assert plain.outputs("y", "scans") == expected
    guarded.write("n", 0)
    assert guarded.outputs("y") == (7,)


def test_a_value_that_does_not_fit_its_input_is_never_wrapped():
    run = Running(block("VAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR", "y := x;"), "inputs: {x: n}")
    run.write("n", 40000, times=150)
    assert run.outputs("y") == (None,) and "40000.0 does not fit its input x : INT" in run.alarms()["system.logic"]
    run.write("n", 5, times=150)
    assert (run.outputs("y"), run.alarms()) == ((5,), {})


@pytest.mark.parametrize("fault", ["WHILE n = 0 DO END_WHILE;", "a[n] := 1;", "a[1] := 1 / n;"])
def test_a_fault_stops_that_block_alone_until_it_is_restarted(fault):
    declarations = """VAR_INPUT n : INT; END_VAR VAR_OUTPUT open : BOOL; END_VAR VAR_OUTPUT RETAIN scans : INT; END_VAR
        VAR a : ARRAY[1..2] OF INT; END_VAR"""
    run = Running(
        block(declarations, f"open := TRUE; scans := scans + 1;\n{fault}"), "inputs: {n: n}, outputs: {open: valve}"
    )
    run.scan()
    run.write("n", 0)
    assert run["valve"] is None and "(code.st:4: " in run.alarms()["system.block.code"]
    before = run["clock.out"]
    run.write("n", 1)
    assert run["valve"] is None and run["clock.out"] > before
    assert run.tell("restart", "code").applied
    assert (run["valve"], run["code.scans"], run.alarms()) == (True, 3, {})


def test_timers_follow_the_scan_time_even_when_scans_are_skipped():
    run = Running(COUNTING)
    run.write("on", True)
    run.scan(times=3, step=7)
    assert run.outputs("waited") == (2.1,)


def test_a_snapshot_carries_on_exactly():
    run = Running(COUNTING)
    run.write("on", True, times=5)
    twin = resume(run.plant, json.loads(json.dumps(snapshot(run.engine))))
    assert [twin.scan(tick, 0.0).values for tick in range(5, 9)] == [run.scan().values for _ in range(4)]


def test_a_warm_restart_keeps_everything_and_any_other_keeps_what_is_retained():
    run, names = Running(COUNTING), ("scans", "since", "waited", "mode", "all", "runs")
    run.write("on", True, times=5)
    assert run.restarted(COUNTING, warm=True).outputs(*names) == (6, 6, 0.5, "High", 6, 6)
    for source in (COUNTING, COUNTING.replace("total : DINT", "spare : BYTE; total : DINT")):
        assert run.restarted(source, warm=False).outputs(*names) == (1, 1, 0, "Off", 6, 6)


def test_an_on_line_change_carries_variables_by_name_and_type():
    run = Running(COUNTING)
    run.write("on", True, times=5)
    edits = {
        "FUNCTION_BLOCK Main": "FUNCTION_BLOCK Renamed",
        "VAR delay": "VAR new : LREAL; DELAY",
        "(Off, Low, High)": "(High, Off)",
        "STRING[9]; last : ARRAY[1..3]": "STRING[3]; last : ARRAY[2..9]",
        "ARRAY[1..2] OF Hours": "ARRAY[0..2] OF Hours",
        "since : INT; END_VAR\n  runs": "since : SINT; END_VAR\n  runs",
        "gain : REAL := 2": "gain : REAL := 3",
    }
    source = COUNTING
    for old, new in edits.items():
        source = source.replace(old, new)
    run.change(source)
    assert run.outputs("scans", "runs", "all", "waited", "mode", "log.name", "log.last.3") == (
        6,
        6,
        6,
        0.5,
        "High",
        "sec",
        33,
    )
    assert run.outputs("since", "gain") == (1, 3)  # one has another type; the other is never written


@pytest.mark.parametrize(
    "damage", [{"bytes": "AAAA"}, {"outline": "[{}]", "digest": ""}, {"version": 2}, {"clock": None}]
)
def test_damaged_saved_variables_change_nothing(damage):
    run = Running(COUNTING)
    run.scan(times=3)
    code = run.engine.blocks["code"].block
    saved = code.save()
    with pytest.raises(ValueError, match="variables"):
        code.restore(saved | {"variables": saved["variables"] | damage})
    assert code.save() == saved


def test_the_faceplate_gets_the_values_of_any_instance():
    run = Running(COUNTING)
    run.write("on", True, times=3)
    code, lines = run.engine.blocks["code"].block, COUNTING.splitlines()

    def shown(**question):
        return {
            (line, lines[line - 1][:column].split()[-1]): text
            for line, column, text in code.inspect(question)["values"]
        }

    assert shown()[11, "delay"] == "Q=FALSE ET=T#200ms" and shown()[12, "log.name"] == "'second'"
    assert shown()[12, "mode"] == "High" and shown()[12, "log.last[3]"] == "33"
    assert [shown(instance=f"Main.pumps[{n}]")[4, "runs"] for n in (1, 2)] == ["0", "3"]
    assert list(code.inspect({"text": True})["instances"]) == ["Main", "Main.pumps[1]", "Main.pumps[2]"]


def test_a_replaced_program_is_freed_without_the_garbage_collector():
    run = Running(COUNTING)
    run.scan()
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        for edit in (" ", "  "):
            run.change(COUNTING + edit)
            run.engine.blocks["code"].block.inspect({})
            compile_program.cache_clear()
        gc.collect()
        left = {type(each).__name__ for each in gc.garbage if "structured_text" in str(type(each).__module__)}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert left == set()


def test_programs_run_alike_where_addresses_are_scarce(monkeypatch):
    monkeypatch.setattr(machine, "_MOST_ROOMY", 0)
    run = Running(COUNTING)
    run.scan(None, Command("write", "on", True), times=3)
    assert run.outputs("scans", "log.name", "waited") == (3, "second", 0.2)


def test_a_plant_with_no_such_block_loads_no_compiler():
    script = """import sys; from heatloop.runtime.cli import application
from heatloop.runtime.simulation import Simulation
application(); Simulation("substation", cold=True).advance(1)
print([name for name in sys.modules if "wasmtime" in name or "structured_text.program" in name])"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
