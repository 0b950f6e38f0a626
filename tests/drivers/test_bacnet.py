import contextlib
import struct

import pytest
from bacpypes3.local.analog import AnalogInputObject, AnalogOutputObject
from bacpypes3.local.binary import BinaryOutputObject
from bacpypes3.local.multistate import MultiStateValueObject
from bacpypes3.primitivedata import Null, Real
from hypothesis import given
from hypothesis import strategies as st

from heatloop.core.errors import InputError
from heatloop.drivers import link
from heatloop.drivers.bacnet import codec, reading
from heatloop.drivers.bacnet.network import message_in, unwrap, wrap
from heatloop.runtime.testing.rig.bench import Bench, LinkFault
from heatloop.runtime.testing.rig.serving import Ports, devices_served
from support import free_port, make_plant, wait_until
from support.bacnet import bacnet_device
from support.field import Driven, in_thread
from support.history import command

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:bacpypes3")
READ, MULTIPLE, SUBSCRIBE = 12, 14, 5


def objects():
    def named(kind, number, name):
        return {"objectIdentifier": (kind, number), "objectName": name, "statusFlags": [0] * 4, "outOfService": False}

    units = [("Supply air", 21.5, "degreesCelsius"), ("Outside", 50.0, "degreesFahrenheit"), ("Duct", 2.0, "pascals")]
    for number, (name, value, unit) in enumerate(units, 1):
        yield AnalogInputObject(**named("analogInput", number, name), presentValue=value, units=unit, covIncrement=0.1)
    yield AnalogOutputObject(**named("analogOutput", 1, "Valve"), presentValue=7, relinquishDefault=7, units="percent")
    yield BinaryOutputObject(**named("binaryOutput", 1, "Fan"), presentValue="inactive", relinquishDefault="inactive")
    states = {"numberOfStates": 3, "stateText": ["off", "low", "high"]}
    yield MultiStateValueObject(**named("multiStateValue", 1, "Mode"), presentValue=2, **states)


def plant(port, keys="timeout: 5s, instance: 1234", more=""):
    return f"""
        devices:
          d: {{driver: bacnet, host: 127.0.0.1, port: {port}, poll: 50ms, {keys}}}
        tags:
          supply: {{unit: degC, input: {{device: d, object: "analog-input:1"}}}}
          outside: {{unit: degC, input: {{device: d, object: "analogInput,2"}}}}
          mode: {{labels: ["off", low, high], input: {{device: d, object: "multi-state-value:1"}}}}
          {more}
    """


OUTPUTS = """valve: {unit: "%", safe: relinquish, output: {device: d, object: "analog-output:1", priority: 8}}
          fan: {safe: false, output: {device: d, object: "binary-output:1"}}
          running: {input: {device: d, object: "binary-output:1"}}"""


def test_objects_units_and_status_flags(monkeypatch):
    monkeypatch.setattr(link, "LAST_USABLE", 2.0)
    wrong = """absent: {input: {device: d, object: "analog-input:9"}}
          duct: {unit: degC, input: {device: d, object: "analog-input:3"}}
          meant: {unit: kPa, input: {device: d, object: "analog-input:3", unit: bar}}"""
    with bacnet_device(objects) as device, Driven(plant(device.port, more=wrong)) as field:
        wait_until(lambda: [field[name] for name in ("supply", "outside", "mode", "meant")] == [21.5, 10, "low", 200])
        assert field.health()["unreadable"] == {
            "absent": "unknown-object",
            "duct": "the object is in Pa, and the tag in degC; if it is the right one, give its `unit`",
        }
        device.set("Supply air", reliability="openLoop")
        wait_until(lambda: field["supply"] is None and field["outside"] == 10)
        device.set("Supply air", reliability="noFaultDetected", outOfService=True)
        wait_until(lambda: field["supply"] == 21.5 and field.plant.slots["supply"] in field.uncertain)
        wait_until(lambda: field["supply"] is None)
        device.set("Supply air", outOfService=False)
        wait_until(lambda: field["supply"] == 21.5 and not field.uncertain)


def test_outputs_have_a_priority_return_after_a_restart_and_are_relinquished():
    with bacnet_device(objects) as device:
        valve = device["Valve"]
        with Driven(plant(device.port, more=OUTPUTS)) as field:
            field.write(valve=40.0, fan=True)
            wait_until(lambda: valve.presentValue == 40 and field["running"])
            assert (valve.priorityArray[7].real, device["Fan"].priorityArray[15].enumerated) == (40, 1)
            device.do(lambda: valve.write_property("presentValue", Real(20), priority=12))
            device.do(lambda: valve.write_property("presentValue", Null(()), priority=8))
            wait_until(lambda: valve.presentValue == 40)
            field.polls(2)
            assert field.health()["writes"] == 3
            field.write(valve=1e39)
            assert wait_until(lambda: field.health()["refused"]) == {"valve": "1e+39 does not fit the object"}
        assert (valve.presentValue, str(device["Fan"].presentValue)) == (20, "inactive")


def test_another_device_at_the_address_is_neither_read_nor_written():
    with bacnet_device(objects, 99) as device:
        with Driven(plant(device.port, more=OUTPUTS)) as field:
            field.write(valve=40.0)
            assert wait_until(lambda: field.health()["failures"] > 1)
            assert (field.health()["error"], field["supply"]) == ("the device there is instance 99, not 1234", None)
        assert set(device.services) == {READ}


@pytest.mark.parametrize(
    "answer",
    [b"\x60%c\x09", b"\x71%c\x04", b"\x50%c\x0e\x91\x01\x91\x1f", None],
    ids=["rejected", "aborted", "error", "ignored"],
)
def test_single_reads_stand_in_for_batches_while_they_must(answer, monkeypatch):
    monkeypatch.setattr(reading, "_SPLIT_FOR", 0.2)
    with bacnet_device(objects) as device:
        device.spoil = lambda request, reply: reply if request[9] != MULTIPLE else answer and wrap(answer % request[8])
        with Driven(plant(device.port, "timeout: 400ms, instance: 1234")) as field:
            wait_until(lambda: (field["supply"], field["outside"], field["mode"]) == (21.5, 10, "low"))
            device.spoil = lambda request, reply: reply
            wait_until(lambda: device.services[-5:] == [MULTIPLE] * 5)


def test_no_spoilt_reply_gives_a_number():
    true, false = struct.pack(">f", 21.5), struct.pack(">f", 99)
    spoilers = [
        lambda reply: reply[:-3],
        lambda reply: wrap(reply[6:-3]),
        lambda reply: wrap(reply[6:] + bytes(2000)),
        lambda reply: reply[:7] + bytes([reply[7] ^ 128]) + reply[8:],  # to another request
        lambda reply: reply.replace(b"\x0c\x00\x00\x00\x01", b"\x0c\x00\x00\x00\x07"),  # about another object
        lambda reply: wrap(reply[6:], source=(5, b"\x07")),  # from behind a router
        lambda reply: wrap(bytes([0x50, reply[7], 14, 0x91, 0, 0x91, 3])),  # busy
    ]
    with bacnet_device(objects) as device, Driven(plant(device.port, "timeout: 1s, instance: 1234")) as field:
        wait_until(lambda: field["supply"] == 21.5)
        seen = set()
        for spoiler in spoilers:
            left, polls = [spoiler], field.health()["polls"]
            device.spoil = lambda request, reply, left=left: (
                left.pop()(reply.replace(true, false)) if left and true in reply else reply
            )
            wait_until(lambda: seen.add(field["supply"]) or (not left and field.health()["polls"] > polls + 2))  # noqa: B023
        assert seen == {21.5}
        late = [None]  # each reply comes only with the next request
        device.spoil = lambda request, reply: late.append(reply.replace(true, false)) or late[-2]
        wait_until(lambda: seen.add(field["supply"]) or field.health()["failures"])
        device.spoil = lambda request, reply: reply
        wait_until(lambda: field["supply"] == 21.5)
        assert seen <= {21.5, None}


@given(st.binary(max_size=40), st.sampled_from([b"", b"\x30\x01\x0e", b"\x30\x01\x0e\x0c\0\0\0\1\x1e\x29\x55"]))
def test_any_bytes_are_decoded_or_called_malformed(tail, head):
    reference = codec.Reference(1, 85)
    for decode in (
        codec.error_in,
        codec.notified,
        codec.value_of,
        lambda items: codec.answers_to_many([reference], items),
    ):
        with contextlib.suppress(codec.Malformed):
            datagram = (
                b"\x81\x0a"
                + (6 + len(head + tail)).to_bytes(2)
                + (b"\x01\x00" + head + tail if head else tail + b"\0\0")
            )
            assert decode(codec.parse(bytes(message_in(unwrap(datagram)).pduData))) != []


def test_subscriptions_are_renewed_and_take_the_place_of_polls():
    keys = "timeout: 5s, instance: 1234, cov: true, cov_lifetime: 2s"
    with bacnet_device(objects) as device, Driven(plant(device.port, keys).replace("50ms", "1h")) as field:
        wait_until(lambda: device.services.count(SUBSCRIBE) >= 7)  # past the end of the first ones
        device.set("Supply air", presentValue=23.0)
        wait_until(lambda: field["supply"] == 23)
        assert field.health()["polls"] == 1


def test_what_is_listed_can_be_pasted():
    with bacnet_device(objects) as device:
        listed = command("browse-bacnet", f"127.0.0.1:{device.port}", "--device", "ahu", "--timeout", "30s")
        assert "instance: 1234" in listed
        with Driven(listed) as field:
            wait_until(lambda: [field[f"ahu.{name}"] for name in ("outside", "fan", "mode")] == [50, False, "low"])
            assert field.plant.lookup("ahu.outside")[1].unit == "degF"


def test_the_rig_serves_devices_also_behind_a_router():
    port = free_port()
    many = "".join(f'\n          p{n}: {{input: {{device: e, object: "AV:{n}"}}}}' for n in range(400))
    routed = (
        f"\n          e: {{driver: bacnet, host: 127.0.0.1, port: {port}, instance: 7, network: 5, mac: 12, poll: 1h}}"
    )
    loaded = make_plant(
        plant(port, "timeout: 5s, instance: 1, cov: true", OUTPUTS + many).replace("devices:", "devices:" + routed)
    )
    bench, valve = Bench(loaded, {"supply": 19.0, "mode": "high", "p399": 3.0}), loaded.slots["valve"]
    with in_thread(lambda: devices_served(bench, Ports())):
        with Driven(loaded) as field:
            field.write(valve=40.0, fan=True)
            wait_until(lambda: [field[name] for name in ("supply", "mode", "p399", "running")] == [19, "high", 3, True])
            assert bench.values[valve] == 40
            bench.set("supply", None)
            wait_until(lambda: field["supply"] is None)
            bench.set_fault("d", LinkFault(fault="refuse-writes"))
            field.write(valve=41.0)
            assert wait_until(lambda: field.health()["refused"]) == {"valve": "write-access-denied"}
            bench.set_fault("d", LinkFault())
        assert bench.values[valve] == 0
        listed = command("browse-bacnet", f"127.0.0.1:{port}", "--network", 5, "--mac", 12, "--timeout", "30s")
        assert listed.count("analog-value:") == 400


@pytest.mark.parametrize(
    ("tag", "message"),
    [
        ('input: {device: d, object: "analog-inpt:1"}', "did you mean 'analog-input'"),
        ('initial: 0, output: {device: d, object: "analog-input:1"}', "is an input of the device"),
        ('initial: 0, output: {device: d, object: "AO:1", priority: 6}', "minimum on and off times"),
        ('unit: degC, input: {device: d, object: "BI:1"}', "its input is a boolean"),
        ('initial: 1, safe: 0, output: {device: d, object: "MSV:1"}', "states are whole numbers from 1"),
    ],
)
def test_mistakes_are_named(tag, message):
    with pytest.raises(InputError, match=message):
        make_plant(plant(47808, more=f"x: {{{tag}}}"))
