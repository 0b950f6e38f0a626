"""mbpoll and node-opcua's client against the servers of a running plant."""

import json
import os
import re
import socket
import subprocess

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from heatloop.drivers.opcua.certificates import make_certificate
from support import free_port, outside_program, plant_text, wait_until
from support.history import command
from support.live import Live

PLANT = """
tasks: {main: 100ms}
supervision: {watchdog: 30s}
devices: {d: {driver: modbus-tcp, host: 127.0.0.1, port: %d}}
tags:
  tank.setpoint: {unit: degC, initial: 60, range: [20, 90], write: operator}
  tank.gain: {initial: 2, write: engineer}
  tank.enable: {initial: false, write: operator}
  tank.temp: {unit: degC, input: {device: d, reference: 40001}}
servers:
"""
LOGIN = "users: {scada: {password: {env: SCADA}, write: operator}, guest: {password: {file: guest.txt}}}"


def mbpoll(port, *words, write=()):
    line = [outside_program("mbpoll"), "-1", "-0", "-B", "-o", "10", "-p", port, *words, "127.0.0.1", *write]

    def ask():  # a station that a busy machine has held up refuses with exception 4, until it has caught up
        result = subprocess.run(list(map(str, line)), capture_output=True, text=True, timeout=60)
        return "server failure" not in result.stderr and result

    result = wait_until(ask)
    return re.findall(r"^\[\d+\]:\s+(\S+)", result.stdout, re.MULTILINE) if result.returncode == 0 else result.stderr


@pytest.fixture(scope="module")
def visit(node, tmp_path_factory):
    with node("client.js", tmp_path_factory.mktemp("pki")) as (process, await_line):

        def ask(port, job):
            print(json.dumps({"url": f"opc.tcp://127.0.0.1:{port}"} | job), file=process.stdin)
            return "BadNoCommunication" not in (line := await_line("result ")) and json.loads(line)

        yield lambda port, **job: wait_until(lambda: ask(port, job))


def identity(folder, name):
    certificate, key = make_certificate(name, f"urn:{name}", ["127.0.0.1"], 2)
    (folder / f"{name}.pem").write_bytes(x509.load_der_x509_certificate(certificate).public_bytes(Encoding.PEM))
    (folder / f"{name}.key").write_bytes(key)
    return {"certificate": str(folder / f"{name}.pem"), "key": str(folder / f"{name}.key"), "uri": f"urn:{name}"}


def listening(live):
    health = live.get("/api/health")
    return all(health.get(f"{name}_server", {}).get("listening") for name in ("modbus", "opcua"))


def test_reads_writes_security_and_a_restart(visit, tmp_path):
    modbus, opcua, file = free_port(), free_port(), tmp_path / "plant.yaml"
    start = plant_text(PLANT % free_port())
    file.write_text(f"{start}  modbus: {{port: {modbus}, write: operator}}\n  opcua: {{port: {opcua}}}\n")
    assert "holding,0,400001,float32,ABCD,1.0,0.0,tank.setpoint" in command("registers", file, "--format", "csv")
    with Live("run", file, "--data", tmp_path / "data") as live:
        wait_until(lambda: listening(live), 120)
        wait_until(lambda: "system.device.d" in live.alarms())
        wait_until(lambda: mbpoll(modbus, "-t", "4:float", "-r", 0, "-c", 2) == ["60", "2"])
        assert mbpoll(modbus, "-t", "3:float", "-r", 0) == ["nan"]
        assert mbpoll(modbus, "-t", "4:float", "-r", 0, write=[71.3]) == []
        assert mbpoll(modbus, "-t", "0", "-r", 0, write=[1]) == []
        assert "Illegal data value" in mbpoll(modbus, "-t", "4:float", "-r", 0, write=[95])
        assert "Illegal data address" in mbpoll(modbus, "-t", "4:float", "-r", 2, write=[3])  # an engineer's
        assert "Illegal data address" in mbpoll(modbus, "-t", "4", "-r", 0, write=[17000])  # half a value
        assert "Illegal data address" in mbpoll(modbus, "-t", "4", "-r", 900)
        with socket.create_connection(("127.0.0.1", modbus)) as stray:
            stray.sendall(b"GET / HTTP/1.1\r\n\r\n")
            assert stray.recv(1) == b""
        wait_until(lambda: (live.value("tank.setpoint"), live.value("tank.enable")) == (71.3, True))

        wait_until(lambda: visit(opcua, read=["tank.enable"])["read"]["tank.enable"]["value"])
        found = visit(opcua, read=["tank.setpoint", "tank.temp"], write={"tank.setpoint": 50})
        assert found["written"] == {"tank.setpoint": "BadNotWritable"}
        assert found["read"]["tank.setpoint"] == {"value": 71.3, "status": "Good", "unit": "degC", "range": [20, 90]}
        assert found["read"]["tank.temp"] == {"value": None, "status": "Bad", "unit": "degC"}
        assert "refused" in visit(opcua, user="admin", password="made up")

    _, trusted, stranger = (identity(tmp_path, name) for name in ("server", "scada", "stranger"))
    (tmp_path / "guest.txt").write_text("be my guest\r\n")
    secure = "security: basic256sha256, certificate: server.pem, private_key: server.key, trust: scada.pem"
    file.write_text(f"{start}  modbus: {{port: {modbus}}}\n  opcua: {{port: {opcua}, {secure}, {LOGIN}}}\n")
    login = {"user": "scada", "password": "open sesame"}
    with Live("run", file, "--data", tmp_path / "data", env=os.environ | {"SCADA": "open sesame"}) as live:
        wait_until(lambda: listening(live), 120)
        assert wait_until(lambda: set(mbpoll(modbus, "-t", "4:float", "-r", 0)) - {"nan"}) == {"71.3"}
        assert "Illegal function" in mbpoll(modbus, "-t", "4:float", "-r", 0, write=[50])
        writes = {"tank.setpoint": 95, "tank.enable": False, "tank.gain": 5}
        found = visit(opcua, **trusted, **login, write=writes, read=["tank.setpoint", "tank.enable"])
        assert list(found["written"].values()) == ["BadOutOfRange", "Good", "BadNotWritable"]
        assert [reading["value"] for reading in found["read"].values()] == [71.3, False]
        found = visit(opcua, **trusted, user="guest", password="be my guest", write={"tank.setpoint": 50})
        assert found["written"] == {"tank.setpoint": "BadUserAccessDenied"}
        assert "BadCertificateUntrusted" in visit(opcua, **stranger, **login)["refused"]
        assert "BadUserAccessDenied" in visit(opcua, **trusted, user="admin", password="made up")["refused"]
        assert "refused" in visit(opcua, **trusted)
        assert "refused" in visit(opcua, **login)
        journal = live.client.get("/api/journal").text
        assert "modbus 127.0.0.1:" in journal
        assert "opcua scada@127.0.0.1:" in journal
        assert "sesame" not in live.log + journal
