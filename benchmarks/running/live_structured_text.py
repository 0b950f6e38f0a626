"""What 1,000 loops in Structured Text cost live at 100 ms, with a measurement and an output as tags for each."""

import sys

from figures import Figure

from .live import BARE, LOOPS, PERIOD, heatloop_cost, node_red_cost, other_cost
from .structured_text import LOOP_BLOCKS

# No two loops are alike, and none settles.
PROGRAM = f"""{LOOP_BLOCKS}
PROGRAM Loops
VAR_OUTPUT pv, out : ARRAY[1..{LOOPS}] OF REAL; END_VAR
VAR loops : ARRAY[1..{LOOPS}] OF PI; tanks : ARRAY[1..{LOOPS}] OF Lag; i, scans : DINT; END_VAR
  scans := scans + 1;
  FOR i := 1 TO {LOOPS} DO
    loops[i](sp := SEL(scans MOD 1200 < 600, 20.0, 50.0) + i * 40.0 / {LOOPS}, pv := pv[i], out => out[i]);
    tanks[i](in := out[i], out => pv[i]);
  END_FOR;
END_PROGRAM
"""
PLANT = "tasks: {main: 100ms}\nblocks:\n  loops: {type: structured-text, file: loops.st}\n"


def measure():
    bare, _ = other_cost([sys.executable, "-c", BARE % (LOOPS, PERIOD)])
    node_red = node_red_cost()
    shares, memory = heatloop_cost(PLANT, {"loops.st": PROGRAM})
    yield Figure("One loop in a scan, with history", sum(shares), "µs", bare, "a bare script")
    yield Figure("Control's share", shares[0], "µs")
    yield Figure("Memory", memory, "MiB", node_red and node_red[1], "Node-RED")
    if node_red:
        yield Figure("Against Node-RED", sum(shares), "µs", node_red[0], "Node-RED", at_most=node_red[0] / 20)
