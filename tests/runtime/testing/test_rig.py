import asyncio
import subprocess

import httpx
import pytest

from heatloop.config import load_plant
from heatloop.core.frames import Command
from heatloop.runtime.testing.rig.api import create_app
from heatloop.runtime.testing.rig.bench import Bench, LinkFault
from heatloop.runtime.testing.rig.serving import Ports, devices_served
from support import TANK, bundled, free_port, make_plant, outside_program, wait_until
from support.field import Driven, in_thread, pty_pair
from support.history import command
from support.live import Live

DELAY = {"fault": "delay", "delay": "2s"}


def test_the_boiler_house_runs_trips_on_a_cut_and_waits_for_a_reset():
    """Over real sockets, with both sides stepped in virtual time."""
    house = bundled("boiler-house")
    wiring = house.files["io.yaml"].replace("port: 5020", f"port: {free_port()}")
    assert "poll: 200ms, timeout: 500ms" in wiring
    wiring = wiring.replace("poll: 200ms, timeout: 500ms", "poll: 10ms, timeout: 30s, retry: 50ms")
    bench = Bench(plant := make_plant(house.text, house.files | {"io.yaml": wiring}), watchdog=2.0)
    engine, ticks = bench.engine, iter(range(1000))
    with in_thread(lambda: devices_served(bench, Ports())), Driven(plant) as driven:
        field = driven.field

        def run(scans, *commands, linked=True):
            for _ in range(scans):
                wait_until(lambda: all(health["connected"] == linked for health in field.health().values()))
                frame = engine.scan(next(ticks), 0.0, field.read(plant.period), commands)
                field.write(frame)
                commands = ()
                driven.polls(2, "boiler3") if linked else None
                bench.advance(plant.period)
                driven.polls(2, "boiler3") if linked else None
            return dict(zip(plant.slots, frame.values, strict=True))

        def true(name):
            return bench.values[plant.slots[f"sim.{name}"]]

        tags = run(20)
        assert tags["boiler1.state"] == "modulating"
        assert true("network.supply_temp") == pytest.approx(tags["network.supply_setpoint"], abs=1)
        assert true("network.differential") == pytest.approx(250, abs=5)
        assert {relay.state for relay in bench.relays.values()} == {"armed"}

        bench.set_fault(None, LinkFault(fault="disconnect"))
        tags = run(1, linked=False)
        assert (tags["boiler1.outlet_temp"], tags["boiler1.first_out"]) == (None, "bad input")
        assert true("boiler1.gas_valve")
        run(5, linked=False)
        assert not any(map(true, ["boiler1.gas_valve", "boiler2.gas_valve", "house.main_gas_valve"]))

        bench.set_fault(None, LinkFault())
        tags = run(10)
        assert tags["boiler1.outlet_temp"] > 50
        assert tags["boiler1.tripped"]
        assert not true("boiler1.gas_valve")
        assert not run(2, Command("write", "house.reset", True))["boiler1.tripped"]


def test_the_rig_command_with_both_protocols_and_its_faults(plant_file):
    modbus = free_port()
    text = TANK.replace("5020", str(modbus)).replace("4840", str(free_port()))
    file = plant_file(text.replace("security: none", "security: none, poll: 50ms, timeout: 700ms"))
    with Live("rig", file, "--set", "tank.temp=21.5") as rig, Driven(load_plant(file)) as field:
        assert rig.put("tank.level", 1.5).status_code == 200
        assert [rig.put(name, 1).status_code for name in ("tank.valve", "tank.nothing")] == [422, 404]
        field.write(**{"tank.valve": 40.0})
        wait_until(lambda: rig.value("tank.valve") == 40)
        for fault in ({"fault": "disconnect"}, {"fault": "exception"}, {"fault": "silence"}, DELAY):
            wait_until(lambda: (field["tank.temp"], field["tank.level"]) == (21.5, 1.5))
            rig.client.put("/api/links", json=fault).raise_for_status()
            wait_until(lambda: (field["tank.temp"], field["tank.level"]) == (None, None))
            rig.client.put("/api/links", json={}).raise_for_status()
        wait_until(lambda: field["tank.temp"] == 21.5)
        rig.client.put("/api/links/plc", json={"fault": "refuse-writes"}).raise_for_status()
        field.write(**{"tank.valve": 41.0})
        wait_until(lambda: field.health("plc")["refused"])
        assert rig.client.put("/api/links/plc", json={"fault": "fire"}).status_code == 422

        shown = command("probe", f"127.0.0.1:{modbus}", "--reference", "40011", "--timeout", "30s")
        assert "0000 4220" in shown
        assert next(line for line in shown.splitlines() if line.startswith("float32")).split()[2] == "40"


def test_rtu_over_a_pty_pair(tmp_path):
    with pty_pair(tmp_path) as (near, far):
        plant = make_plant(f"""
            devices:
              d: {{driver: modbus-rtu, port: {near}, unit: 1, poll: 20ms, timeout: 2s}}
              e: {{driver: modbus-rtu, port: {near}, unit: 2, poll: 20ms, timeout: 2s}}
            tags:
              one: {{input: {{device: d, reference: 30001, type: float32}}}}
              two: {{input: {{device: e, reference: 30001, type: int16}}}}
              valve: {{safe: 5, output: {{device: e, reference: 40001, type: float32}}}}
        """)
        bench, valve = Bench(plant, {"one": 21.5, "two": -3}), plant.slots["valve"]
        with in_thread(lambda: devices_served(bench, Ports(serial={"d": str(far)}))):
            # mbpoll goes first, as it would take a reply that our client has left behind for its own.
            options = ["-m", "rtu", "-P", "none", "-o", "10", "-a", "2", "-t", "4:float", "-B", "-r", "1"]
            words = [outside_program("mbpoll"), *options, near, "33.5"]
            subprocess.run(words, check=True, capture_output=True, timeout=60)
            assert bench.values[valve] == 33.5
            with Driven(plant) as field:
                wait_until(lambda: (field["one"], field["two"]) == (21.5, -3))
                field.write(valve=50.0)
                wait_until(lambda: bench.values[valve] == 50)
                field.field.write_safe([5.0])  # no event loop of the scan's is running
                wait_until(lambda: bench.values[valve] == 5)


@pytest.mark.parametrize("headers", [{"content-type": "application/x-www-form-urlencoded"}, {}])
def test_a_body_is_json_whatever_curl_calls_it(headers):
    bench = Bench(plant := make_plant(TANK))

    async def put(path, body):
        async with httpx.AsyncClient(transport=httpx.ASGITransport(create_app(bench))) as client:
            return await client.put(f"http://127.0.0.1/api/{path}", content=body, headers=headers)

    assert asyncio.run(put("tags/tank.level", '{"value": 2}')).json() == {"applied": True, "value": 2}
    assert asyncio.run(put("links/plc", '{"fault": "silence"}')).status_code == 200
    assert (bench.values[plant.slots["tank.level"]], bench.faults["plc"].fault) == (2, "silence")
    assert asyncio.run(put("tags/tank.level", "value=3")).status_code == 422
