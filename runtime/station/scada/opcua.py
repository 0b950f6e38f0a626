"""The plant's tags as OPC UA nodes."""

import asyncio
import gc
from collections.abc import Callable

from ....config.services.servers import OpcUaServing
from ....core.frames import Command, Frame
from ....core.tags import SIMULATOR_PREFIX, Role, Value
from ....drivers.opcua.certificates import TrustList, identity_of
from ....drivers.opcua.server import Access, Codes, TagServer, Variable, by_name
from ..station import NoAnswer, Station
from . import may_write


async def serve(
    station: Station,
    settings: OpcUaServing,
    listening: Callable[[Callable[[], int]], None],
    station_loop: asyncio.AbstractEventLoop,
) -> None:
    """Runs in a thread of its own, as one update of many nodes would hold up the station's other clients."""
    # The address space takes seconds to build, which a busy port must not cost at every try.
    loop = asyncio.get_running_loop()
    (await loop.create_server(asyncio.Protocol, settings.host, settings.port, start_serving=False)).close()
    plant, folder = station.plant, station.plant.path.parent
    roles: dict[str | None, Role | None] = {name: user.write for name, user in settings.users.items()}
    roles = roles or {None: settings.write}
    tags = [(slot, tag) for slot, tag in enumerate(plant.tags) if not tag.name.startswith(SIMULATOR_PREFIX)]
    writable = {slot for slot, tag in tags if any(may_write(role, tag) for role in roles.values())}

    shown: Frame | None = None

    async def show() -> None:
        nonlocal shown
        async with showing:  # or an older frame could land on a newer one
            if (frame := station.current()) is not shown:
                await server.show(frame.values, frame.uncertain, frame.stamp)
                shown = frame

    async def write(variable: Variable, value: Value, user: str | None, peer: str) -> int:
        if station.stale:
            return Codes.BadNoCommunication
        command = Command("write", variable.tag.name, value, who=f"opcua {user or 'anonymous'}@{peer}")
        try:
            reply = await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(station.command(command), station_loop))
        except NoAnswer:
            return Codes.BadTimeout
        await show()
        return Codes.BadOutOfRange if not reply.applied else Codes.Good if reply.stored else Codes.Uncertain

    access = Access(
        identity_of(settings, folder),
        TrustList(folder / settings.trust) if settings.trust else None,
        settings.mode,
        {name: user.password.reveal(folder) for name, user in settings.users.items()},
        [settings.security],
        lambda variable, user: may_write(roles.get(user), variable.tag),
    )
    server, showing = TagServer(plant.name, by_name(tags, settings.namespace, writable), access, write), asyncio.Lock()
    await server.build()
    await show()  # before any client can read
    try:
        await server.listen(settings.host, settings.port)
        gc.freeze()  # a full collection would walk the whole address space, and hold up every thread
        listening(lambda: server.clients)
        while True:
            await asyncio.sleep(settings.update)
            await show()
    finally:
        await server.close()
