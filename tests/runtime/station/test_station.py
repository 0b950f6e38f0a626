"""A station without its processes: what it stores, and what its services do when they have nothing to serve."""

import asyncio
import contextlib
import time
from types import SimpleNamespace

import pytest

from heatloop.core.frames import Event, Samples
from heatloop.runtime.commissioning.replay.comparison import Comparison
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.recording import decode, lines_in_history
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.scan.link import Briefing, Numbered
from heatloop.runtime.scan.tape import Tape
from heatloop.runtime.station.services import devices, export, servers
from heatloop.runtime.station.station import Station
from heatloop.runtime.station.web.routes.health import metrics
from support import make_plant
from support.history import TAGS, frame, journal

LOG_IN = Event("system", "log-in", "logged in", who="ann")


def run_station(folder, story, text=TAGS):
    """Runs `story(station)`, and returns the alarms that it set."""
    alarms = {}

    async def run():
        station = Station(Briefing(make_plant(text), folder, False, "one"), SimpleNamespace(is_closing=object), None)
        station.set_alarm = alarms.__setitem__
        async with station.history.running():
            await story(station)

    asyncio.run(run())
    return alarms


def test_a_log_in_costs_the_recording_no_scan(tmp_path):
    async def story(station):
        tape, engine = Tape(), Engine(station.plant)
        for tick in range(10):
            if tick == 3:
                station.note(LOG_IN)
            station._take(Numbered(tick, tape.attach(tape.scan(engine, tick, 1e9 + tick, Samples(), ()))))

    run_station(tmp_path, story, TAGS + "history: {recording: 1MB}")
    with reading(tmp_path) as reader:
        assert len(list(Comparison(None).frames(decode(lines_in_history(reader.database), tmp_path)))) == 10
    assert [entry["who"] for entry in journal(tmp_path)] == ["ann"]


def test_a_note_is_journalled_although_no_scan_follows(tmp_path):
    async def story(station):
        station._take(Numbered(1, frame(station.plant, 0, [Event("alarm", "hot", "raised")])))
        station.note(LOG_IN)
        await station.history.flush()
        station.note(Event("system", "log-in", "logged out"))

    run_station(tmp_path, story)
    assert [entry["action"] for entry in journal(tmp_path)] == ["logged out", "logged in", "raised"]


@pytest.mark.parametrize(
    ("service", "names"), [(export, ["export"]), (servers, ["modbus_server", "opcua_server", "sparkplug_server"])]
)
def test_the_alarm_of_a_service_goes_when_that_is_taken_out_of_the_plant_file(tmp_path, service, names):
    async def story(station):
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(service.serve(station), 0.01)

    assert run_station(tmp_path, story) == dict.fromkeys(names)


def report(station, **device):
    """As control would, just now."""
    scan = dict.fromkeys(["scans", "overruns", "watchdog_trips"], 0) | {"duration": {"max": 0.1}, "lateness": {}}
    device = {"connected": True, "unreadable": {}, "retries": 0, "failures": 0} | device
    station._control_health = {"devices": {"d": device}, "scan": scan, "station": {"restarts": 0}}
    station._heard = station._arrived = time.monotonic() + 600


def test_an_input_that_stays_unreadable_is_an_alarm_until_it_is_read(tmp_path):
    async def story(station):
        told = []
        station.set_alarm = lambda *alarm: told.append(alarm)
        inputs = devices.UnreadableInputs(station)
        for now, faulty in enumerate([True, False, True, True, True, True, False]):
            report(station, unreadable={"x": "BadNodeIdUnknown"} if faulty else {})
            inputs.look(now)
            assert inputs.health()["ok"] == (now not in (4, 5))
        assert told == [("inputs.d", "Device d answers, but cannot give x: BadNodeIdUnknown"), ("inputs.d", None)]

    run_station(tmp_path, story, "devices: {d: {driver: modbus-tcp, host: 127.0.0.1}}")


def test_the_metrics_show_nothing_as_current_while_control_is_silent(tmp_path):
    async def story(station):
        report(station)
        assert b'heatloop_device_connected{device="d"} 1.0' in (await metrics(station)).body
        station._heard -= 1000
        assert b'heatloop_device_connected{device="d"} 0.0' in (shown := (await metrics(station)).body)
        assert b"heatloop_scan_duration" not in shown
        assert not station.health()["devices"]["d"]["connected"]

    run_station(tmp_path, story)
