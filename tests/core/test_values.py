import math

import pytest

from heatloop.core.errors import InputError, Refused
from heatloop.core.tags import Tag
from heatloop.core.units import format_duration, parse_duration, standard_unit


@pytest.mark.parametrize(
    ("text", "seconds"), [("100ms", 0.1), ("30 s", 30), ("5min", 300), ("1h 30min", 5400), ("7d", 604800), (2.5, 2.5)]
)
def test_durations(text, seconds):
    assert parse_duration(text) == pytest.approx(seconds)
    assert parse_duration(format_duration(seconds)) == pytest.approx(seconds)


@pytest.mark.parametrize("text", ["", "soon", "-5s", "5 parsecs", "1,5h", "nan", "inf", True, "1e99"])
def test_what_is_not_a_duration(text):
    with pytest.raises(InputError, match="not a duration"):
        parse_duration(text)


def test_a_duration_is_rounded_before_it_is_split():
    assert format_duration(119.9999) == "2min"


def test_units_have_one_spelling():
    assert [standard_unit(unit) for unit in ("°C", " m³/h", "m^2")] == ["degC", "m3/h", "m2"]


@pytest.mark.parametrize("value", [math.nan, math.inf, 10**400, 19.9, 91, True, "60", None, [60]])
def test_a_tag_refuses_what_does_not_fit(value):
    with pytest.raises(Refused, match="setpoint takes"):
        Tag("setpoint", range=(20, 90)).accept(value)


def test_a_tag_reads_what_a_person_types():
    assert Tag("a").parse(" 6e1") == 60
    assert Tag("a", "boolean").parse("TRUE") is True
    assert Tag("a", "boolean").parse("0") is False
    with pytest.raises(Refused, match="did you mean 'manual'"):
        Tag("a", "label", labels=("auto", "manual")).parse("manul")
