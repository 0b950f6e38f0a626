"""The command that serves a simulator over real protocols."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.errors import InputError, unknown
from .options import PlantArgument, duration_option, pair

if TYPE_CHECKING:
    from ..testing.rig.bench import Bench

commands = typer.Typer()


@commands.command()
def rig(
    plant: PlantArgument,
    port: Annotated[int, typer.Option(min=0, max=65535, help="For the tester's API; 0 takes any free one.")] = 0,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="TAG=VALUE[@TIME]", help="A disturbance or an input.")
    ] = None,
    faults: Annotated[
        list[str] | None,
        typer.Option(
            "--fault",
            metavar="DEVICE=KIND[@TIME]",
            help="delay:2s, silence, disconnect, exception:4, refuse-writes or none; on a device, or on all.",
        ),
    ] = None,
    cold: Annotated[bool, typer.Option("--cold", help="Start from rest, not from a running plant.")] = False,
    watchdog: Annotated[str | None, typer.Option(metavar="TIME", help="How long a heartbeat may stand still.")] = None,
    host: Annotated[str | None, typer.Option(help="Listen here, in place of each device's own host.")] = None,
    serial: Annotated[
        list[str] | None, typer.Option(metavar="DEVICE=PORT", help="The rig's end of a device's serial line.")
    ] = None,
    opcua: Annotated[
        int | None, typer.Option(min=1, max=65535, metavar="PORT", help="Also serve every point over OPC UA, by name.")
    ] = None,
    certificate: Annotated[Path | None, typer.Option(help="The rig's own, for OPC UA security and MQTT's TLS.")] = None,
    private_key: Annotated[Path | None, typer.Option(help="The key of that certificate.")] = None,
) -> None:
    """Serve a plant's simulator at its devices' addresses.

    It runs in real time, for `run` or any other controller to drive.
    """
    import asyncio
    import socket

    from ...config import load_plant
    from ..simulation.batch import parse_change
    from ..support.logs import start_logging
    from ..testing.rig.bench import Bench
    from ..testing.rig.serving import Ports, run_rig

    loaded = load_plant(plant)
    if not loaded.devices:
        raise InputError(f"{loaded.name} has no `devices`, so there are no addresses to serve it at")
    ends = dict(pair("--serial", "DEVICE=PORT", text) for text in serial or ())
    for name in ends.keys() - loaded.devices.keys():
        raise InputError(f"--serial: {unknown('device', name, loaded.devices)}")
    changes = [parse_change(loaded, text) for text in settings or ()]
    start = {change.tag: change.value for change in changes if change.time is None}
    bench = Bench(loaded, start, cold, duration_option("--watchdog", watchdog) if watchdog else None)
    timeline = [_fault(bench, text) for text in faults or ()]
    for change in changes:
        if change.time is not None:
            bench.check(change.tag, change.value)
            timeline.append((change.time, partial(bench.set, change.tag, change.value)))
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        raise InputError(f"cannot listen on port {port}; give another --port") from None
    start_logging()
    with listener:
        asyncio.run(run_rig(bench, Ports(host, ends, opcua, certificate, private_key), listener, timeline))


def _fault(bench: "Bench", text: str) -> tuple[float, Callable[[], None]]:
    from pydantic import ValidationError

    from ...config.reading.document import explain
    from ..testing.rig.bench import LinkFault

    device, rest = pair("--fault", "DEVICE=KIND[@TIME]", text)
    written, timed, when = rest.partition("@")
    time = duration_option("--fault", when) if timed else 0.0
    if device not in (known := [*bench.faults, "all"]):
        raise InputError(f"--fault: {unknown('device', device, known)}")
    kind, _, size = written.strip().partition(":")
    try:
        fault = LinkFault.model_validate(
            {"fault": kind} | ({"delay" if kind == "delay" else "code": size} if size else {})
        )
    except ValidationError as error:
        raise InputError(f"--fault: {explain(error.errors()[0])}") from None
    return time, partial(bench.set_fault, device if device in bench.faults else None, fault)


@commands.command("rig-child", hidden=True)
def rig_child(role: str, folder: Path) -> None:
    """One of the two processes that a test on the rig starts."""
    from ..station.process import run_station
    from ..testing.rig.child import run_child

    run_child(role, folder, run_station)
