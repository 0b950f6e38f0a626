"""Requests and their answers over UDP, straight to a device or through its router.

Replies are matched here and not by bacpypes3's application, which waits 12 s for a silent device, shares a port that
is taken without a word, and retries for ever one that it cannot bind.
"""

import asyncio
import contextlib
import random
import socket
from collections.abc import Callable
from typing import Any, NamedTuple

from bacpypes3.apdu import APDU, AbortPDU, ComplexAckPDU, ConfirmedRequestPDU, ErrorPDU, RejectPDU, SimpleAckPDU
from bacpypes3.apdu import UnconfirmedRequestPDU as Unconfirmed
from bacpypes3.errors import DecodingError
from bacpypes3.npdu import NPDU
from bacpypes3.pdu import PDU, Address

from ..failures import system_cause
from ..modbus.errors import NoAnswer
from . import codec
from .codec import Items, Malformed, Refusal
from .settings import BacnetDevice

LONGEST_MESSAGE = 1476  # bytes
_UNICAST = b"\x81\x0a"
_TAKES_1476_UNSEGMENTED = 0x05
_REJECTED_BY_ROUTER, _UNRECOGNIZED_SERVICE = 0x03, 9
Route = tuple[int, bytes] | None  # a network, and a station on it
Place = tuple[str, int]


class Packet(NamedTuple):
    source: Route
    destination: Route
    network_message: int | None
    content: bytes


def wrap(message: bytes, destination: Route = None, source: Route = None) -> bytes:
    expects_reply = message[0] >> 4 == ConfirmedRequestPDU.pduType
    header = bytes([1, 0x20 * bool(destination) | 0x08 * bool(source) | 0x04 * expects_reply])
    for network, station in filter(None, (destination, source)):
        header += network.to_bytes(2) + bytes([len(station)]) + station
    header += b"\xff" * bool(destination)  # the hop count
    return _UNICAST + (4 + len(header) + len(message)).to_bytes(2) + header + message


def unwrap(datagram: bytes) -> Packet:
    def route(address: Address | None) -> Route:
        return (address.addrNet, bytes(address.addrAddr)) if address and address.addrNet and address.addrAddr else None

    if datagram[:2] not in (_UNICAST, b"\x81\x0b") or int.from_bytes(datagram[2:4]) != len(datagram):
        raise Malformed("what came is not BACnet/IP")
    try:
        packet: Any = NPDU.decode(PDU(datagram[4:]))
    except (DecodingError, ValueError):
        raise Malformed from None
    if len(packet.pduData) > LONGEST_MESSAGE:
        raise Malformed(f"the reply is longer than {LONGEST_MESSAGE} bytes")
    return Packet(route(packet.npduSADR), route(packet.npduDADR), packet.npduNetMessage, bytes(packet.pduData))


def message_in(packet: Packet) -> APDU:
    try:
        return APDU.decode(PDU(packet.content))
    except (DecodingError, ValueError):
        raise Malformed from None


class _Socket(asyncio.DatagramProtocol):
    def __init__(self) -> None:
        self.transport: asyncio.DatagramTransport
        self.peers: list[Peer] = []
        self.invoke_id = random.randrange(256)  # so that a restart does not repeat what a device has just heard

    def datagram_received(self, data: bytes, addr: tuple[Any, ...]) -> None:
        for peer in self.peers:
            if peer.place == addr[:2]:
                peer.hear(data)


class Network:
    """Our sockets. Each listens only on the interface that leads to its devices."""

    def __init__(self) -> None:
        self._sockets: dict[Place, _Socket] = {}

    async def join(self, peer: "Peer", device: BacnetDevice) -> tuple[_Socket, Place]:
        loop, cause = asyncio.get_running_loop(), f"cannot reach {device.host}"
        try:
            async with asyncio.timeout(device.timeout):
                found = await loop.getaddrinfo(device.host, device.port, family=socket.AF_INET, type=socket.SOCK_DGRAM)
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as scout:
                scout.connect(found[0][4])  # which sends nothing, and refuses a broadcast address
                ours, theirs = (scout.getsockname()[0], device.local_port or 0), scout.getpeername()
            cause = f"cannot use the local port {ours[1]}"
            if ours not in self._sockets:
                with contextlib.ExitStack() as failing:
                    (bound := failing.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))).bind(ours)
                    failing.pop_all()
                opened = self._sockets[ours] = _Socket()
                opened.transport, _ = await loop.create_datagram_endpoint(lambda: opened, sock=bound)
        except (OSError, UnicodeError) as error:
            raise NoAnswer(f"{cause}: {system_cause(error) or str(error) or 'no answer'}") from None
        while not hasattr(shared := self._sockets[ours], "transport"):  # noqa: ASYNC110, as another is opening it
            await asyncio.sleep(0)
        if peer not in shared.peers:
            shared.peers.append(peer)
        return shared, theirs

    def close(self) -> None:
        while self._sockets:
            if transport := getattr(self._sockets.popitem()[1], "transport", None):
                transport.close()


class Peer:
    """One device, with one request to it at a time."""

    def __init__(self, device: BacnetDevice, network: Network, notified: Callable[[Items], None] | None = None) -> None:
        self._device, self._network, self._notified = device, network, notified
        self._route = device.route
        self._socket: _Socket | None = None
        self.place: Place | None = None
        self._awaited: tuple[int, int, asyncio.Future[APDU]] | None = None
        self._introduced: asyncio.Future[object] | None = None
        self._noise = ""  # what came in the place of the awaited reply

    def forget_address(self) -> None:
        """Its name is looked up again at the next request."""
        self._socket = None

    async def ask(self, service: int, content: bytes) -> Items:
        """Each try has an invoke ID of its own, so a late reply is never taken."""
        if not self._socket:
            self._socket, self.place = await self._network.join(self, self._device)
        invoke_id = self._socket.invoke_id = (self._socket.invoke_id + 1) % 256
        self._awaited, self._noise = (invoke_id, service, awaited := asyncio.get_running_loop().create_future()), ""
        self._send(bytes([0, _TAKES_1476_UNSEGMENTED, invoke_id, service]) + content)
        try:
            async with asyncio.timeout(self._device.timeout):
                reply: Any = await awaited
        except TimeoutError:
            raise NoAnswer(self._noise or f"no reply within {self._device.timeout:g} s") from None
        finally:
            self._awaited = None
        if isinstance(reply, RejectPDU | AbortPDU):
            raise Refusal("reject" if isinstance(reply, RejectPDU) else "abort", str(reply.apduAbortRejectReason))
        if isinstance(reply, ComplexAckPDU) and reply.apduSeg:
            raise Refusal("abort", "segmentation-not-supported")
        items = codec.parse(bytes(reply.pduData))
        if isinstance(reply, ErrorPDU):
            raise codec.error_in(items)
        return items

    async def who_is(self) -> object:
        """Its identifier, if it answers us alone; many broadcast their answer."""
        self._introduced = asyncio.get_running_loop().create_future()
        self._send(bytes([Unconfirmed.pduType << 4, codec.WHO_IS]))
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(self._device.timeout):
                return await self._introduced
        return None

    def _send(self, message: bytes) -> None:
        if self._socket:
            self._socket.transport.sendto(wrap(message, self._route), self.place)

    def hear(self, datagram: bytes) -> None:
        try:
            packet = unwrap(datagram)
            if packet.network_message == _REJECTED_BY_ROUTER and self._route:
                if packet.content[1:3] == self._route[0].to_bytes(2):
                    self._noise = f"the router has no way to network {self._route[0]}"
            elif packet.network_message is None and packet.source == self._route:
                self._take(message_in(packet))
        except Malformed as error:
            self._noise = str(error)

    def _take(self, message: Any) -> None:
        if isinstance(message, ConfirmedRequestPDU):
            if message.apduService != codec.NOTIFY or message.apduSeg or not self._notified:
                self._send(bytes([RejectPDU.pduType << 4, message.apduInvokeID, _UNRECOGNIZED_SERVICE]))
                return
            self._notified(codec.parse(bytes(message.pduData)))
            self._send(bytes([SimpleAckPDU.pduType << 4, message.apduInvokeID, codec.NOTIFY]))
        elif isinstance(message, Unconfirmed):
            if message.apduService == codec.NOTIFY_UNCONFIRMED and self._notified:
                self._notified(codec.parse(bytes(message.pduData)))
            elif message.apduService == codec.I_AM and self._introduced and not self._introduced.done():
                self._introduced.set_result(codec.value_of(codec.parse(bytes(message.pduData))[:1]))
        elif self._awaited and message.apduInvokeID == self._awaited[0] and not self._awaited[2].done():
            _, service, awaited = self._awaited
            due = ComplexAckPDU if service in (codec.READ, codec.READ_MULTIPLE) else SimpleAckPDU
            if isinstance(message, RejectPDU | AbortPDU | ErrorPDU) or (
                isinstance(message, due) and message.apduService == service
            ):
                awaited.set_result(message)
