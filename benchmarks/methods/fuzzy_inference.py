"""Fuzzy inference: its agreement with other tools, and its speed against simpful (`pip install simpful`)."""

import contextlib
import io
import random
from itertools import product

import pytest

from figures import Figure, cpu_seconds
from heatloop.controllers.fuzzy import parse_fcl
from support.plants.fuzzy import PUBLISHED, worst_error

TERMS = {name: (n / 2 - 1.5, n / 2 - 1, n / 2 - 0.5) for n, name in enumerate(("nb", "ns", "ze", "ps", "pb"))}
NAMES = list(TERMS)
RULES = [
    f"IF (e IS {NAMES[a]}) AND (de IS {NAMES[b]}) THEN (u IS {NAMES[min(max(a + b - 2, 0), 4)]})"
    for a, b in product(range(5), repeat=2)
]


def fcl(rules):
    terms = "RANGE := (-1 .. 1);" + "".join(f"TERM {name} := TRIAN {a} {b} {c};" for name, (a, b, c) in TERMS.items())
    numbered = "\n".join(f"RULE {n} : {rule};" for n, rule in enumerate(rules, 1))
    return f"""FUNCTION_BLOCK pd VAR_INPUT e, de : REAL; END_VAR VAR_OUTPUT u : REAL; END_VAR
        FUZZIFY e {terms} END_FUZZIFY FUZZIFY de {terms} END_FUZZIFY DEFUZZIFY u {terms} METHOD : COG; END_DEFUZZIFY
        RULEBLOCK pd ACCU : MAX; {numbered} END_RULEBLOCK END_FUNCTION_BLOCK"""


def with_simpful():
    simpful = pytest.importorskip("simpful", reason="simpful is not installed, so there is nothing to compare with")
    with contextlib.redirect_stdout(io.StringIO()):
        system = simpful.FuzzySystem(show_banner=False)
        for variable in ("e", "de", "u"):
            sets = [simpful.TriangleFuzzySet(*corners, term=name) for name, corners in TERMS.items()]
            system.add_linguistic_variable(variable, simpful.LinguisticVariable(sets, universe_of_discourse=[-1, 1]))
        system.add_rules(RULES)

    def evaluate(point):
        for name, value in point.items():
            system.set_variable(name, value)
        return system.Mamdani_inference(["u"])["u"]

    return evaluate


def measure():
    try:
        for name in PUBLISHED:
            yield Figure(f"{name}, worst error", worst_error(name), "% of range", at_most=1)
    except pytest.skip.Exception as reason:
        yield Figure("other tools' files", f"skipped: {reason}")
    for rules in (RULES, RULES * 20):
        text = fcl(rules)
        seconds = cpu_seconds(lambda text=text: parse_fcl.__wrapped__(text).evaluate({"e": 0.2, "de": 0.3}), 3)
        yield Figure(
            f"reading {len(rules)} rules ({len(text) / 1024:.0f} KiB), and a first result", seconds * 1e3, "ms"
        )

    source, ours = random.Random(1), parse_fcl(fcl(RULES))
    points = [{"e": source.uniform(-1, 1), "de": source.uniform(-1, 1)} for _ in range(30)]
    each = cpu_seconds(lambda: [ours.evaluate(point) for point in points], 20) / len(points)
    yield Figure("2 inputs, 25 rules, Mamdani", each * 1e6, "µs")
    theirs = with_simpful()
    other = cpu_seconds(lambda: [theirs(point) for point in points], 2) / len(points)
    yield Figure("the same in simpful", other * 1e6, "µs")
    yield Figure("times as fast", other / each, at_least=30)
    apart = max(abs(ours.evaluate(point).outputs["u"] - theirs(point)) for point in points)
    yield Figure("worst difference from simpful", 100 * float(apart) / 2, "% of range", at_most=1)
