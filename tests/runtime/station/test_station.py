"""A station without its processes: what it stores, and what its services do when they have nothing to serve."""

import asyncio
import contextlib
from types import SimpleNamespace

import pytest

from heatloop.core.frames import Event, Samples
from heatloop.runtime.commissioning.replay.comparison import Comparison
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.recording import decode, lines_in_history
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.scan.link import Briefing, Numbered
from heatloop.runtime.scan.tape import Tape
from heatloop.runtime.station.services import export, servers
from heatloop.runtime.station.station import Station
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


@pytest.mark.parametrize(("service", "names"), [(export, ["export"]), (servers, ["modbus_server", "opcua_server"])])
def test_the_alarm_of_a_service_goes_when_that_is_taken_out_of_the_plant_file(tmp_path, service, names):
    async def story(station):
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(service.serve(station), 0.01)

    assert run_station(tmp_path, story) == dict.fromkeys(names)
