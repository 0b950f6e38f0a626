"""Devices to talk to, and the drivers without a scan."""

import asyncio
import contextlib
import socket
import socketserver
import struct
import subprocess
import threading

from heatloop.core.frames import Frame
from heatloop.runtime.field.devices import DeviceField
from heatloop.runtime.support.threads import LoopThread

from . import make_plant, outside_program, wait_until


def with_crc(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return frame + crc.to_bytes(2, "little")


class FakeDevice(socketserver.ThreadingTCPServer):
    """A Modbus device that shares no code with ours. Only the addresses in `words` and `bits` exist."""

    allow_reuse_address = daemon_threads = True

    def __init__(self, words=(), bits=(), port=0, rtu=False):
        super().__init__(("127.0.0.1", port), None)
        self.words, self.bits, self.rtu, self.port = dict(words), dict(bits), rtu, self.server_address[1]
        self.functions, self.silent, self.echoes = {1, 2, 3, 4, 5, 6, 15, 16}, set(), False
        self.requests, self.writes, self._sockets = [], [], []
        self.send = lambda connection, frame: connection.sendall(frame)
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
        self.hang_up()

    def hang_up(self):
        for connection in self._sockets:
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def finish_request(self, connection, _):
        self._sockets.append(connection)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with contextlib.suppress(OSError), connection.makefile("rb") as stream:
            while len(head := stream.read(8 if self.rtu else 6)) >= 6:
                if self.rtu:
                    body = (head + stream.read(head[6] + 1 if head[1] > 6 else 0))[:-2]
                else:
                    body = stream.read(head[5])
                self.requests.append(struct.unpack(">BBHH", body[:6]))
                if self.echoes:
                    connection.sendall(with_crc(body))
                if body[0] not in self.silent:
                    reply = body[:1] + self._answer(*self.requests[-1][1:], body)
                    self.send(connection, with_crc(reply) if self.rtu else head[:5] + bytes([len(reply)]) + reply)

    def _answer(self, function, address, count, body):
        table = self.bits if function in (1, 2, 5, 15) else self.words
        places = range(address, address + (1 if function in (5, 6) else count))
        if function not in self.functions or not all(place in table for place in places):
            return bytes([function | 0x80, 2 if function in self.functions else 1])
        if function <= 2:
            data = sum(table[place] << bit for bit, place in enumerate(places)).to_bytes((count + 7) // 8, "little")
        elif function <= 4:
            data = b"".join(table[place].to_bytes(2, "big") for place in places)
        else:
            if function == 15:
                values = [int.from_bytes(body[7:], "little") >> bit & 1 for bit in range(count)]
            else:
                values = struct.unpack(f">{count}H", body[7:]) if function == 16 else [count >> 15 * (function == 5)]
            table.update(zip(places, values, strict=True))
            self.writes.append((function, address, *values))
            return body[1:6]
        return bytes([function, len(data)]) + data


def modbus_plant(port, tags, rtu=False, units=None, **keys):
    keys = {"host": "127.0.0.1", "port": port, "poll": "20ms", "timeout": "30s"} | keys
    common = ", ".join(f"{key}: {value}" for key, value in keys.items())
    driver = "modbus-rtu-over-tcp" if rtu else "modbus-tcp"
    lines = [f"  {name}: {{driver: {driver}, unit: {unit}, {common}}}" for name, unit in (units or {"d": 1}).items()]
    return make_plant("\n".join(["devices:", *lines, "tags:", *(f"  {name}: {{{tag}}}" for name, tag in tags.items())]))


class Driven:
    """`with Driven(plant) as field:` runs the drivers. The test reads and writes in the scan's place."""

    def __init__(self, plant):
        self.plant = make_plant(plant) if isinstance(plant, str) else plant
        self.field = DeviceField(self.plant)
        self.values, self.uncertain = {}, set()
        self._outputs = dict.fromkeys(self.plant.outputs)

    def __enter__(self):
        asyncio.run(self.field.start())
        return self

    def __exit__(self, *_):
        asyncio.run(self.field.stop([self.plant.tags[slot].safe for slot in self.plant.outputs]))

    def __getitem__(self, name):
        samples = self.field.read(0.0)
        self.values.update(zip(samples.slots, samples.values, strict=True))
        self.uncertain = self.uncertain.difference(samples.slots) | samples.uncertain
        return self.values[self.plant.slots[name]]

    def write(self, **values):
        self._outputs.update({self.plant.slots[name]: value for name, value in values.items()})
        self.field.write(Frame(0.0, 0.0, (), outputs=tuple(self._outputs.values())))

    def health(self, device="d"):
        return self.field.health()[device]

    def polls(self, count=2, device="d"):
        """Wait for that many more."""
        goal = self.health(device)["polls"] + count
        wait_until(lambda: self.health(device)["polls"] >= goal)


@contextlib.contextmanager
def in_thread(make_context):
    """Holds an asynchronous context open on an event loop of its own."""
    entered = []

    async def hold():
        async with make_context() as value:
            entered.append(value)
            await asyncio.Future()

    thread = LoopThread("test", hold)
    try:
        yield wait_until(lambda: entered)[0]
    finally:
        asyncio.run(thread.stop(30))


@contextlib.contextmanager
def pty_pair(folder):
    ends = [folder / "a", folder / "b"]
    with subprocess.Popen([outside_program("socat"), *(f"pty,raw,echo=0,link={end}" for end in ends)]) as socat:
        try:
            wait_until(lambda: all(end.exists() for end in ends))
            yield ends
        finally:
            socat.terminate()
