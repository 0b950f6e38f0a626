"""Finding out what is published on a broker."""

import asyncio
import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...core.errors import InputError
from ...core.tags import Kind, Tag
from ..listing import Listing
from ..modbus.errors import NoAnswer
from .payloads import Payload
from .session import Connector, Message
from .settings import MqttDevice, MqttPoint

_DEEPEST, _MOST_A_TOPIC = 6, 200


async def list_topics(device: MqttDevice, name: str, topics: str, seconds: float, most: int) -> Listing:
    """Each value that is retained, or is published within that time."""
    found: dict[tuple[str, str | None], tuple[Kind, str]] = {}
    others: set[str] = set()

    def receive(message: Message) -> None:
        if len(found) + len(others) < most:
            values = list(_values(name, message))
            found.update(values)
            others.update([] if values else [message.topic])

    connector = Connector(device, Path())
    connector.credentials()
    async with connector.session(receive) as session:
        if await session.subscribe([topics]):
            raise NoAnswer(f"the broker refuses a subscription to {topics}; try a narrower --topic")
        await asyncio.sleep(seconds)
        await session.ping()
        await session.leave()
    listing = Listing()
    keys = device.model_dump(exclude_unset=True, exclude_none=True)
    listing.device(name, {"driver": "mqtt", "host": device.host} | keys)
    for (topic, path), (kind, now) in sorted(found.items(), key=lambda entry: (entry[0][0], entry[0][1] or "")):
        words = [*topic.split("/"), *(path.split(".") if path else ())]
        place = {"topic": topic} | ({"path": path} if path else {})
        listing.tag([name, *filter(None, words)], {"kind": kind if kind != "number" else ""}, name, place, now)
    for topic in sorted(others - {topic for topic, _ in found}):
        listing.remark(f"{topic} holds no plain or JSON value.")
    if len(found) + len(others) >= most:
        listing.remark("There may be more. Give --topic or --most.")
    elif not found:
        listing.remark("Nothing was heard. A sensor may report seldom: give a longer --for.")
    return listing


def _values(device: str, message: Message) -> Iterator[tuple[tuple[str, str | None], tuple[Kind, str]]]:
    payload, paths = Payload(message.payload), []
    with contextlib.suppress(InputError):
        paths = list(_paths(payload.tree, [])) if payload.text.startswith(("{", "[")) else [None]
    for path in paths[:_MOST_A_TOPIC]:
        for kind in ("number", "boolean", "label"):
            with contextlib.suppress(InputError, ValidationError):
                value = payload.value(MqttPoint(device=device, topic=message.topic, path=path), Tag("", kind))
                now = f"{value:.12g}" if kind == "number" else str(value).lower() if kind == "boolean" else str(value)
                yield (message.topic, path), (kind, now[:40] + ", retained" * message.retained)
                break


def _paths(tree: Any, above: list[str]) -> Iterator[str]:
    if not isinstance(tree, dict | list):
        yield ".".join(above)
    elif len(above) < _DEEPEST:
        for key, branch in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from _paths(branch, [*above, str(key)])
