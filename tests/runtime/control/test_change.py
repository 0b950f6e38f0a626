"""On-line change of a running plant, as its engineer makes it."""

import socket

import httpx

from heatloop.config.loader import STARTER
from support import heatloop, wait_until
from support.live import Live

TEXT = STARTER.read_text(encoding="utf-8") + "supervision: {watchdog: 60s}\n"


def running_text(live):
    try:
        return live.get("/api/plant/file")["text"]
    except httpx.TransportError:  # the station is being replaced
        return None


def test_change_write_back_and_roll_back(plant_file, tmp_path):
    plant = plant_file(TEXT)
    edited = TEXT.replace("\ntags:", "\ntags:\n  spare: {initial: 7}").replace("gain: 2", "gain: 3")
    with Live("demo", plant, "--data", tmp_path / "data") as live:
        on = ["--on", live.url]
        live.put("tank.setpoint", 50)
        result = heatloop("change", plant_file(edited, "edited.yaml"), *on)
        assert result.stdout.startswith("tag spare added\nblock tank.loop changed: gain 2 → 3\nNothing was changed")
        assert heatloop("change", plant_file(edited.replace("100ms", "50ms"), "bad.yaml"), *on, "--yes").returncode == 2
        assert live.client.put("/api/plant/file", json={"text": "version: 1\nname: ["}).status_code == 422
        assert live.client.post("/api/plant/preview", json={"text": TEXT + "#\n" * 150_000}).json()["count"] == 0
        assert running_text(live) == plant.read_text(encoding="utf-8") == TEXT

        first = live.get("/api/plant/file")["revision"]
        assert heatloop("change", tmp_path / "edited.yaml", *on, "--yes").returncode == 0
        wait_until(lambda: running_text(live) == edited)
        for late in (
            live.client.put("/api/plant/file", json={"text": TEXT + "# another engineer's\n", "base": first}),
            live.client.post("/api/plant/rollback", json={"base": first}),
        ):
            assert late.status_code == 422 and "changed meanwhile" in late.json()["detail"]
        undoing = live.get("/api/plant/rollback")
        assert [each["text"] for each in undoing["differences"]] == [
            "tag spare removed",
            "block tank.loop changed: gain 3 → 2",
        ]
        assert undoing["base"] == live.get("/api/plant")["revision"] != first
        assert [live.value(tag) for tag in ("spare", "tank.loop.gain", "tank.setpoint")] == [7, 3, 50]
        assert live.get("/api/history", tag="tank.loop.gain")["value"][0] == 2
        assert any("gain 2 → 3" in entry["text"] and entry["who"] for entry in live.get("/api/journal"))

        live.put("tank.loop.gain", 1.5)
        assert heatloop("write-back", *on, "--yes").returncode == 0
        assert plant.read_text(encoding="utf-8") == edited.replace("gain: 3", "gain: 1.5")
        for earlier in (edited, TEXT):
            assert heatloop("rollback", *on).returncode == 0
            wait_until(lambda earlier=earlier: running_text(live) == earlier)
        assert (plant.read_text(encoding="utf-8"), live.value("tank.loop.gain")) == (TEXT, 2)
        assert "no earlier version" in heatloop("rollback", *on).stderr
        assert "Traceback" not in live.log


def test_systemd_hears_that_it_is_up_and_scanning(plant_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    monkeypatch.setenv("HEATLOOP_LOG", "json")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.settimeout(60)
        (tmp_path / "data").mkdir()
        (tmp_path / "data" / "retained.json").write_text("{")
        with Live("demo", plant_file(TEXT), "--data", "data") as live:
            assert {systemd.recv(100) for _ in range(3)} == {b"READY=1", b"WATCHDOG=1"}
            assert '"level": "warning", "process": "control"' in live.log
