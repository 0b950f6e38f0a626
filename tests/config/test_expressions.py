import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatloop.config.expressions import compile_expression
from heatloop.core.errors import InputError
from heatloop.core.tags import Tag

TAGS = [
    (Tag("hot", unit="degC"), 80.0),
    (Tag("cold", unit="degC"), 50.0),
    (Tag("rise", unit="K"), 5.0),
    (Tag("FT-101", unit="kg/s"), 2.0),
    (Tag("lost"), None),
    (Tag("on", "boolean"), True),
    (Tag("unsure", "boolean"), None),
    (Tag("pump.class", "label", labels=("duty", "standby")), "duty"),
]


def compiled(text):
    def lookup(name):
        for slot, (tag, _) in enumerate(TAGS):
            if tag.name == name:
                return slot, tag
        raise InputError(f"unknown tag {name}")

    return compile_expression(text, lookup)


def value_of(text):
    values = [value for _, value in TAGS]
    return compiled(text).bind(values, values)()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("4.19 * `FT-101` * (hot - cold)", pytest.approx(251.4)),
        ("-2 ** 2 + 7 % 4", -1),
        ("40 < cold < hot AND NOT false", True),
        ("pump.class in ('duty', 'standby') and pump.class != 'standby'", True),
        ("clamp(hot, 0, 60) + min(rise, 9) + abs(-1) + sqrt(4) + round(0.5)", 69),
        ("count(on, not on, hot > 0)", 2),
        ("hot if on else lost", 80),
        ("fallback(lost, 3)", 3),
        ("good(lost) or good(1 / (hot - 80))", False),
        ("unsure and not on", False),
        ("unsure or on", True),
    ],
)
def test_values(text, value):
    assert value_of(text) == value


@pytest.mark.parametrize(
    "text",
    ["lost * 0", "lost > 5", "not lost > 5", "lost != 1", "not unsure", "unsure and on", "unsure == on", "min(lost, 1)",
     "1 if unsure else 1", "hot / 0", "sqrt(-1)", "ln(0)", "9 ** 9 ** 9", "1e308 * hot", "1e308 * hot > 0",
     "min(1e308 * hot, 1)", "1 / (1e308 * hot)", "(-8) ** 0.5", "count(unsure)", "lost in (1, 2)", "hot % 0"],
)  # fmt: skip
def test_bad_never_turns_into_a_plausible_value(text):
    assert value_of(text) is None


@pytest.mark.parametrize(
    ("text", "unit"), [("hot - cold", "K"), ("hot + rise", "degC"), ("hot * 2", ""), ("max(hot, 1)", "degC")]
)
def test_units(text, unit):
    assert compiled(text).unit == unit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hot + `FT-101`", "mismatched units"),
        ("hot > rise", "mismatched units"),
        ("hot and on", "needs true or false"),
        ("on + 1", "needs a number"),
        ("hot = 5", "write `==`"),
        ("pump.class == 'dutty'", "did you mean 'duty'"),
        ("sqr(4)", "did you mean 'sqrt'"),
        ("clamp(1)", "takes 3 values"),
        ("__import__('os')", "unknown function"),
        ("hot.__class__", "unknown tag"),
        ("[1][0]", "no meaning"),
        ("1,5", "not part of"),
        ("1e999", "too large"),
        ("-" * 100 + "1", "too deeply"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(InputError, match=message):
        compiled(text)


WORDS = "hot cold lost on unsure pump.class 'duty' 0 2 1e308 true + - * / ** % < == in not and or if else ( ) , "
WORDS += "min( good( fallback( previous( sqrt("


@given(st.lists(st.sampled_from(WORDS.split()), min_size=1, max_size=7).map(" ".join) | st.text(max_size=12))
def test_any_text_is_refused_or_gives_a_value_of_its_kind(text):
    with contextlib.suppress(InputError):
        value, kind = value_of(text), {"number": float, "boolean": bool, "label": str}[compiled(text).kind]
        assert value is None or (type(value) is kind and (kind is not float or math.isfinite(value)))
