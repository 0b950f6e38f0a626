"""Fuzzy rules for tests and benchmarks."""

import numpy as np

from heatloop.config.reading.text import read_text
from heatloop.controllers.fuzzy import LARGEST_FCL, parse_fcl
from support import outside_data

#: Other tools' rules, and the results that those tools gave.
PUBLISHED = {
    "jfuzzylogic_tipper": "expected.txt",
    "fuzzylite_SimpleDimmer_mamdani": "fld",
    "fuzzylite_SimpleDimmer_sugeno": "fld",
    "power_block": "fld",
}
HEATER = """\
FUNCTION_BLOCK heater
VAR_INPUT temp : REAL; END_VAR
VAR_OUTPUT power : REAL; END_VAR
FUZZIFY temp
    TERM cold := (10, 1) (20, 0);
    TERM warm := (10, 0) (20, 1);
END_FUZZIFY
DEFUZZIFY power
    TERM low := 0;
    TERM high := 100;
    METHOD : COGS;
END_DEFUZZIFY
RULEBLOCK main
    RULE 1 : IF temp IS cold THEN power IS high;
    RULE 2 : IF temp IS warm THEN power IS low;
END_RULEBLOCK
END_FUNCTION_BLOCK
"""


def worst_error(name):
    """Against the published rows, in % of the output's range. Where they have no result, we must have none."""
    system = parse_fcl(read_text(outside_data(f"fcl/{name}.fcl"), LARGEST_FCL))
    rows = np.loadtxt(outside_data(f"fcl/{name}.{PUBLISHED[name]}"), skiprows=int(PUBLISHED[name] == "fld"))
    (output,) = system.outputs.values()
    found = [system.evaluate(dict(zip(system.inputs, row.tolist(), strict=False))).outputs[output.name] for row in rows]
    found, expected = np.array(found, dtype=float), rows[:, len(system.inputs)]
    assert (np.isnan(found) == np.isnan(expected)).all()
    low, high = output.extent({})
    return 100 * float(np.nanmax(np.abs(found - expected))) / (high - low)
