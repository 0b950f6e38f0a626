"""Structured Text: a thousand PI loops in one program, a small block in a scan, and the time to compile."""

import shutil
import subprocess
import tempfile
from collections import deque
from functools import partial
from itertools import count
from pathlib import Path

from figures import Figure, bare_loop_seconds, cpu_seconds
from heatloop.controllers.structured_text.program import compile_program
from heatloop.core.settings import Attachment
from heatloop.runtime.scan.engine import Engine
from support import make_plant

LOOPS, SCANS = 1000, 2000
LOOP_BLOCKS = """
FUNCTION_BLOCK PI
VAR_INPUT sp, pv : REAL; gain : REAL := 2.0; integral_time : REAL := 30.0; END_VAR
VAR_OUTPUT out : REAL; END_VAR
VAR integral, error : REAL; END_VAR
  error := sp - pv;
  integral := LIMIT(0.0, integral + gain * error * 0.1 / integral_time, 100.0);
  out := gain * error + integral;
  IF out > 100.0 THEN out := 100.0; ELSIF out < 0.0 THEN out := 0.0; END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK Lag
VAR_INPUT in : REAL; time_constant : REAL := 10.0; END_VAR
VAR_OUTPUT out : REAL := 20.0; END_VAR
  out := out + (in - out) * 0.1 / time_constant;
END_FUNCTION_BLOCK
"""
# The setpoint moves, so that the loops never settle and both limits are met.
LOOPS_IN_ST = f"""{LOOP_BLOCKS}
PROGRAM Loops
VAR_OUTPUT last : REAL; END_VAR
VAR loops : ARRAY[1..{LOOPS}] OF PI; tanks : ARRAY[1..{LOOPS}] OF Lag; i, scans : DINT; sp : REAL; END_VAR
  scans := scans + 1;
  sp := SEL(scans MOD 400 < 200, 10.0, 90.0);
  FOR i := 1 TO {LOOPS} DO
    loops[i](sp := sp, pv := tanks[i].out);
    tanks[i](in := loops[i].out);
  END_FOR;
  last := tanks[{LOOPS}].out;
END_PROGRAM
"""
LOOPS_IN_C = f"""
#include <stdio.h>
#include <time.h>
typedef struct {{ float sp, pv, gain, integral_time, out, integral, error; }} PI;
typedef struct {{ float in, time_constant, out; }} Lag;
PI loops[{LOOPS}];
Lag tanks[{LOOPS}];
static void pi(PI *p) {{
  p->error = p->sp - p->pv;
  float integral = p->integral + p->gain * p->error * 0.1f / p->integral_time;
  p->integral = integral < 0 ? 0 : integral > 100 ? 100 : integral;
  p->out = p->gain * p->error + p->integral;
  if (p->out > 100) p->out = 100; else if (p->out < 0) p->out = 0;
}}
static void lag(Lag *l) {{ l->out = l->out + (l->in - l->out) * 0.1f / l->time_constant; }}
int main(void) {{
  for (int i = 0; i < {LOOPS}; i++) {{
    loops[i].gain = 2; loops[i].integral_time = 30; tanks[i].time_constant = 10; tanks[i].out = 20;
  }}
  clock_t begun = clock();
  for (int scans = 1; scans <= {SCANS}; scans++)
    for (int i = 0; i < {LOOPS}; i++) {{
      loops[i].sp = scans % 400 < 200 ? 90 : 10; loops[i].pv = tanks[i].out; pi(&loops[i]);
      tanks[i].in = loops[i].out; lag(&tanks[i]);
    }}
  printf("%g %.9g", (double)(clock() - begun) / CLOCKS_PER_SEC, tanks[{LOOPS - 1}].out);
}}
"""
PUMPS = """
FUNCTION_BLOCK Pumps
VAR_INPUT demand, flow : BOOL; temp : REAL; END_VAR
VAR_OUTPUT run_a, run_b, failed : BOOL; speed : REAL; duty : INT := 1; END_VAR
VAR proving : TON; run_on : TOF; start : R_TRIG; hours : ARRAY[1..2] OF LREAL; i : INT; END_VAR
  run_on(IN := demand OR temp < 5.0, PT := T#3m);
  start(CLK := run_on.Q);
  IF start.Q THEN
    duty := SEL(hours[1] > hours[2], 1, 2);
  END_IF;
  proving(IN := run_on.Q AND NOT flow, PT := T#20s);
  failed := failed OR proving.Q;
  CASE duty OF
    1: run_a := run_on.Q AND NOT failed; run_b := run_on.Q AND failed;
    2: run_b := run_on.Q AND NOT failed; run_a := run_on.Q AND failed;
  END_CASE;
  FOR i := 1 TO 2 DO
    IF i = duty AND run_on.Q THEN hours[i] := hours[i] + 0.1 / 3600.0; END_IF;
  END_FOR;
  speed := LIMIT(30.0, 100.0 - 2.5 * (temp - 5.0), 100.0);
END_FUNCTION_BLOCK"""


def scan_timer(plant, scans):
    engine, ticks = Engine(plant), count()

    def run():
        for _ in range(scans):
            engine.scan(next(ticks), 0.0)

    return engine, lambda: cpu_seconds(run) / scans


def small_blocks(number):
    tags = "tags:\n  demand: {initial: true, write: operator}\n  temp: {initial: 12, write: operator}\n"
    entry = "{type: structured-text, file: pumps.st, inputs: {demand: demand, flow: demand, temp: temp}}"
    blocks = "".join(f"  pumps{place}: {entry}\n" for place in range(number))
    return make_plant(
        f"{tags}blocks:\n  other: {{type: lag, input: temp, time_constant: 1s}}\n{blocks}", {"pumps.st": PUMPS}
    )


def long_program(salt):
    """Of 2,000 lines, all of which are reached."""
    kinds = range(2000 // (PUMPS.count("\n") + 2))
    blocks = "".join(PUMPS.replace("Pumps", f"Pumps{kind}").replace("2.5", f"2.{salt}{kind}") for kind in kinds)
    instances = "".join(f"set{kind} : Pumps{kind};\n" for kind in kinds)
    calls = "".join(f"set{kind}(demand := on, flow := on, temp := {kind}.0);\n" for kind in kinds)
    text = f"{blocks}\nPROGRAM Site VAR_INPUT on : BOOL; END_VAR VAR\n{instances}END_VAR\n{calls}END_PROGRAM\n"
    return text + "\n" * (2000 - text.count("\n"))


def in_c(folder):
    """What runs the loops in C, and gives the seconds for one and the last temperature; None with no compiler."""
    if not (compiler := shutil.which("cc") or shutil.which("gcc") or shutil.which("clang")):
        return None
    (folder / "loops.c").write_text(LOOPS_IN_C)
    subprocess.run([compiler, "-O2", "-ffp-contract=off", "loops.c", "-o", "loops"], cwd=folder, check=True)

    def run():
        seconds, last = subprocess.run([folder / "loops"], capture_output=True, text=True, check=True).stdout.split()
        return float(seconds) / SCANS / LOOPS, float(last)

    return run


def measure():
    plant = make_plant("blocks:\n  loops: {type: structured-text, file: loops.st}\n", {"loops.st": LOOPS_IN_ST})
    engine, loops = scan_timer(plant, SCANS)
    loops()
    last = engine.values[plant.slots["loops.last"]]
    machine = compile_program((Attachment("loops.st", LOOPS_IN_ST),)).start()

    def alone():
        return cpu_seconds(lambda: deque((machine.scan() for _ in range(SCANS)), 0)) / SCANS

    timers = [
        loops,
        alone,
        partial(bare_loop_seconds, scans=10),
        *(scan_timer(small_blocks(n), 1000)[1] for n in (0, 1, 20)),
    ]
    with tempfile.TemporaryDirectory() as folder:
        if c := in_c(Path(folder)):
            assert abs(c()[1] - last) < 1e-4, "the two programs must do the same work"
        # In turns, so that a slow spell of the machine does not fall on one of them alone.
        turns = [[*(timer() for timer in timers), c()[0] if c else 0.0] for _ in range(25)]
    ours, program, bare, none, one, twenty, native = (1e6 * min(times) for times in zip(*turns, strict=True))
    yield Figure(
        "1,000 PI loops in one block: one loop in a scan", ours / LOOPS, "µs", bare, "a bare script", at_most=0.15
    )
    if c:
        yield Figure(
            "The same program with no scan around it", program / LOOPS, "µs", native, "C at -O2", at_most=2 * native
        )
    yield Figure("A block with 3 inputs and 5 outputs adds to a scan", one - none, "µs", bare, "a bare loop", at_most=8)
    yield Figure("Each of twenty such blocks", (twenty - none) / 20, "µs", bare, "a bare loop", at_most=8)
    texts = [long_program(salt) for salt in range(3)]
    seconds = min(
        cpu_seconds(lambda text=text: compile_program((Attachment("site.st", text),)).start()) for text in texts
    )
    yield Figure("Compiling 2,000 lines to machine code", seconds, "s", at_most=1)
