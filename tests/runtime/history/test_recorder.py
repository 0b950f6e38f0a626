"""The history on a disk that fails, and in a runtime that is killed."""

import asyncio
import contextlib
import subprocess
import time
from types import SimpleNamespace

import psutil
import pytest

from heatloop.core.frames import Event
from heatloop.runtime.control.backlog import Backlog
from heatloop.runtime.history import recorder
from heatloop.runtime.history.queries import read_tags
from heatloop.runtime.history.reader import reading
from heatloop.runtime.scan.link import Briefing
from support import heatloop, make_plant, wait_until
from support.history import MIDNIGHT, TAGS, fill, frame, journal, trend
from support.live import Live

CLOCK = """
    tasks: {main: 50ms}
    supervision: {watchdog: 60s}
    tags: {target: {initial: 0, write: operator}, echo: {safe: 0, output: {device: plc, table: holding, address: 0}}}
    devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
    blocks:
      clock: {type: totaliser, input: 1}
      lag: {type: expression, value: target + clock.out, out: echo}
    history: {recording: 10MB}
"""


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("a tmpfs cannot be mounted here")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


@contextlib.contextmanager
def full(disk):
    with contextlib.suppress(OSError), (disk / "ballast").open("wb", buffering=0) as file:
        while file.write(bytes(4096)):
            pass
    yield
    (disk / "ballast").unlink()


@contextlib.contextmanager
def read_only(disk):
    subprocess.run(["mount", "-o", "remount,ro", disk], check=True)
    yield
    subprocess.run(["mount", "-o", "remount,rw", disk], check=True)


def record(folder, story, text=TAGS):
    """Runs `story(history, plant)`, and returns the texts that the alarm was given."""
    plant, alarms = make_plant(text), []

    async def run():
        history = recorder.Recorder(Briefing(plant, folder, False, "one"), lambda _, text: alarms.append(text))
        async with history.running():
            await story(history, plant)

    asyncio.run(run())
    return alarms


@pytest.mark.parametrize(("fault", "cause"), [(full, "disk"), (read_only, "unable to open")])
def test_a_failed_disk_raises_an_alarm_leaves_a_gap_and_keeps_the_events(small_disk, fault, cause):
    fill(small_disk, range(3), temp=float)

    async def story(history, plant):
        with fault(small_disk):
            history.add(4, frame(plant, 2.5, [Event("alarm", "hot", "raised")], temp=2.5))
            assert not await history.flush()
            assert (history.stored, history.health()["ok"], history.health()["lost_frames"]) == (4, False, 1)
            assert (await history.trend("temp", 0, MIDNIGHT + 2.5, 100))[-1] == (MIDNIGHT + 2, 2)
        history.add(5, frame(plant, 3, temp=3.0))
        assert await history.flush()

    raised, cleared = record(small_disk, story)
    assert (cause in raised, cleared) == (True, None)
    assert trend(small_disk, "temp", 2, 3) == [(2, 2), (2.001, None), (3, 3)]
    assert [entry["action"] for entry in journal(small_disk)] == ["gap", "raised"]


def test_a_damaged_file_is_kept_and_a_new_one_started(tmp_path):
    (tmp_path / "history.sqlite").write_bytes(b"scribble" * 1000)

    async def story(history, plant):
        for second in range(2):
            history.add(second, frame(plant, second))
            assert await history.flush() == bool(second)

    record(tmp_path, story)
    assert next(tmp_path.glob("history.damaged-*")).read_bytes() == b"scribble" * 1000
    assert "history.damaged-" in journal(tmp_path)[0]["text"]


def test_constant_tags_cost_few_commits_and_few_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "COMMIT_EVERY", 0.001)
    monkeypatch.setattr(recorder, "STILL_COMMIT_EVERY", 1000)
    text = "tasks: {main: 100ms}\ntags:\n" + "".join(f"  n{place}: {{initial: {place}.3}}\n" for place in range(100))

    async def story(history, plant):
        for tick in range(6000):
            history.add(tick, frame(plant, tick / 10))
            if tick % 100 == 0:
                await asyncio.sleep(0.002)
        assert history.health()["commits"] <= 4
        history.add(6000, frame(plant, 600, n0=1.0))
        async with asyncio.timeout(60):
            while history.stored < 6000:  # noqa: ASYNC110
                await asyncio.sleep(0.01)

    record(tmp_path, story, text)
    assert len(read_tags(tmp_path, ["n0"])[0]) == 6001
    assert (tmp_path / "history.sqlite").stat().st_size < 0.3 * 600_000


@pytest.mark.parametrize("changes", [(), (3,), (37, 38, 45), (99, 101), range(50, 90)])
def test_a_change_waits_a_second_and_a_quarter_at_most_and_a_still_frame_ten(tmp_path, monkeypatch, changes):
    plant, now, waits = make_plant(TAGS), 0.0, {}
    history = recorder.Recorder(Briefing(plant, tmp_path, False, "one"), print)
    added = 0

    async def sleep(seconds):  # in virtual time, with a scan every 0.1 s
        nonlocal now, added
        now += seconds
        while added / 10 <= now:
            history.add(added, frame(plant, added / 10, temp=float(sum(tick <= added for tick in changes))))
            added += 1
        if now > 25:
            raise TimeoutError

    def write(frames, notes):
        waits.update({number: now - number / 10 for number, _ in frames})
        return ""

    monkeypatch.setattr(recorder, "time", SimpleNamespace(monotonic=lambda: now))
    monkeypatch.setattr(recorder.asyncio, "sleep", sleep)
    history._write, history._committed_at = write, now
    with pytest.raises(TimeoutError):
        asyncio.run(history._commit_regularly())
    assert all(waits[tick] <= 1.25 for tick in changes)
    assert 9 < max(waits.values()) <= 10.25


def test_frames_that_control_had_to_drop_are_marked_once(tmp_path):
    plant = make_plant(TAGS)
    backlog = Backlog(Briefing(plant, tmp_path, False, "one"))
    for second in range(10_005):
        backlog.add(frame(plant, second, [Event("alarm", "hot", "raised")] * (second == 1)))
    assert [(each.number, len(each.content.events)) for each in backlog.take()] == [(2, 1), (5, 0)]


def test_a_running_plant_outlives_a_full_disk_is_backed_up_and_loses_little_to_a_kill(plant_file, tmp_path):
    plant, data = plant_file(CLOCK), tmp_path / "data"
    with Live("demo", plant, "--data", data) as live:
        assert live.put("target", 5).status_code == 200
        station, unlimited = live.station(), psutil.RLIM_INFINITY
        station.rlimit(psutil.RLIMIT_FSIZE, (1, unlimited))  # none of its files can be written
        wait_until(lambda: "system.history" in live.alarms())
        assert (live.put("target", 6).status_code, live.value("target")) == (507, 6)
        station.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
        wait_until(lambda: not live.alarms()["system.history"]["active"])
        assert live.put("target", 7).status_code == 200
        line = live.get("/api/history", tag="clock.out")["value"]
        gaps = live.get("/api/journal", subject="history")  # more than one if the machine has held up the scans
        assert (1 <= line.count(None) <= len(gaps), line[-1] > line[0]) == (True, True)
        assert [entry["new"] for entry in live.get("/api/journal", kind="command", subject="target")] == [7, 6, 5]

        gained = live.get("/api/history/totals", tag="clock.out", start=time.time() - 1000, every="1h")["value"]
        assert line[-1] - line[0] <= gained[0] <= live.value("clock.out")
        table = live.client.get("/api/history/export", params={"tag": ["target", "clock.*"]}).text.splitlines()
        assert (table[0].startswith("time,target,clock.out"), table[-1].split(",")[1]) == (True, "7")
        for path, status, said in (
            ("history?tag=clock.ot", 404, "did you mean 'clock.out'"),
            ("history/export?tag=target&start=1&every=1s", 422, "the limit is 200,000"),
            ("history/export?tag=target&zone=Europe/Kyv", 422, "Europe/Kyiv"),
            ("history/totals?tag=target&every=1s", 422, "the limit is 5,000"),
        ):
            answer = live.client.get(f"/api/{path}")
            assert (answer.status_code, said in answer.text) == (status, True)

        assert heatloop("backup", data, tmp_path / "copy").returncode == 0
        commits = live.get("/api/health")["history"]["commits"]
        wait_until(lambda: live.get("/api/health")["history"]["commits"] > commits)
        last_seen = live.value("clock.out")
        live.stop(lambda control: (station.kill(), control.kill()))
    assert read_tags(data, ["clock.out"])[1]["clock.out"][-1] >= last_seen - 2
    with reading(tmp_path / "copy") as reader:
        assert reader.database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    assert journal(tmp_path / "copy", subject="target")[0]["new"] == 7
    assert (tmp_path / "copy/retained.json").exists()

    replayed = heatloop("replay", plant, data)
    assert (replayed.returncode, "Breaks in the recording: 1." in replayed.stdout) == (0, True), replayed
    assert heatloop("export", data, "--recording", "--out", tmp_path / "run.rec").returncode == 0
    changed = heatloop("replay", plant_file(CLOCK.replace("target +", "target -")), tmp_path / "run.rec")
    assert (changed.returncode, "Outputs that differ: 1 of 1" in changed.stdout) == (1, True), changed
