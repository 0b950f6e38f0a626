"""Putting a bench on the network, and keeping it in step with the clock."""

import asyncio
import contextlib
import gc
import ipaddress
import signal
import socket
from collections.abc import AsyncIterator, Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import uvicorn

from ....config.plant import DevicePlan
from ....core.errors import InputError
from ....core.settings import Settings
from ....drivers.bacnet.settings import BacnetDevice
from ....drivers.failures import system_cause
from ....drivers.mbus.settings import MbusDevice
from ....drivers.modbus.errors import NoAnswer
from ....drivers.modbus.settings import ModbusDevice
from ....drivers.mqtt.settings import MqttDevice
from ....drivers.opcua.settings import OpcUaDevice
from .api import create_app
from .bench import Bench

_LONGEST_STEP = 0.1  # s
#: Serves the devices of one line, at a host or on a serial port.
Server = Callable[[Bench, list[DevicePlan], str], contextlib.AbstractAsyncContextManager[None]]


@dataclass(frozen=True)
class Ports:
    host: str | None = None  # in place of each device's own
    serial: dict[str, str] = field(default_factory=dict)  # by device, the rig's end of its serial line
    opcua: int | None = None  # a port for every input and output by its tag's name
    certificate: Path | None = None  # of the OPC UA devices that have security, and the brokers that have TLS
    private_key: Path | None = None


@contextlib.asynccontextmanager
async def devices_served(bench: Bench, ports: Ports) -> AsyncIterator[list[str]]:
    """Gives a line of text for each place where it listens, or cannot."""
    lines: dict[Hashable, list[DevicePlan]] = {}
    for device in bench.plant.devices.values():
        settings = device.settings
        if isinstance(settings, OpcUaDevice):
            line = urlsplit(settings.url).netloc
        elif isinstance(settings, BacnetDevice | MqttDevice):
            line = settings.host, settings.port
        else:
            line = device.driver.line(settings) or device.name
        lines.setdefault((device.driver, line), []).append(device)
    async with contextlib.AsyncExitStack() as stack:
        told = []
        for devices in lines.values():
            names = ", ".join(device.name for device in devices)
            with _explained(names):
                told.append(f"{names}: {await _serve_line(stack, bench, devices, ports)}")
        if ports.opcua:
            from .opcua import serve_by_name

            with _explained("--opcua"):
                url = await stack.enter_async_context(serve_by_name(bench, ports.host or "127.0.0.1", ports.opcua))
            told.append(f"every input and output: OPC UA at {url}")
        yield told


@contextlib.contextmanager
def _explained(what: str) -> Iterator[None]:
    try:
        yield
    except (NoAnswer, InputError) as error:
        raise InputError(f"{what}: {error}") from None
    except OSError as error:
        raise InputError(f"{what}: cannot listen on its port: {system_cause(error) or error}") from None


async def _serve_line(stack: contextlib.AsyncExitStack, bench: Bench, devices: list[DevicePlan], ports: Ports) -> str:
    settings = devices[0].settings
    if isinstance(settings, OpcUaDevice):
        from .opcua import serve_devices

        url = urlsplit(settings.url)
        host, port = ports.host or _loopback(url.hostname or ""), url.port or 4840
        await stack.enter_async_context(serve_devices(bench, devices, host, port, ports.certificate, ports.private_key))
        return f"OPC UA at {host}:{port}"
    if not (serve := _server_for(settings, ports)):
        return "not served, as the rig does not know its protocol"
    protocol, keys = devices[0].driver.type_name, settings.model_dump()
    if "host" in keys:
        await stack.enter_async_context(serve(bench, devices, host := ports.host or _loopback(keys["host"])))
        return f"{protocol} at {host}:{keys['port']}"
    if not (path := next((ports.serial[device.name] for device in devices if device.name in ports.serial), None)):
        return f"not served; name the other end of its line with --serial {devices[0].name}=PORT"
    await stack.enter_async_context(serve(bench, devices, path))
    return f"{protocol} on {path}"


def _server_for(settings: Settings, ports: Ports) -> Server | None:
    """Each is imported only for a plant that needs it."""
    if isinstance(settings, ModbusDevice):
        from .modbus import serve_units

        return serve_units
    if isinstance(settings, MbusDevice):
        from .mbus import serve_meters

        return serve_meters
    if isinstance(settings, BacnetDevice):
        from .bacnet import serve_objects

        return serve_objects
    if isinstance(settings, MqttDevice):
        from .mqtt import serve_topics

        return partial(serve_topics, certificate=ports.certificate, private_key=ports.private_key)
    return None


def _loopback(host: str) -> str:
    with contextlib.suppress(ValueError):
        if host == "localhost" or ipaddress.ip_address(host).is_loopback:
            return host
    raise InputError(f"{host} is not a loopback address; say where the rig is to listen with --host")


class _WebServer(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the rig decides when to stop


async def run_rig(
    bench: Bench, ports: Ports, listener: socket.socket, timeline: Sequence[tuple[float, Callable[[], None]]]
) -> None:
    """Until Ctrl-C or SIGTERM. Each action of the `timeline` is done at its time."""
    loop = asyncio.get_running_loop()
    web = _WebServer(uvicorn.Config(create_app(bench), log_config=None, access_log=False, lifespan="off"))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: setattr(web, "should_exit", True))
    async with devices_served(bench, ports) as told, asyncio.TaskGroup() as group:
        gc.freeze()  # a full collection would hold up the replies
        physics = group.create_task(_keep_time(bench, timeline, loop.time))
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        heading = f"The rig of {bench.plant.name} is running at {address} for testers. Ctrl-C stops it."
        print(heading, *told, sep="\n  ", flush=True)
        await web.serve([listener])
        physics.cancel()


async def _keep_time(
    bench: Bench, timeline: Sequence[tuple[float, Callable[[], None]]], clock: Callable[[], float]
) -> None:
    step = min(max(bench.plant.period, 0.01), _LONGEST_STEP)
    waiting, deadline = sorted(timeline, key=lambda entry: entry[0]), clock()
    while True:
        while waiting and waiting[0][0] <= bench.time:
            waiting.pop(0)[1]()
        states = {name: relay.state for name, relay in bench.relays.items()}
        bench.advance(step)
        for name, relay in bench.relays.items():
            if relay.state != states[name]:
                print(f"{name}: no heartbeat for {relay.timeout:g} s; its outputs are safe", flush=True)
        deadline = max(deadline + step, clock() - 1.0)  # after a long stall the plant's time slips
        await asyncio.sleep(deadline - clock())
