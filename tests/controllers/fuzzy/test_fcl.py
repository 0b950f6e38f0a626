import math
import re

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from heatloop.controllers.fuzzy import parse_fcl
from heatloop.core.errors import FileMistakes
from support import outside_data
from support.plants.fuzzy import HEATER, PUBLISHED, worst_error


def system(rules, output="TERM one := 1; METHOD : COGSS; DEFAULT := 0;", terms="", operators=""):
    """The inputs a and b each have a term `up`, whose degree is their value."""
    numbered = "\n".join(f"RULE {n} : {rule};" for n, rule in enumerate(rules.split(";"), 1))
    return parse_fcl(f"""FUNCTION_BLOCK VAR_INPUT a, b : REAL; END_VAR VAR_OUTPUT y : REAL; END_VAR
        FUZZIFY a TERM up := (0, 0) (1, 1); {terms} END_FUZZIFY FUZZIFY b TERM up := Ramp 0 1; END_FUZZIFY
        DEFUZZIFY y {output} END_DEFUZZIFY RULEBLOCK r {operators} {numbered} END_RULEBLOCK END_FUNCTION_BLOCK""")


def y(rules, a=0.8, b=0.4, **parts):
    return system(rules, **parts).evaluate({"a": a, "b": b}).outputs["y"]


@pytest.mark.parametrize("name", PUBLISHED)
def test_other_tools_files_give_their_results(name):
    assert worst_error(name) < 1


def test_the_standards_crane_names_a_term_that_it_never_defines():
    with pytest.raises(FileMistakes, match=r"crane.fcl:43: rule 2: .*not defined.*'pos_big'"):
        parse_fcl(outside_data("fcl/iec_container_crane.fcl").read_text(), "crane.fcl")


@pytest.mark.parametrize(
    ("shape", "x", "degree"),
    [
        ("(1, 0.2) (3, 1)", 0, 0.2), ("(1, 0.2), (3, 1)", 2, 0.6), ("(-1, 0) (-1, 1) (3, 0)", -1, 1),
        ("TRIAN 0 0 4", 0, 1), ("trian 0 2 4", 3, 0.5), ("TRAPE 0 1 2 6", 5, 0.25), ("Triangle 0 2 4 0.5", 2, 0.5),
        ("Trapezoid -inf -inf 2 4", -1e9, 1), ("Rectangle 1 2", 2, 1), ("Ramp 4 0", 1, 0.75),
        ("GAUSS 5 2", 7, math.exp(-0.5)), ("GAUSS2 1 1 3 2", 2, 1), ("GaussianProduct 1 1 3 2", 5, math.exp(-0.5)),
        ("GBELL 2 3 5", 9, 1 / 65), ("Bell 5 2 3", 9, 1 / 65), ("SIGM 2 5", 6, 0.8808), ("Sigmoid 5 -2", 6, 0.1192),
        ("DSIGM 2 1 2 3", 2, 0.7616), ("SigmoidDifference 1 2 2 3", 2, 0.7616), ("SigmoidProduct 1 2 -2 3", 2, 0.7758),
        ("COSINE 2 5", 6, 0.5), ("Cosine 5 4", 6, 0.5), ("SShape 0 4", 1, 0.125), ("ZShape 0 4", 1, 0.875),
        ("PiShape 0 4 5 9", 8, 0.125), ("Spike 0 10", -1, math.exp(-1)), ("Concave 2 4", 2, 0.5),
        ("Binary 1 -inf", 0, 1), ("Discrete 0 0 2 1", 1, 0.5), ("3", 3, 1), ("3", 2, 0),
        ("SINGLETONS (1, 0.3) (2, 1)", 1, 0.3), ("Function 1 / (1 + x^2)", 2, 0.2), ("(0, 0) (b, 1)", 0.1, 0.25),
        ("TRIAN 0 b 1", 0.2, 0.5),
    ],
)  # fmt: skip
def test_shapes(shape, x, degree):
    assert y("IF a IS it THEN y IS one", x, terms=f"TERM it := {shape};") == pytest.approx(degree, abs=1e-4)


@pytest.mark.parametrize(
    ("operators", "condition", "degree"),
    [
        ("", "a IS up AND b IS up", 0.4), ("", "a IS up OR b IS up", 0.8), ("AND : PROD;", "a IS up AND b IS up", 0.32),
        ("AND : PROD;", "a IS up OR b IS up", 0.88), ("OR : BSUM;", "a IS up AND b IS up", 0.2),
        ("OR : BSUM;", "a IS up OR b IS up", 1), ("AND : HAMACHER;", "a IS up AND b IS up", 0.32 / 0.88),
        ("OR : EINSTEIN;", "a IS up OR b IS up", 1.2 / 1.32), ("AND : DMIN;", "a IS up AND b IS up", 0),
        ("AND : NIPMIN;", "a IS up AND b IS up", 0.4), ("", "a IS up OR b IS up AND a IS NOT up", 0.8),
        ("", "(a IS up OR b IS up) AND NOT (a IS up)", 0.2), ("", "a is not very up", 0.36),
        ("", "b IS somewhat up", 0.4**0.5), ("", "a IS any", 1),
    ],
)  # fmt: skip
def test_operators_and_hedges(operators, condition, degree):
    assert y(f"IF {condition} THEN y IS one", operators=operators) == pytest.approx(degree)


def test_weights():
    assert y("IF a IS up THEN y IS one WITH 0.5") == pytest.approx(0.4)
    assert y("IF a IS up THEN y IS one WITH b") == pytest.approx(0.32)
    assert y("IF a IS up THEN y IS one WITH 0.5, y IS one WITH 0.25") == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("method", "operators", "expected"),
    [
        ("COG", "", (0.96 * 1 + 1.28 * 6) / 2.24), ("COG", "ACT : PROD;", (0.8 * 1 + 0.8 * 6) / 1.6),
        ("COA", "", 4.8), ("LM", "", 0.8), ("RM", "", 1.2), ("MM", "", 1), ("MM", "ACT : PROD;", 1),
    ],
)  # fmt: skip
def test_mamdani_methods_agree_with_geometry(method, operators, expected):
    output = f"TERM left := TRIAN 0 1 2; TERM right := TRIAN 4 6 8; METHOD : {method};"
    found = y("IF a IS up THEN y IS left; IF b IS up THEN y IS right", output=output, operators=operators)
    assert found == pytest.approx(expected, abs=0.016)


@pytest.mark.parametrize(("accumulation", "weight"), [("MAX", 0.8), ("BSUM", 1), ("NSUM", 1.2), ("PROBOR", 0.88)])
@pytest.mark.parametrize(
    "output", ["TERM l := 0; TERM r := 10;", "TERM l := Rectangle -1 1; TERM r := Rectangle 9 11;"]
)
def test_accumulation(accumulation, weight, output):
    rules = "IF a IS up THEN y IS r; IF b IS up THEN y IS r; IF b IS up THEN y IS l"
    assert y(rules, output=output, operators=f"ACCU : {accumulation};") == pytest.approx(10 * weight / (weight + 0.4))


def test_takagi_sugeno_and_tsukamoto():
    rules = "IF a IS up THEN y IS p; IF b IS up THEN y IS q"
    linear = "TERM p := Linear 1 2 3; TERM q := FUNCTION (2*a)-1 + -b^2; METHOD : COGS;"
    assert y(rules, output=linear) == pytest.approx((0.8 * 4.6 + 0.4 * 0.44) / 1.2)
    ramps = "TERM p := Ramp 0 10; TERM q := Ramp 10 0; METHOD : COGS;"
    assert y(rules, output=ramps) == pytest.approx((0.8 * 8 + 0.4 * 6) / 1.2)


def test_what_cannot_be_worked_out_is_bad_and_not_the_default():
    assert y("IF a IS up THEN y IS p", b=0.0, output="TERM p := FUNCTION a / b; DEFAULT := 5;") is None
    assert y("IF a IS up THEN y IS one", a=math.nan) is None


def test_when_no_rule_fires():
    def idle(default, last=None):
        rules = system("IF a IS up THEN y IS p", f"TERM p := 1; {default}")
        return rules.evaluate({"a": 0, "b": 0}, last).outputs["y"]

    assert (idle(""), idle("DEFAULT := -2;"), idle("DEFAULT := NC;", {"y": 7})) == (None, -2, 7)
    assert idle("DEFAULT := 3 | NC;") == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("IS cold", "IS cool", ":14: rule 1: a term of temp is not defined"),
        ("IF temp IS warm", "IF tmp IS warm", ":15: rule 2: unknown variable 'tmp'; did you mean 'temp'"),
        ("(10, 1) (20, 0)", "(20, 1) (10, 0)", ":5: term cold: its points must run from left to right"),
        ("(10, 1) (20, 0)", "(10, 2)", ":5: term cold: a degree of membership must be from 0 to 1"),
        ("(10, 1) (20, 0)", "TRIAN 1 2", ":5: term cold: TRIAN takes 3 numbers"),
        ("(10, 1) (20, 0)", "TRAIN 1 2 3", ":5: term cold: unknown shape 'TRAIN'; did you mean 'TRIAN'"),
        ("TERM warm", "TERM warm := 1; TERM warm", ":6: term warm: temp already has"),
        ("COGS", "CGS", ":11: unknown METHOD 'CGS'"),
        ("END_FUZZIFY", "", ":4: this FUZZIFY has no END_FUZZIFY"),
        ("power IS low", "power IS low WITH 2", ":15: rule 2: a weight must be from 0 to 1"),
        ("power IS low", "temp IS cold", ":15: rule 2: temp is not an output"),
        ("low := 0", "low := TRIAN 0 1 2", ":8: power: COGS needs singletons"),
        ("RULEBLOCK main", "(* RULEBLOCK main", ":13: this comment is never closed"),
        ("END_FUNCTION_BLOCK", "", "but found the end of the file"),
        pytest.param("IF temp IS warm", "IF " + "(" * 5000, ":15: rule 2: this is nested more than 40", id="deep"),
        pytest.param("heater", "x" * 2**20, "the limit is 1 MiB", id="large"),
    ],
)
def test_a_fault_gets_its_line_and_cause(old, new, message):
    with pytest.raises(FileMistakes, match=re.escape(message)):
        parse_fcl(HEATER.replace(old, new))


def test_a_function_block_is_chosen_by_name():
    both = HEATER + HEATER.replace("heater", "other").replace("100", "50")
    assert [parse_fcl(both, "f", name).evaluate({"temp": 0}).outputs["power"] for name in (None, "other")] == [100, 50]


WORDS = re.findall(r":=|\w+|\S", HEATER)
GAPS = st.sampled_from([" ", "\t", "\r\n", "\r", "\xa0", " (* a; b *) ", " /* RULE\n */ ", " // é\n", " # x\n"])


@seed(1)
@settings(max_examples=40, deadline=None, database=None)
@given(st.randoms(use_true_random=False), st.lists(GAPS, min_size=1, max_size=4), st.floats(0, 30))
def test_layout_case_and_comments_change_nothing(random, gaps, temp):
    text = "".join(random.choice([str.upper, str.lower])(word) + random.choice(gaps) for word in WORDS)
    rules = parse_fcl(text)
    (power,) = rules.evaluate(dict.fromkeys(rules.inputs, temp)).outputs.values()
    assert power == pytest.approx(min(max(200 - 10 * temp, 0), 100))


ODD = "FUNCTION Linear GAUSS TRIAN Bell COG MM RANGE DEFAULT NC WITH NOT AND OR very nan inf 1e999 - .. / ^ x |"


@seed(2)
@settings(max_examples=400, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(WORDS) - 1),
            st.lists(st.sampled_from(WORDS + ODD.split()) | st.text(max_size=2), max_size=3),
        ),
        min_size=1,
        max_size=3,
    ),
    st.floats(),
)
def test_damaged_text_is_refused_with_a_line_or_evaluates(edits, value):
    words = list(WORDS)
    for place, new in edits:
        words[place] = " ".join(new)
    try:
        rules = parse_fcl("\n".join(words))
    except FileMistakes as error:
        assert all(1 <= mistake.line <= len(words) + 20 and mistake.message for mistake in error.mistakes)
    else:
        outputs = rules.evaluate(dict.fromkeys(rules.inputs, value)).outputs
        assert all(output is None or math.isfinite(output) for output in outputs.values())
