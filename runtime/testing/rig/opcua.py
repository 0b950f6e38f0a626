"""The rig's OPC UA devices."""

import asyncio
import contextlib
from collections import defaultdict
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any

from ....config.plant import DevicePlan
from ....core.errors import InputError
from ....core.tags import Value
from ....drivers.opcua.certificates import TrustList, load_identity
from ....drivers.opcua.server import Access, Codes, TagServer, Variable, by_name
from ....drivers.opcua.settings import parse_node
from .bench import Bench, LinkFault

NAMESPACE = "urn:heatloop:rig"
_SHOW_EVERY = 0.05  # s


@contextlib.asynccontextmanager
async def serve_devices(
    bench: Bench, devices: list[DevicePlan], host: str, port: int, certificate: Path | None, private_key: Path | None
) -> AsyncIterator[None]:
    """The devices at one address. They share its link, and so its faults."""
    tags = bench.plant.tags
    points: list[tuple[int, Any, bool]] = [
        (slot, point, output)
        for output in (True, False)  # a node that is both must drive the output
        for device in devices
        for slot, point in (device.outputs if output else device.inputs).items()
    ]
    variables = [
        Variable(slot, tags[slot], parse_node(point.node), output or not bench.sensed(slot), point.scale, point.offset)
        for slot, point, output in points
    ]

    def fault() -> LinkFault:
        return bench.fault_of(device.name for device in devices)

    access = _access(devices, bench.plant.path.parent, certificate, private_key)
    async with _serving(bench, variables, access, fault) as server:
        proxy = _Proxy(await server.listen(host, port, behind_proxy=True), fault)
        listener = await asyncio.start_server(proxy.join, host, port)
        try:
            yield
        finally:
            listener.close()
            await proxy.close()


@contextlib.asynccontextmanager
async def serve_by_name(bench: Bench, host: str, port: int) -> AsyncIterator[str]:
    tags = [(slot, tag) for slot in bench.values if (tag := bench.plant.tags[slot]).source != "simulator"]
    writable = {slot for slot, _ in tags if not bench.sensed(slot)}
    async with _serving(bench, by_name(tags, NAMESPACE, writable), Access(), LinkFault) as server:
        await server.listen(host, port)
        yield f"opc.tcp://{host}:{port}"


def _access(devices: list[DevicePlan], folder: Path, certificate: Path | None, private_key: Path | None) -> Access:
    """It admits just what the plant file's own client would present."""
    clients: list[Any] = [device.settings for device in devices]
    passwords = {each.user: each.password.reveal(folder) for each in clients if each.user}
    if clients[0].security == "none":
        return Access(passwords=passwords)
    if not (certificate and private_key):
        raise InputError("has security, so the rig needs its own --certificate and --private-key")
    trusted = TrustList(*(folder / each.certificate for each in clients if each.certificate))
    return Access(load_identity(certificate, private_key), trusted, clients[0].mode, passwords)


@contextlib.asynccontextmanager
async def _serving(
    bench: Bench, variables: list[Variable], access: Access, fault: Callable[[], LinkFault]
) -> AsyncIterator[TagServer]:
    async def show() -> None:
        await server.show(defaultdict(lambda: None) if fault().fault == "exception" else bench.values)

    async def write(variable: Variable, value: Value, user: str | None, peer: str) -> int:
        if fault().fault in ("exception", "refuse-writes"):
            return Codes.BadDeviceFailure
        bench.drive(variable.slot, value)
        await show()
        return Codes.Good

    async def keep_showing() -> None:
        while True:
            await asyncio.sleep(_SHOW_EVERY)
            await show()

    server = TagServer(f"Rig of {bench.plant.name}", variables, access, write)
    await server.build()
    await show()
    showing = asyncio.create_task(keep_showing())
    try:
        yield server
    finally:
        showing.cancel()
        await server.close()


class _Proxy:
    """Passes the bytes between a client and the server, as well as the link's fault allows."""

    def __init__(self, port: int, fault: Callable[[], LinkFault]) -> None:
        self._port, self._fault = port, fault
        self._pumps: set[asyncio.Task[None]] = set()

    async def join(self, from_client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        from_server, to_server = await asyncio.open_connection("127.0.0.1", self._port)
        for pump in (self._pump(from_client, to_server, False), self._pump(from_server, to_client, True)):
            self._pumps.add(task := asyncio.create_task(pump))
            task.add_done_callback(self._pumps.discard)

    async def _pump(self, source: asyncio.StreamReader, sink: asyncio.StreamWriter, replies: bool) -> None:
        holed = False  # a stream that has lost bytes is of no more use
        with contextlib.closing(sink), contextlib.suppress(ConnectionError):
            while (data := await source.read(65536)) and (link := self._fault()).fault != "disconnect":
                if link.fault == "silence":
                    holed = True
                    continue
                if holed:
                    return
                if link.fault == "delay" and replies:
                    await asyncio.sleep(link.delay)
                sink.write(data)
                await sink.drain()

    async def close(self) -> None:
        for pump in self._pumps:
            pump.cancel()
        await asyncio.gather(*self._pumps, return_exceptions=True)
