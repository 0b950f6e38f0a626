"""A small MQTT 3.1.1 broker, so that the rig needs no other. It keeps no sessions, and delivers at most once."""

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field

from paho.mqtt.client import topic_matches_sub

from ....drivers.mqtt.session import LARGEST_PACKET
from .bench import LinkFault

_CONNECT, _PUBLISH, _RELEASE, _SUBSCRIBE, _UNSUBSCRIBE, _PING, _DISCONNECT = 1, 3, 6, 8, 10, 12, 14
_WRONG_VERSION, _NOT_AUTHORISED = 1, 5
_MOST_RETAINED, _MOST_UNSENT = 20_000, 16 << 20  # topics; bytes for one client


class _Packet:
    def __init__(self, data: bytes) -> None:
        self.rest = data

    def take(self, count: int) -> bytes:
        if count > len(self.rest):
            raise ValueError("cut short")
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def sized(self) -> bytes:
        return self.take(int.from_bytes(self.take(2)))


@dataclass(eq=False)
class _Client:
    writer: asyncio.StreamWriter
    admitted: bool = False
    name: bytes = b""
    topics: set[str] = field(default_factory=set)
    patterns: set[str] = field(default_factory=set)
    will: tuple[str, bytes, bool] | None = None


class Broker:
    def __init__(
        self, admits: Callable[[str, str], bool], fault: Callable[[], LinkFault], hears: Callable[[str, bytes], None]
    ) -> None:
        self._admits, self._fault, self._hears = admits, fault, hears
        self._clients: set[_Client] = set()
        self._retained: dict[str, bytes] = {}
        self._serving: set[asyncio.Task[None]] = set()
        #: Counts the subscriptions, for a publisher that would rather not leave a newcomer waiting.
        self.subscriptions = 0

    def join(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._serving.add(task := asyncio.create_task(self._serve(reader, _Client(writer))))
        task.add_done_callback(self._serving.discard)
        task.add_done_callback(lambda _: writer.transport.abort())

    async def close(self) -> None:
        for task in self._serving:
            task.cancel()
        await asyncio.gather(*self._serving, return_exceptions=True)

    def publish(self, topic: str, payload: bytes, retain: bool = False) -> None:
        if retain:
            self._retained.pop(topic, None)
            if payload and len(self._retained) < _MOST_RETAINED:
                self._retained[topic] = payload
        for client in self._clients:
            if topic in client.topics or any(topic_matches_sub(pattern, topic) for pattern in client.patterns):
                self._deliver(client, topic, payload, False)

    def _deliver(self, client: _Client, topic: str, payload: bytes, retained: bool) -> None:
        name = topic.encode()
        self._send(client, _PUBLISH << 4 | retained, len(name).to_bytes(2) + name + payload)

    def _send(self, client: _Client, first: int, content: bytes) -> None:
        head, length, transport = bytearray([first]), len(content), client.writer.transport
        while length > 0x7F:
            head.append(length & 0x7F | 0x80)
            length >>= 7

        def send() -> None:
            if transport.get_write_buffer_size() > _MOST_UNSENT:
                transport.abort()
            elif not transport.is_closing():
                transport.write(bytes([*head, length]) + content)

        if (link := self._fault()).fault == "delay":
            asyncio.get_running_loop().call_later(link.delay, send)
        elif link.fault not in ("silence", "disconnect"):
            send()

    async def _serve(self, reader: asyncio.StreamReader, client: _Client) -> None:
        self._clients.add(client)
        try:
            with contextlib.suppress(OSError, EOFError, ValueError):
                while True:
                    first, length = (await reader.readexactly(1))[0], 0
                    for shift in range(0, 28, 7):
                        length |= ((byte := (await reader.readexactly(1))[0]) & 0x7F) << shift
                        if byte < 0x80:
                            break
                    if length > LARGEST_PACKET or self._fault().fault == "disconnect":
                        return
                    packet = _Packet(await reader.readexactly(length))
                    if self._fault().fault != "silence" and not self._handle(client, first, packet):
                        return
        finally:
            self._clients.discard(client)
            if client.will:
                self.publish(*client.will)

    def _handle(self, client: _Client, first: int, packet: _Packet) -> bool:
        """Returns whether the connection stays."""
        kind = first >> 4
        if not client.admitted:
            return kind == _CONNECT and self._admit(client, packet)
        if kind == _PUBLISH:
            topic, quality = packet.sized().decode(), first >> 1 & 3
            number = packet.take(2 * bool(quality))
            if self._fault().fault not in ("exception", "refuse-writes"):
                self._hears(topic, packet.rest)
                self.publish(topic, packet.rest, bool(first & 1))
            elif quality:
                return False  # in this version a broker has no other way to refuse
            if quality:
                self._send(client, 0x40 if quality == 1 else 0x50, number)
        elif kind in (_SUBSCRIBE, _UNSUBSCRIBE):
            self._subscribe(client, packet, kind == _SUBSCRIBE)
        elif kind in (_RELEASE, _PING):
            self._send(client, kind + 1 << 4, packet.rest)
        elif kind == _DISCONNECT:
            client.will = None
        return kind != _DISCONNECT

    def _admit(self, client: _Client, packet: _Packet) -> bool:
        _, (version, flags), _ = packet.sized(), packet.take(2), packet.take(2)
        if version not in (3, 4):
            self._send(client, 0x20, bytes([0, _WRONG_VERSION]))
            return self._fault().fault == "delay"  # so that the answer still gets there
        client.name = packet.sized()
        will = (packet.sized().decode(), packet.sized(), bool(flags & 0x20)) if flags & 0x04 else None
        user, password = (packet.sized().decode() if flags & bit else "" for bit in (0x80, 0x40))
        client.admitted = self._admits(user, password)
        self._send(client, 0x20, bytes([0, 0 if client.admitted else _NOT_AUTHORISED]))
        if client.admitted:
            client.will = will
            for other in self._clients - {client}:
                if other.name == client.name != b"":
                    other.writer.transport.abort()
        return client.admitted

    def _subscribe(self, client: _Client, packet: _Packet, adding: bool) -> None:
        number, wanted = packet.take(2), []
        while packet.rest:
            wanted.append(each := packet.sized().decode())
            packet.take(adding)  # the quality of service that it would like
            held = client.patterns if set(each) & {"+", "#"} else client.topics
            (held.add if adding else held.discard)(each)
        self._send(client, 0x90 if adding else 0xB0, number + bytes(len(wanted) * adding))
        if adding:
            self.subscriptions += 1
            for topic, payload in self._retained.items():
                if any(topic_matches_sub(each, topic) for each in wanted):
                    self._deliver(client, topic, payload, True)
