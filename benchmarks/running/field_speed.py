"""`heatloop run` on many Modbus and OPC UA tags, whose devices are served by other processes."""

import asyncio
import contextlib
import multiprocessing
import tempfile
import time
from pathlib import Path

import psutil
from pymodbus.client import ModbusTcpClient

from figures import Figure, cpu_seconds
from heatloop.core.tags import Tag
from heatloop.drivers.opcua.server import Access, TagServer, by_name
from support import HEAD, free_port, wait_until
from support.live import Live

DEVICES, TAGS_EACH, NODES, PERIOD, WINDOW = 20, 250, 2000, 0.1, 15.0
START = HEAD + "tasks: {main: 100ms}\n"


def measure():
    with tempfile.TemporaryDirectory() as folder:
        yield from modbus(Path(folder))
        yield from opcua(Path(folder))


def modbus(folder):
    ports = set()
    while len(ports) < DEVICES:
        ports.add(free_port())
    lines = ["templates:", "  device:", f"    each: {[{'port': port} for port in ports]}", "    devices:"]
    lines += ["      d$port: {driver: modbus-tcp, host: 127.0.0.1, port: $port, poll: 100ms}", "    tags:"]
    lines += [
        f"      d$port.t{n}: {{input: {{device: d$port, table: holding, address: {2 * n}, type: float32}}}}"
        for n in range(TAGS_EACH)
    ]
    (file := folder / "modbus.yaml").write_text(START + "\n".join(lines))
    with Live("rig", file):
        with ModbusTcpClient("127.0.0.1", port=min(ports)) as client:

            def read_all():
                for _ in range(DEVICES * TAGS_EACH // 50):
                    registers = client.read_holding_registers(0, count=100).registers
                    client.convert_from_registers(registers, client.DATATYPE.FLOAT32)

            bare = cpu_seconds(read_all, 5) / PERIOD
        with Live("run", file, "--data", folder / "modbus") as live:
            yield from watch(live, "5,000 Modbus tags", bare, "a bare pymodbus loop that only reads them")


def serve_changing(port, ready):
    async def serve():
        tags = [(n, Tag(f"g{n // 50}.t{n % 50}")) for n in range(NODES)]
        server = TagServer("benchmark", by_name(tags, "urn:benchmark", ()), Access(), None)
        await server.build()
        await server.listen("127.0.0.1", port)
        ready.set()
        while True:
            await server.show([float(int(time.time()))] * NODES)
            await asyncio.sleep(1 - time.time() % 1)

    asyncio.run(serve())


def opcua(folder):
    port, context = free_port(), multiprocessing.get_context("spawn")
    lines = [f"devices: {{d: {{driver: opcua, url: 'opc.tcp://127.0.0.1:{port}', security: none}}}}", "templates:"]
    lines += ["  group:", f"    each: {[{'g': group} for group in range(NODES // 50)]}", "    tags:"]
    lines += [f"      g$g.t{n}: {{input: {{device: d, node: 'nsu=urn:benchmark;s=g$g.t{n}'}}}}" for n in range(50)]
    (file := folder / "opcua.yaml").write_text(START + "\n".join(lines))
    server = context.Process(target=serve_changing, args=(port, ready := context.Event()))
    with contextlib.ExitStack() as cleanup:
        server.start()
        cleanup.callback(server.kill)
        assert ready.wait(180)
        with Live("run", file, "--data", folder / "opcua") as live:
            yield from watch(live, "2,000 OPC UA tags", bare_decoding(), "asyncua only decoding as many values")
            values = [tag["value"] or 0 for name, tag in live.get("/api/tags").items() if name.startswith("g")]
            yield Figure("2,000 OPC UA tags, age of the values", time.time() - min(values), "s", at_most=3)


def bare_decoding():
    from asyncua import ua
    from asyncua.common.utils import Buffer
    from asyncua.ua.ua_binary import struct_from_binary, struct_to_binary

    items = [ua.MonitoredItemNotification(n, ua.DataValue(ua.Variant(1.0))) for n in range(NODES)]
    data = struct_to_binary(ua.DataChangeNotification(items))
    return cpu_seconds(lambda: struct_from_binary(ua.DataChangeNotification, Buffer(data)), 3)


def watch(live, title, bare, bare_name):
    wait_until(lambda: all(device["connected"] for device in live.get("/api/health")["devices"].values()))
    processes = psutil.Process(live.process.pid), live.station()

    def sample():
        health = live.get("/api/health")
        return time.monotonic(), [sum(process.cpu_times()[:2]) for process in processes], health

    time.sleep(3)
    begun, spent, before = sample()
    time.sleep(WINDOW)
    ended, total, after = sample()
    control, station = ((last - first) / (ended - begun) for first, last in zip(spent, total, strict=True))
    yield Figure(f"{title}, control process", control, "cores", bare, bare_name)
    yield Figure(f"{title}, both processes", control + station, "cores", at_most=1)
    scans = {key: after["scan"][key] - before["scan"][key] for key in ("scans", "skipped")}
    polls = [after["devices"][name]["polls"] - device["polls"] for name, device in before["devices"].items()]
    yield Figure(f"{title}, polls of the slowest device", min(polls) / (sum(scans.values()) * PERIOD), "a second")
    yield Figure(f"{title}, scans skipped", scans["skipped"], at_most=0)
    yield Figure(f"{title}, scan lateness, median", 1000 * after["scan"]["lateness"]["median"], "ms")
    yield Figure(f"{title}, scan lateness, 99th percentile", 1000 * after["scan"]["lateness"]["p99"], "ms")
