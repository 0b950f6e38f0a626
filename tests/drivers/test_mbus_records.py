import random
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatloop.core.errors import InputError
from heatloop.core.tags import Tag
from heatloop.drivers.mbus.readout import Readout
from heatloop.drivers.mbus.settings import MbusPoint
from heatloop.drivers.mbus.telegrams import body_of, parse_reply
from heatloop.drivers.modbus.errors import NoAnswer
from support import make_plant, outside_data
from support.mbus import reply

# libmbus ignores the extension that makes each of these a duration or a date, and calls it a flow or a temperature.
NOT_WHAT_LIBMBUS_SAYS = {"SEN_Pollustat": (12, 13), "landis+gyr_ultraheat_t230": (19, 20, 21, 22)}


def readout(frame):
    return Readout([parse_reply(body_of(frame))])


def sample(name):
    return readout(bytes.fromhex(outside_data(f"mbus/{name}.hex").read_text()))


def value(found, unit="", kind="number", **keys):
    """Or the reason why there is none."""
    try:
        return found.value(MbusPoint(device="d", **keys), Tag("x", kind, unit))
    except InputError as error:
        return f"bad: {error}"


def test_twelve_makers_replies_agree_with_libmbus():
    files, compared = sorted(outside_data("mbus").glob("*.hex")), 0
    for file in files:
        found = sample(file.stem)
        decoding = ElementTree.fromstring(file.with_suffix(".norm.xml").read_text("utf-8").partition("?>")[2])
        assert int(value(found, kind="label", quantity="serial-number")) == int(decoding.findtext("*/Id"))
        assert found.frames[0].maker == decoding.findtext("*/Manufacturer")
        for place, (ours, theirs) in enumerate(zip(found.records, decoding.findall("DataRecord"), strict=True)):
            numbers = [int(theirs.findtext(key, "0")) for key in ("StorageNumber", "Tariff", "Device")]
            assert [ours.storage, ours.tariff, ours.subunit] == numbers
            unit, text = theirs.findtext("Unit").replace("Units for H.C.A.", "").strip("-"), theirs.findtext("Value")
            given = value(found, unit, "label" if isinstance(ours.value, str) and not unit else "number", record=place)
            failed = "error" in theirs.findtext("Function")
            if failed or text.startswith("1900-01-00") or place in NOT_WHAT_LIBMBUS_SAYS.get(file.stem, ()):
                assert str(given).startswith("bad: "), (file.stem, place)
            elif isinstance(given, str):
                assert text.removesuffix("Z") in (given, f"{given}:00"), (file.stem, place)
            else:
                assert given == pytest.approx(float(text), abs=1e-6), (file.stem, place)
            compared += 1
    assert (len(files), compared) == (12, 197)


@pytest.mark.parametrize(
    ("name", "unit", "keys", "expected"),
    [
        ("kamstrup_multical_601", "MWh", {"quantity": "energy"}, 37.351),
        ("kamstrup_multical_601", "GJ", {"quantity": "energy", "storage": 1}, 120.0996),
        ("kamstrup_multical_601", "kW", {"quantity": "power"}, 34.7),
        ("kamstrup_multical_601", "kW", {"quantity": "power", "function": "maximum"}, 44.8),
        ("kamstrup_multical_601", "degC", {"quantity": "temperature-difference"}, 55.53),
        ("kamstrup_multical_601", "degF", {"quantity": "return-temperature"}, 115.088),
        ("Elster-F2", "l", {"quantity": "volume", "subunit": 1}, 917_690),
        ("SEN_Pollustat", "kWh", {"quantity": "energy"}, 39_831),
        ("landis+gyr_ultraheat_t230", "h", {"quantity": "on-time"}, 3769),
        ("itron_cf_55", "degC", {"quantity": "flow-temperature"}, "bad: the meter marks it as in error"),
        ("LGB_G350", "m3", {"quantity": "volume"}, "bad: the meter has no such volume, but has one with storage: 1"),
        ("GWF-MTKcoder", "kWh", {"record": 1}, "bad: cannot convert m3 to kWh: they measure different things"),
    ],
)
def test_a_quantity_is_the_present_value_in_the_tags_unit(name, unit, keys, expected):
    assert value(sample(name), unit, **keys) == expected


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ("44 06 09000000  84 10 06 08000000  14 06 07000000  04 86 3c 06000000  04 06 05000000", 5),
        ("04 86 ff 01 09000000  04 86 7e 08000000  04 86 3b 05000000", 5),
        ("04 86 75 32000000", 5),  # a correction factor
        ("04 86 00 05000000", 5),  # "no error"
        ("04 fb 09 09000000", 2500),  # GJ
        ("04 fb 0d e8030000", 1163),  # Mcal
        ("0d 06 c2 3412", 1234),
        ("0d 06 d1 05", -5),
        ("0a 06 05f0", -5),
        ("2f 2f 04 7b 00000000  04 6f 00000000  0c 13 eeeeeeee  00 13  01 06 05  2f", 5),
        ("01 06 05  04 13 0000", 5),  # the last is cut short
        ("0c 06 12e4dd00", "bad: the meter shows 00DDE412, which is no number"),
        ("04 06 00000080", "bad: the meter marks it as invalid"),
        ("05 06 0000c07f", "bad: it holds no number"),
        ("00 06", "bad: it holds no number"),
        ("04 86 15 05000000", "bad: the meter reports no data for it"),
        ("04 06 0500", "bad: no energy was read: record 0 of its frame cannot be decoded, as it is cut short"),
        ("04 86 22 05000000", "bad: the meter has no such energy, but has one with record: 0"),  # per hour
        ("0f 04 06 05000000", "bad: the meter has no energy"),
    ],
)
def test_odd_records(records, expected):
    assert value(readout(reply(records)), "kWh", quantity="energy") == expected


def test_the_other_forms_of_reply():
    fixed = readout(bytes.fromhex("68 13 13 68 08 05 73 78 56 34 12 0A 00 E9 7E 01 00 00 00 35 01 00 00 3C 16"))
    assert [value(fixed, "l", quantity="volume", storage=storage) for storage in (0, 1)] == [1, 135]
    reverse = Readout([parse_reply(bytes.fromhex("08 01 76 12345678 2c2d 01 04 00 00 0000 04 06 00000105"))])
    assert (value(reverse, "kWh", quantity="energy"), reverse.frames[0].identity) == (261, "123456782D2C0104")


def test_a_signature_is_junk_only_if_the_records_parse():
    assert value(readout(reply("04 06 05000000  04 13 01000000", signature="1005")), "kWh", record=0) == 5
    noise = random.Random(1)
    ciphers = [readout(reply(noise.randbytes(48).hex(), signature="3005")) for _ in range(1000)]
    assert {value(each, record=0) for each in ciphers} == {"bad: no record 0 was read: the meter encrypts its data"}


@given(st.sampled_from([0x72, 0x73, 0x76, 0x70]), st.binary(max_size=12), st.binary(max_size=60))
def test_any_bytes_give_a_value_or_a_reason(form, header, records):
    try:
        found = Readout([parse_reply(bytes([8, 1, form]) + header.ljust(10, b"\0")[:10] + b"\0\0" + records)])
    except NoAnswer:
        return
    for place in range(len(found.records)):
        assert isinstance(given := value(found, record=place), float) or len(given) > len("bad: ")


@pytest.mark.parametrize(
    ("device", "tag", "message"),
    [
        ("address: 1", "unit: kW, input: {device: d, quantity: energy}", "cannot convert Wh to kW"),
        ("address: 1", "input: {device: d, quantity: enrgy}", "did you mean 'energy'"),
        ("address: 1", "input: {device: d, record: 1, storage: 1}", "has no `storage`"),
        ("address: 1", "initial: 0, output: {device: d, record: 1}", "only read"),
        ("address: 12345678", "input: {device: d, record: 1}", "goes under `secondary`"),
        ("poll: 1min", "input: {device: d, record: 1}", "either `address` or `secondary`"),
    ],
)
def test_mistakes_are_named(device, tag, message):
    with pytest.raises(InputError, match=message):
        make_plant(f"devices:\n  d: {{driver: mbus-tcp, host: 127.0.0.1, {device}}}\ntags:\n  x: {{{tag}}}")


def test_importing_the_driver_leaves_a_programs_logging_alone():
    script = "import logging, heatloop.drivers.mbus; print(logging.root.handlers, logging.root.level)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[] 30"
