"""Operators, conversions and standard functions, against Python's own arithmetic."""

import math
import random
import struct

import pytest

from heatloop.controllers.structured_text.model.types import ELEMENTARY
from support.structured_text import Running, block

INTEGERS = ["SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT"]


def wrapped(value, name):
    type = ELEMENTARY[name]
    return (value - type.low) % (type.high - type.low + 1) + type.low


def samples(name, count, seed=1):
    type, draw = ELEMENTARY[name], random.Random(seed)
    edges = [type.low, type.high, 0, 1, wrapped(-1, name), type.high // 2 + 1]
    return edges + [wrapped(draw.getrandbits(draw.randint(1, 64)), name) for _ in range(count)]


def cut(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def rotated(a, places, bits):
    pattern = a % 2**bits
    return pattern << places % bits | pattern >> (bits - places % bits)


def formulas(bits):
    return {
        "{a} + {b}": lambda a, b, n: a + b,
        "{a} - {b}": lambda a, b, n: a - b,
        "{a} * {b}": lambda a, b, n: a * b,
        "{a} / {b}": lambda a, b, n: cut(a, b),
        "{a} MOD {b}": lambda a, b, n: a - cut(a, b) * b,
        "-{a}": lambda a, b, n: -a,
        "ABS({a})": lambda a, b, n: abs(a),
        "{a} AND NOT {b} XOR 1": lambda a, b, n: a & ~b ^ 1,
        "MIN({a}, {b})": lambda a, b, n: min(a, b),
        "LIMIT(1, {a}, MAX({b}, 1))": lambda a, b, n: min(max(a, 1), max(b, 1)),
        "SEL({a} < {b}, 1, 2)": lambda a, b, n: 1 + (a < b),
        "SHL({a}, {n})": lambda a, b, n: a << n,
        "SHR({a}, {n})": lambda a, b, n: a >> n,
        "ROL({a}, {n})": lambda a, b, n: rotated(a, n, bits),
        "ROR({a}, {n})": lambda a, b, n: rotated(a, -n, bits),
    }


@pytest.mark.parametrize("name", INTEGERS)
def test_integers_wrap_alike_when_run_and_when_folded(name):
    bits = 8 * ELEMENTARY[name].size
    cases = formulas(bits)

    def program(**operands):
        outputs = ", ".join(f"r{place}" for place in range(len(cases)))
        body = "".join(f"r{place} := {text.format(**operands)};" for place, text in enumerate(cases))
        return Running(block(f"VAR_INPUT a, b : {name}; n : INT; END_VAR VAR_OUTPUT {outputs} : {name}; END_VAR", body))

    run, draw = program(a="a", b="b", n="n"), random.Random(2)
    pairs = [
        (a, b, draw.choice([0, 1, 7, bits - 1, bits, 70])) for a in samples(name, 9) for b in samples(name, 9, 3) if b
    ]
    for number, (a, b, n) in enumerate(pairs):
        expected = [wrapped(right(a, b, n), name) for right in cases.values()]
        assert list(run(a=a, b=b, n=n).values()) == expected, (a, b, n)
        if number % 45 == 3:
            assert list(program(a=f"{name}#{a}", b=f"{name}#{b}", n=n)().values()) == expected, (a, b, n)


@pytest.mark.parametrize("source", INTEGERS)
def test_integers_convert_by_wrapping_and_compare_by_value(source):
    names = [name for name in INTEGERS if "ULINT" not in (source, name) or source[0] == name[0]]
    declarations = "".join(f"VAR_OUTPUT as_{name} : {name}; same_{name} : BOOL; END_VAR " for name in names)
    body = "".join(f"as_{name} := {source}_TO_{name}(x); same_{name} := as_{name} = x;" for name in names)
    run = Running(block(f"VAR_INPUT x : {source}; END_VAR {declarations}", body))
    for x in samples(source, 20):
        assert list(run(x=x).values()) == [each for name in names for each in (wrapped(x, name), wrapped(x, name) == x)]


def test_a_real_beyond_an_integer_type_gives_its_nearest_end():
    declarations = "".join(f"as_{name} : {name};" for name in INTEGERS)
    body = "".join(f"as_{name} := LREAL_TO_{name}(x);" for name in INTEGERS)
    run = Running(block(f"VAR_INPUT x : LREAL; END_VAR VAR_OUTPUT {declarations} END_VAR", body))
    for x in (-1e30, -40000.0, -0.7, 2.5, 3.5, 255.5, 3e9, 1e19, 1e30):
        types = [ELEMENTARY[name] for name in INTEGERS]
        assert list(run(x=x).values()) == [min(max(round(x), type.low), type.high) for type in types]


@pytest.mark.parametrize(
    ("text", "exact", "low", "high"),
    [
        ("SIN(x)", math.sin, -1e5, 1e5),
        ("COS(x)", math.cos, -50, 50),
        ("TAN(x)", math.tan, -7, 7),
        ("ASIN(x)", math.asin, -1, 1),
        ("ACOS(x)", math.acos, -1, 1),
        ("ATAN(x)", math.atan, -1e3, 1e3),
        ("ATAN2(x, -0.3)", lambda x: math.atan2(x, -0.3), -5, 5),
        ("EXP(x)", math.exp, -700, 700),
        ("LN(x)", math.log, 1e-3, 1e6),
        ("LOG(x)", math.log10, 1e-3, 1e6),
        ("x ** 1.7", lambda x: x**1.7, 0, 1e3),
        ("x ** -3", lambda x: x**-3, -1e3, 1e3),
        ("EXPT(1.01, x)", lambda x: 1.01**x, -500, 500),
    ],
)
def test_the_mathematical_functions_are_right_to_the_last_digits(text, exact, low, high):
    run, draw = (
        Running(block("VAR_INPUT x : LREAL; END_VAR VAR_OUTPUT y : LREAL; END_VAR", f"y := {text};")),
        random.Random(1),
    )
    for x in [low, high, *(draw.uniform(low, high) * draw.choice([1, 1e-2, 1e-5]) for _ in range(300))]:
        assert run(x=x)["y"] == pytest.approx(exact(x), rel=4e-15, abs=0), x


def test_what_is_undefined_gives_no_plausible_number():
    texts = ["SQRT(x)", "LN(x)", "ASIN(x)", "x ** 0.3", "MAX(SQRT(x), 0.0)", "LIMIT(0.0, SQRT(x), 9.0)", "EXP(LN(x))"]
    body = "".join(f"y[{place}] := {text};" for place, text in enumerate(texts))
    run = Running(
        block(f"VAR_INPUT x : REAL; END_VAR VAR_OUTPUT y : ARRAY[0..{len(texts) - 1}] OF REAL; END_VAR", body)
    )
    assert all(map(math.isnan, run(x=-2.0).values()))


def test_string_functions_match_slices_and_never_reach_beyond_the_ends():
    outputs = "left, right, mid, deleted, inserted, replaced : STRING; short : STRING[3]; found : INT; less : BOOL;"
    body = """left := LEFT(s, n); right := RIGHT(s, n); mid := MID(s, n, p); deleted := DELETE(s, n, p);
        inserted := INSERT(s, t, p); replaced := REPLACE(s, t, n, p); short := CONCAT(t, s); found := FIND(s, t);
        less := s < t;"""
    run = Running(block(f"VAR_INPUT s, t : STRING; n, p : LINT; END_VAR VAR_OUTPUT {outputs} END_VAR", body))
    draw = random.Random(1)
    for _ in range(400):
        s, t = ("".join(draw.choices("ab°я", k=draw.randint(0, most))) for most in (7, 2))
        n, p = (draw.choice([*range(-1, 9), 2**40, -(2**40)]) for _ in range(2))
        count, start, kept = max(n, 0), p - 1, max(p, 0)
        spliced = [s[:start] + new + s[start + count :] if p > 0 else s for new in ("", t)]
        expected = [s[:count], s[max(len(s) - count, 0) :], s[start : start + count] if p > 0 else "", spliced[0]]
        expected += [s[:kept] + t + s[kept:], spliced[1], (t + s)[:3], s.find(t) + 1 if t else 0, s < t]
        assert list(run(s=s, t=t, n=n, p=p).values()) == expected, (s, t, n, p)


@pytest.mark.parametrize(
    ("type", "pairs"),
    [
        ("LINT", {0: "0", -(2**63): "-9223372036854775808", 1200: "1200"}),
        ("ULINT", {2**64 - 1: "18446744073709551615"}),
        ("BOOL", {0: "FALSE", 1: "TRUE"}),
        (
            "REAL",
            {0.0: "0.0", 1.0: "1.0", -2.5: "-2.5", 0.1: "0.1", 1234567.0: "1234567.0", 1e-5: "1.0e-5", 1e20: "1.0e20"},
        ),
        ("LREAL", {1000.0: "1000.0", 0.00123: "0.00123", 9.99999999999999: "9.99999999999999", 1.5e300: "1.5e300"}),
        ("TIME", {0: "T#0ms", 93_784_005_000_000: "T#1d2h3m4s5ms", -1_500_000_000: "T#-1s500ms"}),
        ("DATE", {0: "D#1970-01-01", 1_709_164_800 * 10**9: "D#2024-02-29", -86_400 * 10**9: "D#1969-12-31"}),
        ("TOD", {23_415_500 * 10**6: "TOD#06:30:15.500"}),
        ("DT", {4_102_444_799 * 10**9: "DT#2099-12-31-23:59:59"}),
    ],
)
def test_values_become_strings_and_come_back(type, pairs):
    declarations = f"VAR_INPUT x : {type}; END_VAR VAR_OUTPUT text : STRING; back : {type}; END_VAR"
    run = Running(block(declarations, f"text := {type}_TO_STRING(x); back := STRING_TO_{type}(text);"))
    for x, text in pairs.items():
        held = struct.unpack("f", struct.pack("f", x))[0] if type == "REAL" else x
        assert run(x=x) == {"text": text, "back": pytest.approx(held, rel=1e-15) if type == "LREAL" else held}


@pytest.mark.parametrize(
    "holds",
    [
        "(i + i) / 2 = 30000",  # what lies between two INTs is not cut to an INT
        "u * u / 1000 = 4294836",
        "u - 65535 - 1 < 0",
        "INT_TO_DINT(i + i) = -5536",
        "i * 0.5 = 15000 AND r = 0.1 AND r * 3 > 0.3 - 1E-6",
        "(i AND 16#8000) = 0 AND (u AND NOT 1) = 65534 AND (NOT u) = 0",
        "SHL(1, 31) = 16#8000_0000 AND ROL(BYTE#16#81, 1) = 3 AND SHL(u, 8) = 16#FF00",
        "TRUNC(LOG(r * 0 + 1000)) = 3 AND 7 / 2 * 2.0 = 6 AND EXPT(i * 0 - 2, 3) = -8",
        "STRING_TO_INT(' -12x') = -12 AND STRING_TO_WORD('16#fF') = 255 AND STRING_TO_REAL('no') = 0",
        "T#1h / i = T#120ms AND 2 * T#1s = T#2s AND T#1s * r > T#99ms AND T#5s MOD T#2s = T#1s AND -T#1s < T#0s",
        "SHL(SEL(i > 0, 1, 2), 8) = 512 AND SHL(LEN('abc'), 7) = 384 AND BYTE#2 * TRUNC(r * 1E4) = 2000",
        "i = 0 AND 1 / (i - i) = 0 OR TRUE",  # what cannot matter is not worked out
        " AND ".join(["i + " + " + ".join(["1"] * 300) + " = 30300"] + ["u > 0"] * 300),
    ],
    ids=range(13),
)
def test_mixed_expressions(holds):
    declarations = "VAR_OUTPUT ok : BOOL; END_VAR VAR i : INT := 30000; u : UINT := 65535; r : REAL := 0.1; END_VAR"
    assert Running(block(declarations, f"ok := {holds};"))() == {"ok": 1}


def test_a_loop_gives_the_same_whether_or_not_its_passes_are_known_beforehand():
    before = """FUNCTION_BLOCK Sum VAR_INPUT x : INT; END_VAR VAR_OUTPUT total : INT; END_VAR VAR k : INT; END_VAR
        IF x = 4 THEN RETURN; END_IF; x := x + 1; FOR k := 1 TO 2 DO total := total + x * k; END_FOR; END_FUNCTION_BLOCK
        FUNCTION Skip : BOOL VAR_IN_OUT i : INT; END_VAR i := i + 2; END_FUNCTION"""
    declarations = "VAR_OUTPUT a : ARRAY[0..9] OF INT; i, j, k : INT; END_VAR VAR one : INT := 1; s : Sum; END_VAR"
    body = """FOR i := 9 TO {one} BY -{one} DO
        IF i = 7 THEN CONTINUE; END_IF; s(x := i); a[i - 1] := s.total + s.x; END_FOR;
        FOR j := {one} TO 9 DO IF j = 5 THEN EXIT; END_IF; END_FOR;
        FOR k := {one} TO 9 DO Skip(k); a[k] := -a[k]; END_FOR;"""
    known, unknown = (Running(block(declarations, body.format(one=one), before)) for one in ("1", "one"))
    assert known() == unknown() and (last := known()) == unknown()
    assert (last["i"], last["j"], last["k"], last["a.8"]) == (0, 5, 10, 163)


def test_the_control_blocks_of_the_library():
    declarations = """VAR_INPUT x : REAL; END_VAR VAR_OUTPUT area, slope, up, scaled, out : REAL;
        high, lit : BOOL; END_VAR
        VAR i : INTEGRAL; d : DERIVATIVE; r : RAMP; l : LIN_TRAFO; h : HYSTERESIS; b : BLINK; p : PID; END_VAR"""
    body = """i(RUN := TRUE, XIN := 2.0, CYCLE := T#100ms, XOUT => area);
        d(RUN := x > 0.0, XIN := x, CYCLE := T#100ms, XOUT => slope);
        r(RUN := x > 0.0, X0 := 10.0, X1 := 20.0, TR := T#1s, CYCLE := T#100ms, XOUT => up);
        l(x, 0.0, 10.0, 4.0, 20.0, OUT => scaled);
        h(XIN1 := x, XIN2 := 3.0, EPS := 1.5, Q => high);
        b(ENABLE := TRUE, TIMELOW := T#200ms, TIMEHIGH := T#100ms, OUT => lit);
        p(AUTO := TRUE, PV := 3.0, SP := 1.0, KP := 2.0, TR := 4.0, CYCLE := T#100ms, XOUT => out);"""
    run = Running(block(declarations, body))
    scans = [run(x=float(x)) for x in range(6)]
    assert [(scan["high"], scan["lit"]) for scan in scans] == [(0, 1), (0, 0), (0, 0), (0, 1), (0, 0), (1, 0)]
    expected = {"area": 1.2, "slope": 10, "up": 14, "scaled": 12, "out": 2 * (2 + 1.2 / 4), "high": 1, "lit": 0}
    assert scans[-1] == pytest.approx(expected)
