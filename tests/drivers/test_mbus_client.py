import asyncio
import time

import pytest

from heatloop.drivers.mbus.listing import list_meters
from heatloop.drivers.mbus.settings import MbusTcpDevice
from heatloop.runtime.testing.rig.bench import Bench, LinkFault
from heatloop.runtime.testing.rig.serving import Ports, devices_served
from support import free_port, make_plant, outside_data, wait_until
from support.field import Driven, in_thread, pty_pair
from support.history import command
from support.mbus import FakeLine, FakeMeter, long_frame, reply

ENERGY, VOLUME, POWER = "04 06 05000000", "04 16 07000000", "04 2e 09000000"


def plant(line, first="address: 1", timeout="5s", other=""):
    shared = f"driver: mbus-tcp, host: 127.0.0.1, port: {line.port}, poll: 30ms, timeout: {timeout}, quiet: 100ms"
    return f"""
        devices:
          d: {{{shared}, {first}}}
          {f"e: {{{shared}, {other}}}" * bool(other)}
        tags:
          energy: {{unit: kWh, input: {{device: d, quantity: energy}}}}
          volume: {{unit: m3, input: {{device: d, quantity: volume}}}}
          {"other: {unit: kWh, input: {device: e, quantity: energy}}" * bool(other)}
    """


def test_primary_and_secondary_addresses_and_several_frames():
    first = FakeMeter(reply(f"{ENERGY} 1f"), reply(f"{POWER} 1f"), reply(VOLUME))
    second = FakeMeter(reply("04 06 06000000", 0, "00854321"))
    with FakeLine(first, second) as line, Driven(plant(line, other="secondary: 00854321")) as field:
        wait_until(lambda: (field["energy"], field["volume"], field["other"]) == (5, 7, 6))
        assert [request.hex() for request in line.requests[:4]] == ["4001", "7b01", "5b01", "7b01"]
        assert field["system.device.e.serial"] == "00854321"


def test_a_meter_that_always_has_more_is_read_and_then_spared():
    stuck = FakeMeter(reply(f"{ENERGY} {VOLUME} 1f"))
    with FakeLine(stuck) as line, Driven(plant(line)) as field:
        wait_until(lambda: (field["energy"], field["volume"]) == (5, 7))
    frames = [reply(f"{ENERGY} 1f"), reply(f"{VOLUME} 1f"), *[reply(f"{POWER} 1f")] * 100]
    with FakeLine(FakeMeter(*frames)) as line, Driven(plant(line)) as field:
        field.polls(3)
        assert (field["energy"], field["volume"]) == (5, 7)
        resets = [place for place, request in enumerate(line.requests) if request[0] == 0x40]
        assert resets[:3] == [0, 17, 20]


def test_a_slow_poll_asks_once_and_its_values_stand():
    with FakeLine(FakeMeter(reply(ENERGY))) as line, Driven(plant(line).replace("30ms", "1h")) as field:
        wait_until(lambda: field["energy"] == 5)
        assert field.health()["unreadable"] == {"volume": "the meter has no volume"}
        assert (len(line.requests), field.field._links[0].stale_after > 7200) == (2, True)


WRONG = reply("04 06 63000000")
SPOILT = {
    "checksum": WRONG[:-2] + b"\x00\x16",
    "short": WRONG[:-4],
    "length": WRONG[:2] + b"\x20" + WRONG[3:],
    "oversized": WRONG + bytes(300),
    "flood": b"\x68\xff\xff\x68" * 20_000,
    "another meter's": reply("04 06 63000000", address=9),
    "busy": long_frame(b"\x08\x01\x70\x08"),
    "acknowledgement": b"\xe5",
    "silence": b"",
}


@pytest.mark.parametrize("spoilt", SPOILT.values(), ids=SPOILT)
def test_a_spoilt_reply_gives_no_number_and_passes(spoilt):
    meters, left = [FakeMeter(reply(ENERGY)), FakeMeter(reply("04 06 06000000", 2))], [spoilt]
    with FakeLine(*meters) as line, Driven(plant(line, timeout="500ms", other="address: 2")) as field:
        wait_until(lambda: field["energy"] == 5 and field["other"] == 6)
        line.spoil = lambda request, answer: left.pop() if left and request[1:3] == b"\x7b\x01" else answer
        seen, polls = set(), field.health()["polls"]
        wait_until(lambda: seen.add((field["energy"], field["other"])) or field.health()["polls"] > polls + 2)
        assert (seen, left) == ({(5, 6)}, [])
        assert field.health()["retries"]


def test_a_late_meter_is_lost_and_returns_while_its_neighbour_is_read():
    def late(request, answer):
        if request[1:3] != b"\x7b\x01":
            return answer
        time.sleep(0.75)
        return WRONG

    meters, seen = [FakeMeter(reply(ENERGY)), FakeMeter(reply("04 06 06000000", 2))], set()
    with FakeLine(*meters) as line, Driven(plant(line, timeout="700ms", other="address: 2")) as field:
        wait_until(lambda: field["energy"] == 5 and field["other"] == 6)
        line.spoil = late
        wait_until(lambda: seen.add(field["other"]) or field["energy"] is None)
        line.spoil = lambda request, answer: request + answer  # as a converter that echoes
        wait_until(lambda: field["energy"] == 5)
        assert seen == {6}


def test_a_lost_frame_is_asked_for_again_with_the_same_count_bit():
    meter, left = FakeMeter(reply(f"{ENERGY} 1f"), reply(f"{VOLUME} 1f"), reply(POWER)), [b"\x00"]
    with FakeLine(meter) as line:
        line.spoil = lambda request, answer: left.pop() if left and request[1] == 0x5B else answer
        with Driven(plant(line)) as field:
            assert wait_until(lambda: field["volume"]) == 7
        assert [request[0] for request in line.requests[:5]] == [0x40, 0x7B, 0x5B, 0x5B, 0x7B]


def test_what_is_listed_can_be_pasted():
    frames = [bytes.fromhex(file.read_text()) for file in sorted(outside_data("mbus").glob("*.hex"))]
    for frame in frames:
        with FakeLine(FakeMeter(frame)) as line:
            listed = command("browse-mbus", f"127.0.0.1:{line.port}", "--address", frame[5], "--timeout", "30s")
            with Driven(listed) as field:
                for name, _, now in (row.strip().partition(": ") for row in listed.splitlines()[3:]):
                    value = field[name]
                    shown = "bad" if value is None else f"{value:.12g}" if isinstance(value, float) else value
                    assert now.partition("  # ")[2].startswith(shown), name


def test_a_search_finds_meters_that_share_a_primary_address():
    meters = [FakeMeter(reply(f"04 06 0{n}000000", 0, serial)) for n, serial in enumerate(["12345678", "13000001"])]
    with FakeLine(*meters) as line:
        line.spoil = lambda request, answer: answer or None  # quicker than silence
        device = MbusTcpDevice(host="127.0.0.1", port=line.port, secondary="FFFFFFFF", timeout=30, quiet=0.01)
        listed = str(asyncio.run(list_meters(device, "meter", every=True)))
    assert [device.settings.secondary[:8] for device in make_plant(listed).devices.values()] == ["12345678", "13000001"]


@pytest.mark.parametrize("serial", [False, True], ids=["tcp", "serial"])
def test_the_rig_serves_meters(serial, tmp_path):
    with pty_pair(tmp_path) as (near, far):
        line = f"mbus-serial, port: {near}" if serial else f"mbus-tcp, host: 127.0.0.1, port: {free_port()}"
        stored = "".join(
            f"\n              s{n}: {{unit: GJ, input: {{device: d, quantity: energy, storage: {n}, tariff: 5}}}}"
            for n in range(1, 30)
        )
        loaded = make_plant(f"""
            devices:
              d: {{driver: {line}, address: 3, poll: 50ms, timeout: 5s, quiet: 10ms}}
              e: {{driver: {line}, secondary: 87654321, poll: 50ms, timeout: 5s, quiet: 10ms}}
            tags:
              energy: {{unit: MWh, input: {{device: d, quantity: energy}}}}
              cooling: {{unit: MWh, input: {{device: d, quantity: energy, direction: reverse}}}}
              supply: {{unit: degC, input: {{device: e, quantity: flow-temperature}}}}
              billed: {{input: {{device: e, quantity: date, storage: 1}}}}
              speed: {{unit: rpm, input: {{device: e, record: 5}}}}
              hot: {{unit: degC, input: {{device: e, record: 0}}}}{stored}
        """)
        values = {"energy": 40_123.456, "cooling": 2.5, "supply": -7.25, "billed": "2023-12-31", "speed": 12.5}
        bench = Bench(loaded, values := values | {"hot": 90.0, "s29": 3.6})
        with in_thread(lambda: devices_served(bench, Ports(serial={"d": str(far)}))), Driven(loaded) as field:
            wait_until(lambda: {name: field[name] for name in values} == values)
            bench.set("supply", None)
            wait_until(lambda: field["supply"] is None and field["hot"] == 90)
            bench.set_fault("d", LinkFault(fault="exception"))
            wait_until(lambda: field.health()["error"] == "the meter gives no data: it is busy")
            assert (field["energy"], field["hot"]) == (None, 90)
