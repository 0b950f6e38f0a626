import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatloop.core.errors import InputError, Refused
from heatloop.core.tags import Tag
from heatloop.drivers.modbus.codec import Codec
from heatloop.drivers.modbus.settings import FORMATS, Register
from heatloop.drivers.modbus.spans import merge
from support import make_plant

ORDERS = ("ABCD", "CDAB", "BADC", "DCBA")
NUMBER = Tag("x")


def codec(tag=NUMBER, **keys):
    return Codec(Register(**{"table": "holding", "address": 0} | keys), tag)


@pytest.mark.parametrize(
    ("keys", "wire", "value"),
    [
        ({"type": "float32", "order": "ABCD"}, "41AC 0000", 21.5),
        ({"type": "float32", "order": "CDAB"}, "0000 41AC", 21.5),
        ({"type": "float32", "order": "BADC"}, "AC41 0000", 21.5),
        ({"type": "float32", "order": "DCBA"}, "0000 AC41", 21.5),
        ({"type": "uint64", "order": "CDAB"}, "0708 0506 0304 0002", 0x0002030405060708),
        ({"type": "float64", "order": "BADC"}, "3540 0080 0000 0000", 21.5),
        ({"type": "int16", "scale": 0.1}, "FF83", -12.5),
        ({"type": "int16", "scale": 0.1}, "0003", 0.3),
        ({"type": "uint16", "scale": 0.5, "offset": -40}, "0064", 10),
        ({"type": "int8"}, "FFFE", -2),
    ],
)
def test_both_directions(keys, wire, value):
    assert codec(**keys).decode(bytes.fromhex(wire)) == value
    assert codec(**keys).encode(value) == bytes.fromhex(wire)


@given(st.sampled_from(list(FORMATS)), st.sampled_from(ORDERS), st.floats(allow_nan=False))
def test_a_value_comes_back_or_is_refused(kind, order, value):
    point = codec(type=kind, order=order)
    try:
        data = point.encode(value)
    except Refused:
        assert not 0 <= value <= 127
    else:
        assert point.decode(data) == pytest.approx(value, abs=0.5, rel=1e-6)


def test_no_value_codes_and_nan_are_bad():
    point = codec(type="int16", scale=0.1, no_value=["0x8000", 0x7FFF])
    assert [point.decode(bytes.fromhex("00D7 8000 7FFF"), at) for at in (0, 2, 4)] == [21.5, None, None]
    assert codec(type="float32").decode(bytes.fromhex("7FC0 0000")) is None
    for value in (4000, 3276.7):
        with pytest.raises(Refused):
            point.encode(value)


def test_labels_are_numbered_and_a_stray_number_is_bad():
    point = codec(Tag("x", "label", labels=("off", "on")))
    assert [point.decode(bytes([0, code])) for code in (0, 1, 2)] == ["off", "on", None]
    assert point.encode("on") == b"\0\1"


@given(st.sets(st.integers(0, 2000), min_size=1))
def test_merged_reads_keep_within_the_limit(places):
    spans = merge([codec(address=2 * place, type="float32") for place in places], 125, 100)
    assert [point.address for span in spans for point in span] == sorted(2 * place for place in places)
    assert all(span[-1].end - span[0].address <= 125 for span in spans)


def test_the_manuals_numbering_has_a_key_of_its_own():
    assert Register(reference=40001).place == Register(reference=400001).place == ("holding", 0)
    assert Register(reference=30011).place == ("input", 10)
    assert Register(reference=1, table="coil").place == ("coil", 0)
    assert Register(table="holding", address=40001).place == ("holding", 40001)


@pytest.mark.parametrize(
    ("tags", "message"),
    [
        ("{a: {input: {device: d, reference: 40000}}}", "no reference 40000"),
        ("{a: {input: {device: d, reference: 40001, table: input}}}", "is in the holding table"),
        ("{a: {input: {device: d, address: 3}}}", "needs `table`"),
        ("{a: {input: {device: d, table: coil, address: 3, type: float32}}}", "a bit has no"),
        ("{a: {output: {device: d, reference: 30001}}}", "read-only"),
        ("{a: {safe: -1, output: {device: d, reference: 40001}}}", "could never be written"),
        (
            "{a: {output: {device: d, reference: 40001, type: float32}}, b: {output: {device: d, reference: 40002}}}",
            "overlaps the output of a",
        ),
    ],
)
def test_mistakes_in_addresses(tags, message):
    with pytest.raises(InputError, match=message):
        make_plant(f"devices: {{d: {{driver: modbus-tcp, host: localhost}}}}\ntags: {tags}")


@pytest.mark.parametrize("code", [-128, 0x80, 0xFF80])
def test_an_int8_has_no_value_whether_or_not_its_sign_is_extended(code):
    point = codec(type="int8", no_value=code)
    assert [point.decode(bytes.fromhex("0080 FF80 0081"), at) for at in (0, 2, 4)] == [None, None, -127]


@pytest.mark.parametrize(
    ("code", "wire"),
    [(3.4028235e38, "7F7F FFFF"), (-3.4028235e38, "FF7F FFFF"), (-9999, "C61C 3C00")],
)
def test_the_largest_float_can_mean_no_value(code, wire):
    assert codec(type="float32", no_value=code).decode(bytes.fromhex(wire)) is None


def test_a_bit_pattern_is_not_taken_for_a_floats_no_value():
    with pytest.raises(ValueError, match=r"not its bits.*3\.4028235e\+38"):
        codec(type="float32", no_value=0x7F7FFFFF)
