import json
import signal
import socketserver
import subprocess
import threading
import time

import pytest

from heatloop.core.errors import InputError
from heatloop.core.tags import Tag
from heatloop.drivers.mqtt import inputs
from heatloop.drivers.mqtt.payloads import Payload
from heatloop.drivers.mqtt.settings import MqttPoint
from heatloop.runtime.testing.rig.bench import Bench, LinkFault
from heatloop.runtime.testing.rig.serving import Ports, devices_served
from support import free_port, make_plant, outside_program, wait_until
from support.broker import Mosquitto, self_signed, watcher
from support.field import Driven, in_thread
from support.history import command


def plant(port, keys="timeout: 10s"):
    return f"""
        devices:
          d: {{driver: mqtt, host: 127.0.0.1, port: {port}, poll: 50ms, {keys}}}
        tags:
          room: {{unit: degC, input: {{device: d, topic: school/room, path: temperature, availability: school/up}}}}
          brief: {{input: {{device: d, topic: brief, stale_after: 2s}}}}
          dated: {{input: {{device: d, topic: dated, path: a.0, time_path: at, stale_after: 10min}}}}
          door: {{input: {{device: d, topic: door, words: [shut, open], accept_retained: true}}}}
          valve: {{safe: 0, output: {{device: d, topic: set/valve, scale: 0.1}}}}
          fan: {{safe: false, output: {{device: d, topic: set/fan, path: state, words: ["OFF", "ON"]}}}}
          speed: {{initial: 0, output: {{device: d, topic: set/fan, path: motor.speed}}}}
    """


@pytest.mark.parametrize(
    ("payload", "kind", "keys", "expected"),
    [
        (b"\xef\xbb\xbf 21.5\r\n", "number", {}, 21.5),
        (b'"215"', "number", {"scale": 0.1}, 21.5),
        (b'{"a.b": {"c": [1, "2e1"]}}', "number", {"path": "a.b.c.1"}, 20),
        (b"ON", "boolean", {}, True),
        (b'{"on": 0}', "boolean", {"path": "on"}, False),
        (b"heat", "label", {}, "heat"),
        *[(text, "number", {}, None) for text in (b"", b"21,5", b"21.5 C", b"1_0", b"inf", b"1e999", b"\xff", b"true")],
        ("٢١".encode(), "number", {}, None),
        (b"2", "boolean", {}, None),
        (b"unavailable", "label", {}, None),
        *[
            (text, "number", {"path": "t"}, None)
            for text in (b'{"t": 21', b'{"t": NaN}', b'{"t": null}', b'{"t": true}', b'{"t": [1]}', b"21", b"{}")
        ],
        pytest.param(b"[" * 100_000, "number", {"path": "t"}, None, id="deep"),
        pytest.param(b'{"t": 21}' + b" " * 300_000, "number", {"path": "t"}, None, id="large"),
    ],
)
def test_payloads(payload, kind, keys, expected):
    try:
        value = Payload(payload).value(MqttPoint(device="d", topic="t", **keys), Tag("x", kind))
    except InputError:
        value = None
    assert (value, type(value) is bool) == (expected, type(expected) is bool)


def test_only_a_message_of_known_age_is_a_reading(tmp_path, monkeypatch):
    monkeypatch.setattr(inputs, "PASSING_FAULT", 0.5)
    with Mosquitto(tmp_path) as broker, watcher(broker.port, "none") as other:
        other.send("school/room", '{"temperature": 12}', retain=True)
        other.send("dated", json.dumps({"a": [7], "at": time.time() * 1000 - 60_000}), retain=True)
        other.send("door", "open", retain=True)
        with Driven(plant(broker.port)) as field:
            wait_until(lambda: (field["dated"], field["door"]) == (7, True))
            assert field["room"] is None
            other.send("dated", '{"a": [8], "at": "2020-01-01T00:00:00Z"}')
            other.send("brief", "5")
            wait_until(lambda: field["brief"] == 5)
            wait_until(lambda: field["brief"] is None)
            assert field.health()["unreadable"] == {
                "brief": "no new reading for 2s",
                "dated": "no new reading for 10min",
            }
            for topic, ending in [("school/room", "{"), ("school/room", " " * 10**6), ("school/up", "offline")]:
                other.send("school/room", '{"temperature": 21.5}')
                wait_until(lambda: field["room"] == 21.5 and not field.uncertain)
                other.send(topic, ending)
                wait_until(lambda: field["room"] is None)
            for count in range(3000):
                other.publish("school/room", f'{{"temperature": {count}}}')
            wait_until(lambda: field["room"] == 2999)
            assert not field.health()["failures"]


def test_outputs_are_sent_again_after_a_restart_and_left_safe(tmp_path):
    states = {"set/valve": b"405", "set/fan": b'{"state": "ON", "motor": {"speed": 2.5}}', "me": b"online"}
    with Mosquitto(tmp_path) as broker:
        with Driven(plant(broker.port, "timeout: 400ms, status_topic: me")) as field:
            field.write(valve=40.5, fan=True, speed=2.5)
            with watcher(broker.port) as other:
                wait_until(lambda: dict(other.heard) == states)
                other.send("school/room", '{"temperature": 21.5}')
                wait_until(lambda: field["room"] == 21.5)
            broker.process.send_signal(signal.SIGSTOP)
            wait_until(lambda: field["room"] is None)
            broker.__exit__()
            broker.__enter__()
            with watcher(broker.port) as other:
                wait_until(lambda: dict(other.heard) == states and field["room"] == 21.5)
        with watcher(broker.port) as other:
            safe = {"set/valve": b"0", "set/fan": states["set/fan"].replace(b"ON", b"OFF"), "me": b"offline"}
            wait_until(lambda: dict(other.heard) == safe)


def test_tls_passwords_and_rights(tmp_path, monkeypatch):
    (theirs, key), (ours, our_key) = self_signed(tmp_path, "broker"), self_signed(tmp_path, "heatloop")
    subprocess.run([outside_program("mosquitto_passwd"), "-b", "-c", tmp_path / "users", "plant", "right"], check=True)
    (tmp_path / "rights").write_text("user plant\ntopic readwrite set/valve\n")
    settings = [f"certfile {theirs}", f"keyfile {key}", f"cafile {ours}", "require_certificate true"]
    settings += [f"password_file {tmp_path / 'users'}", f"acl_file {tmp_path / 'rights'}"]
    login = f"timeout: 10s, user: plant, password: {{env: SECRET}}, certificate: {ours}, private_key: {our_key}"
    with Mosquitto(tmp_path, *settings) as broker:
        for password, text, cause in [
            ("wrong", plant(broker.port, f"{login}, trust: {theirs}"), "not authorized"),
            ("right", plant(broker.port, f"{login}, trust: {ours}"), "its certificate is not trusted"),
            ("right", plant(broker.port, f"{login}, trust: {theirs}").replace("127.0.0.1", "localhost"), "mismatch"),
            ("right", plant(broker.port), "it may want TLS"),
        ]:
            monkeypatch.setenv("SECRET", password)
            with Driven(text.partition("valve:")[0]) as field:
                assert cause in wait_until(lambda: field.health()["failures"] and field.health()["error"])
        with Driven(plant(broker.port, f"{login}, trust: {theirs}").replace("safe: false", "initial: false")) as field:
            field.write(valve=1.0, fan=True)
            assert wait_until(lambda: field.health()["refused"]) == {"fan": "the broker says: not authorized"}
            assert field.health()["writes"] == 1


@pytest.mark.parametrize("answer", [b"HTTP/1.1 400 Bad Request\r\n\r\n", b"\x20\x03\0\0\0\x30\x03\xff\xffx"])
def test_what_is_no_broker_is_lost(answer, caplog):
    class Server(socketserver.TCPServer):
        def finish_request(self, connection, _):
            connection.recv(1000)
            connection.sendall(answer)

    with Server(("127.0.0.1", 0), None) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        with Driven(plant(server.server_address[1]).partition("valve:")[0]) as field:
            wait_until(lambda: field.health()["failures"])
            assert (field["room"], "Traceback" in caplog.text) == (None, False)
        server.shutdown()


def test_what_is_listed_can_be_pasted(tmp_path):
    with Mosquitto(tmp_path) as broker, watcher(broker.port, "none") as other:
        messages = {"z2m/Küche: 1": '{"t": 21.5, "on": true, "n": {"mode": "heat"}}', "1": "7", "photo": b"\xff\xd8"}
        for topic, payload in messages.items():
            other.send(topic, payload, retain=True)
        listed = command("browse-mqtt", f"127.0.0.1:{broker.port}", "--for", "0s", "--timeout", "30s")
        assert "photo holds no plain or JSON value" in listed
        with Driven(listed) as field:
            field.polls(0, "broker")
            for topic, payload in messages.items():
                other.send(topic, payload)
            names = ["z2m.küche_1.t", "z2m.küche_1.on", "z2m.küche_1.n.mode", "1"]
            wait_until(lambda: [field[f"broker.{name}"] for name in names] == [21.5, True, "heat", 7])


def test_the_rig_is_a_broker_with_senders_and_receivers(tmp_path, monkeypatch):
    monkeypatch.setenv("SECRET", "right")
    command("certificate", tmp_path / "rig", "--host", "127.0.0.1")
    keys = f"timeout: 10s, trust: {tmp_path / 'rig.der'}, user: plant, password: {{env: SECRET}}"
    loaded, values = make_plant(plant(free_port(), keys)), {"room": 19.5, "dated": 3.0, "door": True}
    bench, ports = Bench(loaded, values), Ports(certificate=tmp_path / "rig.der", private_key=tmp_path / "rig.key")
    with in_thread(lambda: devices_served(bench, ports)), Driven(loaded) as field:
        field.write(valve=40.5, fan=True, speed=2.0)
        wait_until(lambda: {name: field[name] for name in values} == values)
        wait_until(lambda: [bench.values[slot] for slot in loaded.outputs] == [40.5, True, 2])
        bench.set("room", None)
        wait_until(lambda: field["room"] is None)
        bench.set_fault("d", LinkFault(fault="disconnect"))
        wait_until(lambda: field["door"] is None)
        bench.set_fault("d", LinkFault())
        wait_until(lambda: field["door"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("topic: brief", "topic: school/+", "cannot hold \\+ or #"),
        ("host: 127.0.0.1", "host: 192.0.2.1, user: a, password: {env: A}", "exposes its password"),
        ("poll: 50ms", "user: a, password: secret", "never written in the plant file"),
        ("scale: 0.1", "stale_after: 1h", "is for an input"),
    ],
)
def test_mistakes_are_named(old, new, message):
    with pytest.raises(InputError, match=message):
        make_plant(plant(1883).replace(old, new))
