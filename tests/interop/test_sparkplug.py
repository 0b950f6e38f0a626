"""The edge node on mosquitto, with its payloads read and written by npm's sparkplug-payload."""

import asyncio
import contextlib
import json
import time

import pytest

from heatloop.core.frames import Frame
from heatloop.runtime.station.scada.sparkplug import EdgeNode
from support import make_plant, wait_until
from support.broker import Mosquitto, watcher
from support.field import in_thread
from support.live import Live

PLANT = """
    tasks: {main: 50ms}
    servers:
      sparkplug: {host: 127.0.0.1, port: PORT, group: site, update: 1ms, timeout: 10s, KEYS}
    tags:
      temp: {unit: degC, range: [-50, 120], initial: 20, write: operator}
      run: {initial: true, write: engineer}
      mode: {labels: [auto, hand], initial: auto, write: operator}
"""
COMMANDS = "spBv1.0/site/NCMD/test"


@pytest.fixture(scope="module")
def codec(node):
    with node("sparkplug.js") as (process, line):
        yield lambda text: print(text, file=process.stdin, flush=True) or line("=")


class Host:
    """A host application, on a broker of its own."""

    def __init__(self, client, codec, port):
        self.client, self._codec, self.port, self._taken = client, codec, port, 0

    def plant(self, keys):
        return PLANT.replace("PORT", str(self.port)).replace("KEYS", keys)

    def command(self, name, kind, value, retain=False):
        metrics = [{"name": name, "type": kind, "value": value}]
        self.client.send(COMMANDS, bytes.fromhex(self._codec(json.dumps({"metrics": metrics}))), retain)

    def next(self, kind):
        """The next such message: its sequence number, and its metrics by name."""
        while True:
            wait_until(lambda: len(self.client.heard) > self._taken)
            (topic, payload), self._taken = self.client.heard[self._taken], self._taken + 1
            if topic == f"spBv1.0/site/{kind}/test":
                decoded = json.loads(self._codec(payload.hex()))
                assert all(abs(each["timestamp"] / 1000 - time.time()) < 600 for each in [decoded, *decoded["metrics"]])
                return decoded.get("seq"), {each["name"]: each for each in decoded["metrics"]}


@pytest.fixture
def host(tmp_path, codec):
    with Mosquitto(tmp_path) as broker, watcher(broker.port) as client:
        yield Host(client, codec, broker.port)


class StandIn:
    """In the station's place."""

    stale = False

    def __init__(self, text):
        self.plant, self.notes = make_plant(text), []
        self.note = self.notes.append
        self.show(20.0)

    def show(self, temp, uncertain=()):
        values = [temp if tag.name == "temp" else tag.initial for tag in self.plant.tags]
        self.frame = Frame(0.0, time.time(), tuple(values), frozenset(self.plant.slots[name] for name in uncertain))

    def current(self):
        return self.frame

    @contextlib.asynccontextmanager
    async def serving(self):
        task = asyncio.create_task(EdgeNode(self, self.plant.settings.servers.sparkplug).serve(lambda clients: None))
        try:
            yield
        finally:
            task.cancel()
            await asyncio.wait([task])


def state(metric):
    return metric["value"], metric["properties"]["Quality"]["value"]


def test_births_deaths_sequence_numbers_and_quality(host):
    station = StandIn(host.plant("primary_host: scada"))

    def host_is(online, at):
        host.client.send("spBv1.0/STATE/scada", json.dumps({"online": online, "timestamp": at}), retain=True)

    with in_thread(station.serving):
        host_is(True, 5)
        sequence, born = host.next("NBIRTH")
        assert (sequence, born["bdSeq"]["value"], born["Node Control/Rebirth"]["value"]) == (0, 0, False)
        assert [(born[name]["type"], *state(born[name])) for name in ("temp", "run", "mode")] == [
            ("Double", 20, 192),
            ("Boolean", True, 192),
            ("String", "auto", 192),
        ]
        assert [born["temp"]["properties"][key]["value"] for key in ("engUnit", "engLow")] == ["degC", -50]
        steps = [(None, (), 0), (21.0, ["temp"], 500), *((float(count), (), 192) for count in range(256))]
        for count, (value, doubted, quality) in enumerate(steps, 1):
            station.show(value, doubted)
            sequence, changed = host.next("NDATA")
            assert (sequence, list(changed), state(changed["temp"])) == (count % 256, ["temp"], (value, quality))

        host.command("temp", "Double", 50)
        host.client.send(COMMANDS, b"\x12\xff")
        wait_until(lambda: len(station.notes) == 2)
        assert {note.text for note in station.notes} == {
            "write: the edge node is read-only",
            "write: it is not a Sparkplug B payload",
        }
        host_is(False, 4)  # a late will from an earlier session
        host.command("Node Control/Rebirth", "Boolean", True)
        sequence, born = host.next("NBIRTH")
        assert (sequence, born["bdSeq"]["value"]) == (0, 0)
        host_is(False, 5)
        assert host.next("NDEATH")[1]["bdSeq"]["value"] == 0
        host_is(True, 6)
        assert host.next("NBIRTH")[1]["bdSeq"]["value"] == 1
    sequence, died = host.next("NDEATH")
    assert (sequence, died["bdSeq"]["value"]) == (None, 1)


def test_a_live_plant_obeys_its_role_and_no_retained_command(host, plant_file, tmp_path):
    host.command("temp", "Double", 90, retain=True)
    with Live("run", plant_file(host.plant("write: operator")), "--data", tmp_path / "data") as live:
        assert state(host.next("NBIRTH")[1]["temp"]) == (20, 192)
        host.command("temp", "Double", 91, retain=True)
        host.command("run", "Boolean", False)
        host.command("temp", "Float", 500)
        host.command("temp", "Int16", -5)
        host.command("mode", "String", "hand")
        wait_until(lambda: (live.value("temp"), live.value("mode")) == (-5, "hand"))
        entries = [entry for entry in live.get("/api/journal", kind="command") if entry["who"] == "sparkplug"]
        assert sorted((entry["subject"], entry["action"]) for entry in entries) == [
            *[("NCMD", "refused")] * 2,
            ("mode", "write"),
            ("run", "refused"),
            ("temp", "refused"),
            ("temp", "write"),
        ]
        assert live.get("/api/health")["sparkplug_server"]["ok"]
        live.station().kill()
        assert host.next("NDEATH")[1]["bdSeq"]["value"] == 0  # the will
