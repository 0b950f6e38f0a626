"""The rig's MQTT devices: a broker, with the senders and receivers behind it."""

import asyncio
import contextlib
import ssl
import tempfile
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from ....config.plant import DevicePlan
from ....core.errors import InputError
from ....drivers.mqtt.payloads import Payload, check_paths, compose, raw_of
from ....drivers.mqtt.settings import MqttPoint
from .bench import Bench, LinkFault
from .broker import Broker

_LOOK_EVERY, _LONGEST_SILENCE = 0.1, 5.0  # s


@contextlib.asynccontextmanager
async def serve_topics(
    bench: Bench, devices: list[DevicePlan], host: str, certificate: Path | None, private_key: Path | None
) -> AsyncIterator[None]:
    """The devices at one broker. They share its link, and so its faults."""
    clients: list[Any] = [device.settings for device in devices]
    folder = bench.plant.path.parent
    logins = {(each.user or "", each.password.reveal(folder) if each.password else "") for each in clients}
    inputs, outputs = (_by_topic([getattr(device, way) for device in devices]) for way in ("inputs", "outputs"))
    sent = {topic: points for topic, points in inputs.items() if topic not in outputs}
    for topic, points in sent.items():
        check_paths(topic, (point.path for point in points.values()))

    def fault() -> LinkFault:
        return bench.fault_of(device.name for device in devices)

    def hear(topic: str, data: bytes) -> None:
        for slot, point in outputs.get(topic, {}).items():
            with contextlib.suppress(InputError):
                bench.drive(slot, Payload(data).value(point, bench.plant.tags[slot]))

    def message(points: dict[int, MqttPoint]) -> bytes:
        values = {slot: None if fault().fault == "exception" else bench.values[slot] for slot in points}
        return compose(
            (point.path, None if (value := values[slot]) is None else raw_of(point, value))
            for slot, point in points.items()
        )

    async def keep_publishing() -> None:
        """Each topic when it changes, and often enough not to go stale."""
        last: dict[str, tuple[bytes, int, float]] = {}
        while True:
            for topic, points in sent.items():
                state, now = (message(points), broker.subscriptions), time.monotonic()
                if topic not in last or last[topic][:2] != state or now >= last[topic][2]:
                    lasts = min(point.stale_after or clients[0].stale_after for point in points.values())
                    last[topic] = (*state, now + min(lasts / 4, _LONGEST_SILENCE))
                    broker.publish(topic, _stamped(state[0], points))
            await asyncio.sleep(_LOOK_EVERY)

    broker = Broker(lambda *login: login in logins or logins == {("", "")}, fault, hear)
    context = _tls(certificate, private_key) if clients[0].tls else None
    server = await asyncio.start_server(broker.join, host, clients[0].port, ssl=context)
    publishing = asyncio.create_task(keep_publishing())
    try:
        yield
    finally:
        publishing.cancel()
        server.close()
        await broker.close()


def _by_topic(groups: list[dict[int, MqttPoint]]) -> dict[str, dict[int, MqttPoint]]:
    found: dict[str, dict[int, MqttPoint]] = defaultdict(dict)
    for points in groups:
        for slot, point in points.items():
            found[point.topic][slot] = point
    return dict(found)


def _stamped(data: bytes, points: dict[int, MqttPoint]) -> bytes:
    if not (paths := {point.time_path for point in points.values() if point.time_path}):
        return data
    values = [(point.path, Payload(data).at(point.path)) for point in points.values()]
    return compose([*values, *((path, round(time.time(), 3)) for path in paths)])


def _tls(certificate: Path | None, private_key: Path | None) -> ssl.SSLContext:
    if not (certificate and private_key):
        raise InputError("has TLS, so the rig needs its own --certificate and --private-key")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        content = certificate.read_bytes()
        with tempfile.TemporaryDirectory() as folder:  # OpenSSL takes only a PEM file
            pem = Path(folder, "certificate.pem")
            pem.write_bytes(content if b"-----BEGIN" in content else ssl.DER_cert_to_PEM_cert(content).encode())
            context.load_cert_chain(pem, private_key, password="")
    except OSError:
        raise InputError(f"{certificate} and {private_key} are not a certificate and its key") from None
    return context
