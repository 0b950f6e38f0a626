"""The two processes, as they run for a user."""

import json
import os
import random
import signal
import threading
import time

import httpx
import pytest

from heatloop.config.loader import STARTER
from heatloop.runtime.control.watchdog import Watchdog
from support import crashes, heatloop, wait_until
from support.live import Live

PATIENT = STARTER.read_text(encoding="utf-8") + "supervision: {watchdog: 60s}\n"  # for a busy test machine


@pytest.fixture
def demo(plant_file, tmp_path):
    def start(text=PATIENT, *words, **options):
        return Live("demo", plant_file(text), "--data", tmp_path / "data", *words, **options)

    return start


def test_an_operator_changes_a_setpoint_and_sees_it_in_the_trend(demo):
    with demo(PATIENT, "--speed", 100) as live:
        assert live.get("/api/tags")["tank.setpoint"] == {"value": 60, "quality": "good", "unit": "degC"}
        answer = live.put("tank.setpoint", 88)
        assert (answer.status_code, answer.json()["stored"], live.value("tank.setpoint")) == (200, True, 88)
        wait_until(lambda: "tank.hot" in live.alarms())
        trend = live.get("/api/history", tag="tank.temp")
        assert trend["value"][0] < 60 < 85 < trend["value"][-1]
        assert trend["time"] == sorted(trend["time"])
        assert trend["time"][-1] == pytest.approx(time.time(), abs=60)
        assert len(live.get("/api/history", tag="tank.temp", points=6)["time"]) <= 6

        assert live.client.post("/api/alarms/tank.hot/acknowledge").status_code == 200
        assert live.alarms()["tank.hot"]["state"] == "acknowledged"
        assert live.get("/api/alarms/figures")["worst"][0]["name"] == "tank.hot"
        health = wait_until(lambda: (health := live.get("/api/health")).get("scan", {}).get("scans") and health)
        assert health["status"] == "ok"
        assert "heatloop_scans_total" in live.client.get("/metrics").text
        assert "/api/tags/{name}" in live.get("/openapi.json")["paths"]

        for body in ('{"value": 95}', '{"value": NaN}', '{"value": "70"}', '{"value": true}', "{}", "{"):
            answer = live.client.put(
                "/api/tags/tank.setpoint", content=body, headers={"content-type": "application/json"}
            )
            assert answer.status_code == 422, body
        assert (live.put("tank.tmp", 5).status_code, live.value("tank.setpoint")) == (404, 88)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_both_processes_cleanly_and_settings_come_back(demo, number):
    with demo(start_new_session=True) as live:
        live.put("tank.setpoint", 42)
        assert live.station().parent().children() == [live.station()]  # and no third
        assert live.stop(lambda process: os.killpg(process.pid, number)) == 0
        assert "Traceback" not in live.log
    with demo() as live:
        assert live.value("tank.setpoint") == 42
        assert live.get("/api/history", tag="tank.setpoint")["value"][0] == 60


def test_a_data_folder_serves_one_runtime_and_one_plant(demo, plant_file, tmp_path):
    words = ["demo", plant_file("tags: {}", "other.yaml"), "--port", 0, "--data", tmp_path / "data"]
    with demo():
        result = heatloop(*words)
        assert (result.returncode, "in use by another heatloop" in result.stderr) == (2, True)
    assert "holds the data of a simulation of the plant starter" in heatloop(*words).stderr


def test_a_damaged_state_starts_safe_says_why_and_is_kept(demo, tmp_path):
    text = PATIENT.replace(
        "\nblocks:", "\nblocks:\n  lost: {type: latch, set: system.memory_lost, reset: false, initial: false}\n", 1
    )
    with demo(text) as live:
        live.put("tank.setpoint", 42)
        assert live.value("lost.out") is False
    retained = tmp_path / "data" / "retained.json"
    damaged = retained.read_text().replace("42.0", "82.0")
    retained.write_text(damaged)
    with demo(text) as live:
        assert (live.value("tank.setpoint"), live.value("lost.out")) == (60, True)
        assert "checksum" in live.alarms()["system.restart"]["text"]
    assert next(retained.parent.glob("retained.damaged-*")).read_text() == damaged
    with demo(text) as live:
        assert live.value("lost.out") is True
    retained.write_text(json.dumps({"version": 99}))
    assert "newer heatloop" in heatloop("demo", tmp_path / "plant.yaml", "--port", 0, "--data", retained.parent).stderr


def test_a_write_that_cannot_be_stored_says_so(demo, tmp_path):
    with demo() as live:
        wait_until((tmp_path / "data" / "retained.json").exists)
        (tmp_path / "data" / "retained.new").mkdir()
        answer = live.put("tank.setpoint", 42)
        assert (answer.status_code, answer.json()["applied"], live.value("tank.setpoint")) == (507, True, 42)
        wait_until(lambda: "system.retained" in live.alarms())
        (tmp_path / "data" / "retained.new").rmdir()
        assert live.put("tank.setpoint", 43).status_code == 200


@pytest.mark.parametrize("fate", ["kill", "suspend"])
def test_control_outlives_its_station_and_history_has_no_hole(demo, fate):
    clock = "tasks: {main: 100ms}\nsupervision: {watchdog: 60s}\nblocks: {clock: {type: totaliser, input: 1}}"
    with demo(clock) as live:
        getattr(live.station(), fate)()

        def restarted():
            try:
                return live.get("/api/health").get("station", {}).get("restarts")
            except httpx.TransportError:
                return False

        wait_until(restarted)
        now = wait_until(lambda: (health := live.get("/api/health"))["station"]["buffered_frames"] < 30 and health)
        times = live.get("/api/history", tag="clock.out", points=10_000)["value"]
        assert len(set(times)) >= now["scan"]["scans"] - 30
        assert times == sorted(times)


def test_kill_9_loses_no_acknowledged_command(plant_file, tmp_path):
    assert crashes.crash_repeatedly(plant_file(crashes.PLANT), tmp_path / "data", 3, random.Random(1)) > 0


def test_a_stuck_scan_is_noticed_and_tells_the_logic(demo):
    text = """
        tasks: {main: 100ms}
        supervision: {watchdog: 2s}
        tags: {stall: {momentary: true, write: operator}}
        blocks:
          fragile: {type: "support.blocks:Fragile", explode: false, stall: 3 * count(stall)}
          trip: {type: latch, set: system.interrupted, reset: false, initial: false}
    """
    with demo(text) as live:
        live.put("stall", True)
        wait_until(lambda: live.value("trip.out") and "system.watchdog" in live.alarms())
        assert "outputs have gone to their safe values" in live.log


def test_the_watchdog_acts_from_its_own_thread_and_spoils_the_late_scan():
    made_safe = threading.Event()
    watchdog = Watchdog(0.05, made_safe.set)
    watchdog.start()
    assert made_safe.wait(30)
    watchdog.stop()
    assert (watchdog.feed(), watchdog.trips) == (False, 1)
