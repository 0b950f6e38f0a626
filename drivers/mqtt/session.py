"""One connection to a broker. Nothing is queued: each message is handled as it comes, or holds back the next."""

import asyncio
import contextlib
import logging
import math
import socket
import ssl
import time
import uuid
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import aiomqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.subscribeoptions import SubscribeOptions

from ...core.errors import InputError
from ..failures import system_cause
from ..modbus.errors import NoAnswer
from .settings import Broker

LARGEST_PACKET = 4 << 20  # bytes; a broker that speaks MQTT 5 keeps larger ones from us
_TOPICS_A_REQUEST = 100
_UNSUPPORTED_VERSION, _LOGIN_REFUSED = 132, (134, 135, 138)
_FIRST_LOGIN_RETRY, _LONGEST_LOGIN_RETRY = 2.0, 300.0  # s, so that an account is not locked
_QUIET = logging.Logger(__name__, logging.CRITICAL)  # the library's failures are reported in our own words
Result = TypeVar("Result")


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class Denied(Exception):
    """The broker would not take a message."""


class _TlsSocket(ssl.SSLSocket):
    def do_handshake(self, block: bool = False) -> None:
        try:
            super().do_handshake(block)
        except OSError:
            self.close()  # which the library does not
            raise


class _Client(aiomqtt.Client):
    """aiomqtt drops the broker's verdict on a message, and leaves its socket open when a connection fails."""

    receive: Callable[[Message], None]
    verdict: Any = None
    abandoned = False

    def _on_message(self, client: Any, userdata: Any, message: Any) -> None:
        self.receive(Message(message.topic, message.payload, bool(message.retain)))

    def _on_publish(self, client: Any, userdata: Any, mid: int, reason_code: Any, properties: Any) -> None:
        self.verdict = reason_code
        super()._on_publish(client, userdata, mid, reason_code, properties)

    def _on_disconnect(self, client: Any, userdata: Any, flags: Any, reason_code: Any, properties: Any = None) -> None:
        if not self._connected.done():
            self._connected.set_exception(aiomqtt.MqttError())
        super()._on_disconnect(client, userdata, flags, reason_code, properties)

    def _on_socket_open(self, client: Any, userdata: Any, sock: Any) -> None:
        if self.abandoned:  # while its thread was connecting
            sock.close()
        else:
            super()._on_socket_open(client, userdata, sock)

    def _client_connect(self) -> None:
        self._client.connect_timeout = self.timeout
        super()._client_connect()

    @property
    def ended(self) -> "asyncio.Future[None]":
        return self._disconnected

    async def drop(self) -> None:
        """Without a farewell, so the broker sends the will."""
        self.abandoned = True
        try:
            await asyncio.sleep(0)  # its socket may be about to be watched
        finally:
            self._client._sock_close()
            for outcome in (self._connected, self._disconnected):
                if not outcome.cancel() and not outcome.cancelled():
                    outcome.exception()


class Session:
    def __init__(self, client: _Client, latest: bool) -> None:
        self._client, self._latest = client, latest

    def when_ended(self, action: Callable[[], object]) -> None:
        self._client.ended.add_done_callback(lambda _: action())

    def check(self) -> None:
        if self._client.ended.done():
            raise NoAnswer("the connection was closed")

    async def _answer(self, request: Awaitable[Result]) -> Result:
        asking = asyncio.ensure_future(request)
        try:
            await asyncio.wait([asking, self._client.ended], return_when=asyncio.FIRST_COMPLETED)
            if not asking.done():
                self.check()
            return asking.result()
        except aiomqtt.MqttError:
            self.check()
            raise NoAnswer(f"no answer within {self._client.timeout:g} s") from None
        finally:
            asking.cancel()

    async def subscribe(self, topics: Sequence[str], mark_retained: bool = False) -> list[str]:
        """Returns those that are refused. With `mark_retained`, a live message says so too if it is to be retained."""
        options = SubscribeOptions(qos=1, retainAsPublished=mark_retained) if self._latest else 1
        refused = []
        for start in range(0, len(topics), _TOPICS_A_REQUEST):
            some: Any = [(topic, options) for topic in topics[start : start + _TOPICS_A_REQUEST]]
            codes: Any = await self._answer(self._client.subscribe(some))
            refused += [topic for (topic, _), code in zip(some, codes, strict=False) if code.is_failure]
        return refused

    async def publish(self, topic: str, payload: bytes, retain: bool = False, confirmed: bool = True) -> None:
        self._client.verdict = None
        await self._answer(self._client.publish(topic, payload, int(confirmed), retain))
        if (verdict := self._client.verdict) is not None and verdict.is_failure:
            raise Denied(f"the broker says: {str(verdict).lower()}")

    async def ping(self) -> None:
        """Its answer comes behind all earlier messages, so it also shows that they are not late."""
        await self._answer(self._client.unsubscribe("heatloop/ping"))

    async def leave(self) -> None:
        """The broker forgets the will."""
        with contextlib.suppress(aiomqtt.MqttError):
            await self._client.__aexit__(None, None, None)


class Connector:
    """It speaks MQTT 5, in which a broker says when it refuses a message, and 3.1.1 to one that cannot."""

    def __init__(self, broker: Broker, folder: Path, client_id: str = "") -> None:
        self._broker, self._folder = broker, folder
        self._id = broker.client_id or client_id or f"heatloop{uuid.uuid4().hex[:15]}"
        self._latest = True
        self._refusals = 0
        #: After a refused login, the monotonic time before which there should be no other try.
        self.not_before = 0.0

    def credentials(self) -> dict[str, Any]:
        """Read anew for each connection. Raises `InputError` for one that is missing."""
        broker, folder = self._broker, self._folder
        keys: dict[str, Any] = {"username": broker.user, "password": broker.password and broker.password.reveal(folder)}
        if not broker.tls:
            return keys
        file = broker.trust
        try:
            trusted = (folder / file).read_bytes() if file else None
            if trusted is not None and (b"-----BEGIN" in trusted or not trusted):
                trusted = trusted.decode("ascii", "ignore") or "-"  # with nothing, the system's would be trusted
            context = ssl.create_default_context(cadata=trusted)
            context.sslsocket_class = _TlsSocket
            if broker.certificate and broker.private_key:
                file, secret = f"{broker.certificate} with {broker.private_key}", broker.private_key_password
                password = secret.reveal(folder) if secret else ""  # with None, OpenSSL would ask at the terminal
                context.load_cert_chain(folder / broker.certificate, folder / broker.private_key, password)
        except ssl.SSLError:
            raise InputError(f"{file}: is no certificate, or its key or password is wrong") from None
        except OSError as error:
            raise InputError(f"{file}: cannot be read: {system_cause(error)}") from None
        return keys | {"tls_context": context}

    @contextlib.asynccontextmanager
    async def session(
        self, receive: Callable[[Message], None], will: tuple[str, bytes, bool] | None = None
    ) -> AsyncIterator[Session]:
        """The `will` is a topic, a payload, and whether that is retained."""
        client = await self._connect(receive, will)
        self._refusals = 0
        try:
            yield Session(client, self._latest)
        finally:
            self._latest = True
            await client.drop()

    async def _connect(self, receive: Callable[[Message], None], will: tuple[str, bytes, bool] | None) -> _Client:
        broker, limits = self._broker, Properties(PacketTypes.CONNECT)
        limits.MaximumPacketSize = LARGEST_PACKET
        try:
            credentials = self.credentials()
        except InputError as error:
            raise NoAnswer(str(error)) from None
        client = _Client(
            broker.host,
            broker.port,
            identifier=self._id,
            protocol=aiomqtt.ProtocolVersion.V5 if self._latest else aiomqtt.ProtocolVersion.V311,
            properties=limits if self._latest else None,
            will=will and aiomqtt.Will(will[0], will[1], 1, will[2]),
            timeout=broker.timeout,
            keepalive=min(max(math.ceil(3 * broker.timeout), 10), 65535),
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_QUIET,
            **credentials,
        )
        client.receive = receive
        try:
            async with asyncio.timeout(2 * broker.timeout):
                return await client.__aenter__()
        except BaseException as error:
            await client.drop()
            if not isinstance(error, aiomqtt.MqttError | OSError | UnicodeError):
                raise
            reason, underlying = getattr(error, "rc", None), error.__context__
        if reason == _UNSUPPORTED_VERSION and self._latest:
            self._latest = False
            return await self._connect(receive, will)
        if reason in _LOGIN_REFUSED:
            self.not_before = time.monotonic() + min(_FIRST_LOGIN_RETRY * 2**self._refusals, _LONGEST_LOGIN_RETRY)
            self._refusals = min(self._refusals + 1, 20)
        elif reason is None and (underlying is None or isinstance(underlying, TimeoutError)):
            self._latest = not self._latest  # some old brokers just hang up
        raise NoAnswer(f"cannot connect to {broker.host}:{broker.port}: {_cause(reason, underlying)}")


def _cause(reason: object, underlying: BaseException | None) -> str:
    if reason is not None:
        return f"the broker says: {str(reason).lower()}"
    if isinstance(underlying, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted: {underlying.verify_message}"
    if isinstance(underlying, ssl.SSLError):
        return f"TLS failed: {str(underlying.reason or 'it may not use TLS').lower().replace('_', ' ')}"
    if underlying is None:
        return "it closed the connection; it may want TLS, or a certificate"
    return system_cause(underlying) or ("" if isinstance(underlying, TimeoutError) else str(underlying)) or "no answer"
