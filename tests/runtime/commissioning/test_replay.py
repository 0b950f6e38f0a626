import contextlib
import csv
import gzip
import random

import pytest

from heatloop.config.loader import STARTER
from heatloop.core.errors import InputError
from heatloop.core.frames import Command, Samples
from heatloop.runtime.commissioning.replay.comparison import Comparison
from heatloop.runtime.history.reader import reading
from heatloop.runtime.history.recording import decode, lines_in_file, lines_in_history, recording_to
from heatloop.runtime.history.storage.store import Store
from heatloop.runtime.scan import tape
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.simulation import Simulation
from support import bundled, make_plant, plant_text
from support.history import command

TANK = STARTER.read_text(encoding="utf-8")
MONITOR = """
    tasks: {main: 1min}
    devices: {plc: {driver: modbus-tcp, host: 127.0.0.1}}
    tags:
      flow: {unit: t/h, input: {device: plc, table: holding, address: 0}}
      pump: {kind: boolean, input: {device: plc, table: coil, address: 0}}
      limit: {initial: 5, write: operator, unit: t/h}
    blocks: {double: {type: expression, value: 2 * flow}}
    alarms: {high: {when: flow > limit, text: <b>Too much</b>}}
"""


def test_the_boiler_house_replays_value_for_value_through_trips_and_forces(tmp_path, monkeypatch):
    monkeypatch.setattr(tape, "SEGMENT_LENGTH", 0.05)
    run, frames = Simulation(bundled("boiler-house"), cold=True), []
    run.advance("3min")
    story = {
        20: Command("force", "network.return_temp", 40.0, reason="a test", duration=30),
        100: Command("write", "network.supply_offset", -5.0),
        200: Command("write", "sim.network.supply_temp.fault", "dropout"),
    }
    with recording_to(tmp_path / "run.rec", run._engine):
        for scan in range(500):
            if scan in story:
                run.command(story[scan])
            frames.append(run.advance(run.plant.period))
    comparison, own = Comparison(None), [slot for slot, tag in enumerate(run.plant.tags) if tag.source != "simulator"]
    replayed = comparison.frames(decode(lines_in_file(tmp_path / "run.rec"), tmp_path))
    for then, now in zip(frames, replayed, strict=True):
        assert [now.values[slot] for slot in own] == [then.values[slot] for slot in own]
        assert (now.outputs, now.alarms, now.uncertain) == (then.outputs, then.alarms, then.uncertain)
    assert (comparison.identical, comparison.breaks, len(comparison.outputs) > 10) == (True, 0, True)


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    path, run = tmp_path_factory.mktemp("replay") / "run.rec", Simulation(STARTER)
    with recording_to(path, run._engine):
        run.advance("10s")
        run.set("tank.setpoint", 88)
        run.advance("10min")
    return path


def test_a_damaged_recording_is_refused_before_any_of_it_is_played(recorded, tmp_path):
    sound = gzip.compress(gzip.decompress(recorded.read_bytes()), 0)
    (damaged := tmp_path / "run.rec").write_bytes(sound.replace(b'"outputs":[', b'"outputs":[9', 1))
    with pytest.raises(InputError, match="damaged"):
        next(lines_in_file(damaged))


def test_a_changed_plant_is_told_where_it_would_have_differed(recorded, plant_file, tmp_path):
    assert "are identical" in command("replay", recorded)
    said = command("replay", plant_file(TANK.replace("> 85", "> 86")), recorded)
    assert ("Outputs that differ: 0 of" in said, "Alarm events that differ: 2" in said) == (True, True)
    assert [line.split()[-1] for line in said.splitlines() if "tank.hot" in line] == ["recorded", "replayed"]

    plant, files = plant_file(TANK.replace("[0, 100]", "[0, 95]")), [tmp_path / "a.csv", tmp_path / "a.html"]
    said = command("replay", plant, recorded, "--out", files[0], "--every", "1s", "--report", files[1])
    assert said.index("tank.valve") < said.index("tank.temp")  # the cause comes first
    rows = list(csv.DictReader(files[0].read_text().splitlines()))
    assert (len(rows), max(float(row["tank.valve"]) for row in rows)) == (610, 95)
    assert files[1].read_text(encoding="utf-8").count('"replayed"') >= 2
    nearly = plant_file(TANK.replace("0.8 *", "0.800000000001 *"))
    assert "Outputs that differ" in command("replay", nearly, recorded)
    assert "identical, to within 1e-06" in command("replay", nearly, recorded, "--tolerance", 1e-6)


def test_what_cannot_be_replayed_is_refused(recorded, plant_file, tmp_path):
    whole, path = gzip.decompress(recorded.read_bytes()), tmp_path / "other.rec"
    for content, said in (
        (gzip.compress(whole.replace(b'"heatloop_recording":1', b'"heatloop_recording":2')), "newer heatloop"),
        (recorded.read_bytes()[:-3000], "cut short"),
        (gzip.compress(b"time,flow\n"), "other.rec:1: this is not a line"),
        (gzip.compress(b""), "no scans"),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=said):
            command("replay", path)
    with pytest.raises(InputError, match="the recorded period"):
        command("replay", plant_file("tasks: {main: 7s}"), recorded)


def test_a_history_keeps_the_newest_segments_and_follows_a_change_of_plant(tmp_path):
    noting, chance, number = tape.Tape(), random.Random(1), 0
    for factor in "23":
        plant = make_plant(plant_text(MONITOR).replace("2 *", f"{factor} *") + "history: {recording: 1MB}")
        engine = Engine(plant)
        with contextlib.closing(Store(tmp_path, plant, "one")) as store:
            for _ in range(8):
                for _ in range(150):
                    samples = Samples([0] * 80, [chance.random() for _ in range(80)])
                    frame = noting.scan(engine, number := number + 1, 1e9 + number, samples, ())
                store.append([(number, noting.attach(frame))])
                noting.new_segment()
    with reading(tmp_path) as reader:
        comparison = Comparison(None)
        *_, last = comparison.frames(decode(lines_in_history(reader.database), tmp_path))
    assert (last.values, comparison.identical) == (frame.values, True)
    assert 900 <= comparison.scans <= 1500


@pytest.fixture
def feed(plant_file, tmp_path):
    def run(table, *words):
        (tmp_path / "log.csv").write_text(table, encoding="utf-8")
        said = command("replay", plant_file(MONITOR), tmp_path / "log.csv", "--out", tmp_path / "out.csv", *words)
        return said, list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))

    return run


def test_a_log_with_uneven_times_and_gaps_goes_through_the_blocks(feed, tmp_path):
    times = ["00:00:00", "00:01:02", "00:01:58", "00:03:00", "00:04:00", "00:30:00", "00:31:00"]
    rows = [f"31.01.2024;{time};{flow};on" for time, flow in zip(times, ["1,5", 2, "", 6, 3, 4, 4], strict=True)]
    words = ["--map", "flow=Make-up", "--report", tmp_path / "log.html"]
    said, out = feed("\n".join(["Date;Time;Make-up [t/h];PUMP", *rows]), *words)
    assert [(row["time"], row["double.out"], row["pump"]) for row in out] == [
        *(("0", "3", "1"), ("60", "4", "1"), ("120", "", "1"), ("180", "12", "1"), ("240", "6", "1")),
        *(("300", "", ""), ("1800", "8", "1"), ("1860", "8", "1")),
    ]
    assert (out[3]["date"], "2024-01-31 00:03:00  high  raised" in said) == ("2024-01-31 00:03:00", True)
    assert "&lt;b&gt;Too much" in (tmp_path / "log.html").read_text(encoding="utf-8")


def test_settings_follow_a_column_or_are_set_and_a_log_may_run_backwards(feed):
    assert "Alarms raised: 0" in feed("time,flow\n0,6\n60,6", "--set", "limit=7")[0]
    said, out = feed("t (min),flow,limit\n2,6,7\n1,6,4\n0,5,7")
    assert ([row["limit"] for row in out], out[0]["flow"], "Alarms raised: 1" in said) == (["7", "4", "7"], "5", True)
    assert "no column, so they are bad unless set: pump" in said


def test_the_hour_that_autumn_repeats_is_told_by_a_zone_or_with_a_warning(feed, caplog):
    table = "time,flow\n" + "".join(f"2024-10-27 {time},1\n" for time in ("03:00", "03:30", "03:00", "03:30", "04:00"))
    assert [row["time"] for row in feed(table)[1]] == ["0", "1800", "3600", "5400", "7200"]
    assert "log.csv:4: the time jumps by an hour" in caplog.text
    with pytest.raises(InputError, match=r"log.csv:4: .*--zone"):
        feed(table.replace("10-27", "10-17"))
    assert [row["time"] for row in feed(table, "--zone", "Europe/Kyiv")[1]] == ["0", "1800", "3600", "5400", "7200"]


@pytest.mark.parametrize(
    ("table", "words", "said"),
    [
        ("time,other\n0,1", [], "--map TAG=COLUMN; there are 'time', 'other'"),
        ("time,flow [kg/s]\n0,1", [], "is in kg/s, but flow is in t/h"),
        ("time,pump\n0,2", [], "log.csv:2: pump is true or false"),
        ("time,flow\n0,1\n60,much", [], "log.csv:3: 'much'"),
        ("time,flow\n0,1", ["--map", "double.out=flow"], "a block writes it"),
        ("time,flow\n0,1", ["--map", "flow=flw"], "did you mean 'flow'"),
        ("time,flow\n0,1", ["--set", "flow=1"], "fed from the log"),
        ("time,flow\n1971-01-01,1\n2100-01-01,1", [], "the limit is 50,000,000"),
    ],
)
def test_a_log_that_does_not_fit_is_refused_with_its_cause(feed, table, words, said):
    with pytest.raises(InputError, match=said):
        feed(table, *words)
