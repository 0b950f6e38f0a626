import pytest

from heatloop.core.conversion import converter
from heatloop.core.errors import InputError


@pytest.mark.parametrize(
    ("value", "source", "target", "result"),
    [
        (37_351_000, "Wh", "MWh", 37.351),
        (3.6, "GJ", "kWh", 1000),
        (3.6, "GJ/h", "kW", 1000),
        (1, "Gcal", "MWh", 1.163),
        (0.06, "m³/h", "l/min", 1),
        (2.5, "bar", "kPa", 250),
        (212, "°F", "degC", 100),
        (20, "degC", "K", 293.15),
        (7200, "s", "h", 2),
        (5, "rpm", "rpm", 5),
    ],
)
def test_known_conversions(value, source, target, result):
    assert converter(source, target)(value) == pytest.approx(result, rel=1e-14)


def test_a_difference_of_temperatures_has_no_offset():
    assert converter("K", "degC", difference=True)(20) == 20
    assert converter("degF", "K", difference=True)(18) == 10


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [("Wh", "kW", "different things"), ("m3", "gal", "gal is not a known unit"), ("", "kWh", "a plain number")],
)
def test_an_impossible_conversion_is_named(source, target, cause):
    with pytest.raises(InputError, match=cause):
        converter(source, target)
