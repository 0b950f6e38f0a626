import asyncio
import contextlib
import gzip
import math
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from heatloop.core.errors import InputError
from heatloop.runtime.history.queries import read_tags
from heatloop.runtime.history.storage.store import Store
from heatloop.runtime.station.services import export as service
from heatloop.runtime.station.services.export.exporter import Exporter
from heatloop.runtime.station.services.export.server import Server, Undelivered
from support import make_plant, wait_until
from support.historians import InfluxDB1, VictoriaMetrics
from support.history import MIDNIGHT, TAGS, fill, frame, journal
from support.live import Live


class Mock(HTTPServer):
    """Takes the v2 write route. `judge` gives the status for a batch's lines."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url, self.lines, self.requests = f"http://127.0.0.1:{self.server_port}", [], []
        self.judge, self.headers = lambda lines: 204, {}

    def of(self, tag):
        return [line for line in self.lines if f"tag={tag}" in line]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        lines = gzip.decompress(self.rfile.read(int(self.headers["Content-Length"]))).decode().split("\n")
        status = self.server.judge(lines)
        self.server.requests.append((self.path, self.headers["Authorization"]))
        self.server.lines += lines * (status == 204)
        self.send_response(status)
        for name, value in {"Content-Length": "0", **self.server.headers}.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def mock():
    with Mock() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def exporter(tmp_path, mock):
    """Makes one that stores its cursor as a station does."""
    with contextlib.ExitStack() as cleanup:

        def make(keys=""):
            plant = make_plant(f"{TAGS}export: {{url: '{mock.url}', exclude: ['system.*'], {keys}}}")
            server = cleanup.enter_context(contextlib.closing(Server(plant.settings.export, tmp_path)))

            def keep(cursor):
                with contextlib.closing(Store(tmp_path, plant, "one")) as store:
                    store.state.export = cursor
                    store.append([])

            return Exporter(tmp_path, plant, False, server, keep)

        yield make


def drain(exporter):
    while exporter.send_some():
        pass
    return exporter.counts()


AWKWARD_SITE = r"site: 'North 1,a=b\'"


def awkward_history(folder):
    plant = make_plant(TAGS.replace("degC", "kg per h"))
    frames = [
        frame(plant, 0, temp=82.0, state='say "a,b=c"\nnow'),
        frame(plant, 1, temp=82.5, running=True, state="", uncertain=["temp"]),
        frame(plant, 2, temp=None, state=None),
        frame(plant, 3, temp=float("nan")),
        frame(plant, 4, temp=1e-7),
    ]
    with contextlib.closing(Store(folder, plant, "one")) as store:
        store.append(list(enumerate(frames)))


def test_points_have_one_field_type_their_quality_and_the_site(tmp_path, mock, exporter, monkeypatch):
    monkeypatch.setenv("INFLUX_TOKEN", "secret\n")
    awkward_history(tmp_path)
    drain(exporter(AWKWARD_SITE + ", bucket: a b"))
    key = r"heatloop,site=North\ 1\,a\=b/,tag=temp,unit=kg\ per\ h"
    assert mock.of("temp")[:4] == [
        f"{key} value=82.0,quality=0i 1704067200000000000",
        f"{key} value=82.5,quality=1i 1704067201000000000",
        f"{key} quality=2i 1704067202000000000",
        f"{key} quality=2i 1704067203000000000",
    ]
    ((path, authorisation),) = mock.requests
    assert (path.startswith("/api/v2/write?"), "bucket=a+b" in path, authorisation) == (True, True, "Token secret")


def test_influxdb_takes_our_lines_on_its_own_route(tmp_path, mock, exporter):
    awkward_history(tmp_path)
    drain(exporter(AWKWARD_SITE))
    with InfluxDB1(tmp_path / "influxdb") as server:
        server.query("CREATE DATABASE plant")
        assert server.client.post("/write?db=plant", content="\n".join(mock.lines)).status_code == 204
        rows = server.query("SELECT * FROM heatloop")
    assert (len(rows), {row["site"] for row in rows}) == (15, {"North 1,a=b/"})
    temps = [(row["value"], row["quality"]) for row in rows if row["tag"] == "temp"]
    assert temps == [(82, 0), (82.5, 1), (None, 2), (None, 2), (1e-7, 0)]
    assert next(row["label"] for row in rows if row["tag"] == "state") == 'say "a,b=c" now'


@pytest.mark.parametrize("status", [400, 422, 500])
def test_a_batch_that_is_always_rejected_is_set_aside_and_later_ones_arrive(tmp_path, mock, exporter, status):
    fill(tmp_path, range(200), temp=float)
    mock.judge = lambda lines: status if any("value=70.0" in line for line in lines) else 204
    sender = exporter()
    for _ in range(10):
        with contextlib.suppress(Undelivered):
            sender.send_some()
    assert (sender.counts()["rejected_batches"], len(mock.of("temp"))) == (1, 140)
    assert "value=199.0" in mock.of("temp")[-1]
    (aside,) = (tmp_path / "export-rejected").iterdir()
    assert aside.read_text().count("tag=temp") == 60
    mock.judge = lambda lines: 204
    drain(sender := exporter())
    assert (len(set(mock.of("temp"))), sender.waiting, aside.exists()) == (200, 0, False)


def test_what_a_server_failed_to_take_is_never_dropped_for_room(tmp_path, mock, exporter, monkeypatch):
    monkeypatch.setattr(f"{service.__name__}.refused.MOST_KEPT", 2)
    monkeypatch.setattr(f"{service.__name__}.exporter._RESEND_EVERY", 0)
    fill(tmp_path, range(200), temp=float)
    mock.judge, sender = lambda lines: 500 if len(lines) > 1 else 204, exporter()
    for _ in range(25):
        with contextlib.suppress(Undelivered):
            sender.send_some()
    assert sender.waiting == 2
    mock.judge = lambda lines: 204
    drain(sender)
    assert (len(mock.of("temp")), sender.waiting) == (200, 0)


def run_service(sender, until):
    """Returns the texts that the alarm was given, and the health at the end."""
    texts = []
    station = SimpleNamespace(frame=SimpleNamespace(stamp=0.0), set_alarm=lambda name, text: texts.append(text))
    running = service._Service(station, sender, 0.01, 0.05)

    async def run():
        jobs = asyncio.gather(running.send(thread), running.watch())
        await asyncio.to_thread(wait_until, lambda: until(texts))
        jobs.cancel()
        await asyncio.wait([jobs])

    with ThreadPoolExecutor(1) as thread:
        asyncio.run(run())
    return texts, running.health()


def test_refused_batches_are_an_alarm_until_they_are_taken(tmp_path, mock, exporter):
    fill(tmp_path, range(100), temp=float)
    mock.judge = lambda lines: 422 if len(lines) > 1 else 204
    texts, health = run_service(exporter(), any)
    assert "answers 422" in texts[-1]
    assert (health["ok"], health["waiting_batches"]) == (False, 2)
    mock.judge = lambda lines: 204
    texts, health = run_service(exporter(), lambda texts: texts[-1:] == [None])
    assert (health["ok"], len(mock.of("temp"))) == (True, 100)


@pytest.mark.parametrize(("status", "header"), [(429, "60"), (503, "a date")])
def test_retry_after_is_heeded_and_the_alarm_does_not_wait_for_it(
    tmp_path, mock, exporter, monkeypatch, status, header
):
    monkeypatch.setattr(service, "_FIRST_PAUSE", 0.001)
    fill(tmp_path, range(10))
    mock.judge = lambda lines: status
    mock.headers = {"Retry-After": header if header.isdigit() else formatdate(time.time() + 600, usegmt=True)}
    texts, _ = run_service(exporter(), any)
    assert (len(mock.requests), f"answers {status}" in texts[-1]) == (1, True)


@pytest.mark.parametrize("ending", ["/", "/api/v2", "/api/v2/", "/api/v2/write"])
def test_the_route_is_never_doubled(ending):
    assert make_plant(f"export: {{url: 'http://historian/a{ending}'}}").settings.export.url == "http://historian/a"


@pytest.mark.parametrize("status", [200, 202, 302, 400, 401, 404, 429, 500, 503])
def test_a_server_that_takes_nothing_costs_no_sample_even_across_a_restart(tmp_path, mock, exporter, status):
    fill(tmp_path, range(200), temp=float)
    sender = exporter()
    assert sender.send_some()
    mock.judge = lambda lines: status
    for _ in range(7):
        with pytest.raises(Undelivered, match="INFLUX_TOKEN" if status == 401 else str(status)):
            sender.send_some()
    assert sender.reached == MIDNIGHT + 60
    mock.judge = lambda lines: 204
    assert drain(exporter()) == {"sent_points": 600, "rejected_batches": 0, "lost_scans": 0}
    assert len(mock.of("temp")) == len(set(mock.of("temp"))) == 200


def test_a_batch_that_is_too_large_is_split(tmp_path, mock, exporter):
    fill(tmp_path, range(50), temp=float)
    mock.judge = lambda lines: 413 if len(lines) > 40 else 204
    assert (drain(exporter())["rejected_batches"], len(mock.lines)) == (0, 150)


def test_unchanged_values_can_be_sent_seldom(tmp_path, mock, exporter):
    fill(tmp_path, range(200), temp=float, running=lambda t: t == 77)
    drain(exporter("unchanged_every: 100s"))
    assert [int(line[-12:-9]) - 200 for line in mock.of("running")] == [0, 77, 78, 100]
    assert len(mock.of("temp")) == 200


def test_what_was_deleted_before_it_was_sent_is_counted(tmp_path, mock, exporter):
    fill(tmp_path, range(10))
    drain(exporter())
    fill(tmp_path, range(10, 2000), TAGS + "history: {keep: 10min}", first_number=11, batch=100)
    texts, health = run_service(exporter(), any)
    assert (health["lost_scans"], health["ok"], "before it could be exported" in texts[-1]) == (890, False, True)


def test_a_damaged_chunk_is_counted_and_later_ones_arrive(tmp_path, mock, exporter):
    fill(tmp_path, range(200), temp=float)
    with contextlib.closing(sqlite3.connect(tmp_path / "history.sqlite")) as database, database:
        database.execute("UPDATE samples SET content = zeroblob(9) WHERE id = 2 << 16")
    assert (drain(exporter())["lost_scans"], len(mock.of("temp"))) == (60, 140)


@pytest.mark.parametrize("url", ["historian:8086", "http://ann:pass@127.0.0.1", "http://127.0.0.1:port", "ftp://x"])
def test_an_unsound_address_is_a_mistake_in_the_plant_file(url):
    with pytest.raises(InputError, match="export > url: must") as mistake:
        make_plant(f"export: {{url: '{url}'}}")
    assert "pass@" not in str(mistake.value)


def test_every_sample_reaches_victoriametrics_through_an_outage_and_a_kill(tmp_path, plant_file):
    server, data = VictoriaMetrics(tmp_path / "victoria"), tmp_path / "data"
    plant = plant_file(f"""
        tasks: {{main: 50ms}}
        supervision: {{watchdog: 60s}}
        blocks: {{clock: {{type: totaliser, input: 1}}}}
        export: {{url: "{server.url}", site: North 1, interval: 200ms, alarm_after: 0s}}
    """)

    def export(live):
        return live.get("/api/health").get("export", {})

    with Live("demo", plant, "--data", data) as live:
        with server:
            wait_until(lambda: export(live).get("sent_points"))
        wait_until(lambda: "system.export" in live.alarms() and export(live)["lag"] > 2)
        assert "cannot be reached" in export(live)["error"]
        assert float(live.client.get("/metrics").text.split("\nheatloop_export_lag_seconds ")[1].split()[0]) > 2
        wait_until(lambda: len(read_tags(data, ["clock.out"])[0]) > 40)
        station = live.station()
        live.stop(lambda control: (station.kill(), control.kill()))
    with Live("demo", plant, "--data", data) as live:
        wait_until(lambda: export(live).get("error") and journal(data, subject="history"))
        with server:
            times, values = read_tags(data, ["clock.out"])
            stored = [
                (round(time * 1e6) // 1000, value) for time, value in zip(times, values["clock.out"], strict=True)
            ]
            good = {(time, round(value, 6)) for time, value in stored if not math.isnan(value)}
            gaps = {(time, 2) for time, value in stored if math.isnan(value)}
            assert len(good) > 30 and gaps

            def arrived(field):
                points = server.points(f'heatloop_{field}{{site="North 1",tag="clock.out"}}')
                return {(time, round(value, 6)) for time, value in points}

            wait_until(lambda: arrived("value") >= good and arrived("quality") >= gaps)
            wait_until(lambda: export(live)["ok"] and not live.alarms()["system.export"]["active"])
