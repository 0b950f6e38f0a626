"""Call-out against a real webhook and a real mail server."""

import asyncio
import contextlib
import io
import json
import logging
import os
import threading
import time
from types import SimpleNamespace

import pytest

from heatloop.core.frames import AlarmStatus, Frame
from heatloop.runtime.scan.link import Briefing
from heatloop.runtime.station.services import callout
from heatloop.runtime.station.services.callout import pacing, service
from heatloop.runtime.station.services.callout.delivery import deliver
from heatloop.runtime.station.services.callout.messages import Message, Wording
from heatloop.runtime.station.station import Station
from support import free_port, make_plant, wait_until
from support.callout import Webhook, mail_server
from support.history import command
from support.live import Live

pytestmark = pytest.mark.filterwarnings("ignore:'imghdr' is deprecated")  # one of Apprise's services imports it
MARKUP = 'Kessel <b>"Süd"</b> & {x}\\n\nBcc: eve@example.org'


@pytest.fixture
def hook():
    with Webhook() as server:
        yield server


def test_a_users_text_stays_text_in_a_mail_and_a_webhook(hook, tmp_path):
    notice = callout.ledger.Notice("a", MARKUP, "high", raised=0.0)
    message = Wording("school", make_plant("").settings.site).alarms([notice])
    with mail_server() as (url, mails):
        assert [deliver(to, tmp_path, message) for to in (url, hook.url)] == ["", ""]
    line = MARKUP.replace("\n", " ")
    assert (hook.messages[0]["title"], mails[0]["Subject"], mails[0]["Bcc"]) == (f"school: {line}",) * 2 + (None,)
    assert line in hook.messages[0]["message"]
    assert not any("<b>" in part.get_content() for part in mails[0].walk() if part.get_content_type() == "text/html")


def test_a_failure_names_its_cause_and_never_the_address(hook, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler(log := io.StringIO())])
    hook.status, closed = 503, free_port()
    plant = make_plant("callout: {ann: {to: {env: ANN}}}")
    for address, cause in [
        (hook.url.replace("//", "//ann:hunter2@") + "/hunter2", "the server answered 503"),
        (f"http://127.0.0.1:{closed}/hunter2", "the connection was refused"),
        (f"mailto://ann:hunter2@127.0.0.1:{closed}?from=a@example.org&to=b@example.org", "the connection was refused"),
        ("nosuch://hunter2", "ANN is not an address that Apprise can use"),
        (f"{hook.url} {hook.url}", "ANN holds more than one address; give each an entry of its own"),
        ("", "the environment variable ANN is not set"),
    ]:
        monkeypatch.setenv("ANN", address)
        assert deliver(plant.settings.callout["ann"].to, plant.path.parent, Message("a", "b")) == cause
    assert "hunter2" not in log.getvalue()


def test_the_command_sends_a_test_to_each(hook, plant_file):
    plant = plant_file(f"callout: {{ann: {{to: '{hook.url}/ann'}}, bob: {{to: '{hook.url}/bob', after: 1h}}}}")
    assert "can be used" in command("callout", plant, "--check")
    assert command("callout", plant).split("\n")[:2] == ["ann: delivered", "bob: delivered"]
    assert hook.titles("/ann") == hook.titles("/bob") == ["test: Test"]


@pytest.fixture
def station_run(hook, tmp_path, monkeypatch):
    """`async with station_run() as station:` runs the service on a station that no control feeds."""
    monkeypatch.setattr(pacing, "QUIET", 0.0)
    monkeypatch.setattr(pacing, "_RETRIES", (0.02,))
    monkeypatch.setattr(service, "_LOOK_EVERY", 0.01)
    monkeypatch.setattr(service, "SILENCE", 0.05)
    people = f"ann: {{to: '{hook.url}/ann'}}, bob: {{to: '{hook.url}/bob', after: 1h}}"
    plant = make_plant(f"callout: {{{people}, monitor: {{to: '{hook.url}/monitor', sign_of_life: 1h}}}}")

    @contextlib.asynccontextmanager
    async def run(*alarms, started=1.0, calls_out=True):
        station = Station(Briefing(plant, tmp_path, False, "one"), SimpleNamespace(is_closing=object), None, calls_out)
        station.notes, station.told, station.serving = [], {}, True
        station.note, station.set_alarm = station.notes.append, station.told.__setitem__
        station._control_health = {"started": started}
        station._heard = station._arrived = time.monotonic() + 600
        station.frame = Frame(0.0, time.time(), (), alarms=alarms)
        serving = asyncio.create_task(callout.serve(station))
        try:
            yield station
        finally:
            serving.cancel()
            await asyncio.wait([serving])
            for farewell in station.farewells:
                await farewell()
            # A station's calls die with its process. Here they would go on, and arrive in the next station's time.
            await until(lambda: all(thread.name != "call-out" for thread in threading.enumerate()))

    return run


COLD = AlarmStatus("cold", "It is cold", "high", "", "unacknowledged", True, False, time.time())


def until(condition):
    return asyncio.to_thread(wait_until, condition)


def test_a_failed_delivery_is_an_alarm_and_outlasts_a_kill_of_both_processes(hook, station_run, tmp_path):
    async def story():
        hook.failing = {"/ann"}
        async with station_run(COLD) as station:
            await until(lambda: station.told.get("callout"))
            assert station.told["callout"] == "Call-out cannot reach ann: the server answered 500"
            assert not station.health_sources["callout"]()["ok"]
            await until(lambda: (file := tmp_path / "callout.json").exists() and '"times": 1' in file.read_text())
            await until(lambda: hook.titles("/monitor"))
        hook.failing = set()
        async with station_run(started=2.0) as station:
            await until(lambda: station.told.get("callout", "") is None)
            assert "It is cold" in hook.text("/ann") and "a crash or a power cut" in hook.text("/ann")
            assert ("cold", "ann was told that it was raised") in [(each.subject, each.text) for each in station.notes]
        assert (len(hook.titles("/ann")), hook.titles("/bob"), set(hook.titles("/monitor"))) == (
            1,
            [],
            {"test: Running"},
        )

    asyncio.run(story())


def test_a_silent_control_is_called_out_and_a_stop_in_good_order_is_not(hook, station_run):
    async def story():
        async with station_run() as station:
            station._heard -= 1000
            await until(lambda: hook.titles("/ann"))
            assert hook.titles("/monitor") == []
            station._heard += 1000
            await until(lambda: len(hook.titles("/ann")) == 2)
            station.control_died = False
        async with station_run(started=2.0) as station:
            await until(lambda: "callout" in station.told)
        assert hook.titles("/ann") == [f"test: {word}Control has stopped scanning" for word in ("", "Cleared: ")]

    asyncio.run(story())


@pytest.mark.parametrize("content", ["", "[]", '{"version": 1, "recipients": {"ann": 5}}'])
def test_a_damaged_queue_is_set_aside_and_what_stands_is_still_told(hook, station_run, tmp_path, content):
    async def story():
        async with station_run(COLD) as station:
            await until(lambda: hook.titles("/ann"))
            assert station.notes[0].action == "started afresh"

    (tmp_path / "callout.json").write_text(content)
    asyncio.run(story())
    assert (tmp_path / "callout.damaged.json").read_text() == content


def test_a_station_sends_nothing_unless_it_is_told_to(hook, station_run):
    async def story():
        async with station_run(COLD, calls_out=False) as station:
            await until(lambda: "callout" in station.told)
            assert (station.listeners, station.farewells, hook.messages) == ([], [], [])

    asyncio.run(story())


def test_a_live_plant_calls_out_an_alarm_and_its_own_death_and_shows_no_secret(hook, plant_file, tmp_path):
    plant = plant_file(f"""
        tasks: {{main: 200ms}}
        supervision: {{watchdog: 60s}}
        history: {{recording: 1MB}}
        alarms: {{cold: {{when: "true", text: It is cold}}}}
        callout: {{ann: {{to: {{env: ANN}}}}, bob: {{to: "{hook.url}/bob", after: 1h}}}}
    """)
    secret = os.environ | {"ANN": hook.url.replace("//", "//ann:hunter2@") + "/ann"}
    with Live("run", plant, "--data", data := tmp_path / "data", env=secret) as live:
        wait_until(lambda: "It is cold" in hook.text("/ann"))
        sent = live.client.post("/api/callout/test", json={"recipient": "bob"}).json()
        assert (sent, hook.titles("/bob")) == ([{"name": "bob", "delivered": True, "error": ""}], ["test: Test"])
        wait_until(lambda: "ann was told" in live.client.get("/api/journal").text)
        shown = [live.client.get(f"/api/{route}").text for route in ("callout", "health", "journal", "plant/file")]
        live.kill()
        assert all("Control has died" in hook.text(path) for path in ("/ann", "/bob"))
        assert "hunter2" not in "".join(shown) + live.log
    assert not any(b"hunter2" in file.read_bytes() for file in data.rglob("*") if file.is_file())
    assert len(json.loads((data / "callout.json").read_text())["unjournalled"]) == 2
