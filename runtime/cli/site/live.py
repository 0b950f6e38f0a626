"""Commands that run a plant in real time."""

import logging
import os
import re
import socket
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....core.errors import InputError
from ..options import PlantArgument, duration_option

if TYPE_CHECKING:
    from ....config import Plant
    from ...field.contract import Field
    from ...station.web.serving import Serving

log = logging.getLogger(__name__)
commands = typer.Typer()
DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8000
DATA_FOLDERS = Path("heatloop-data")

Port = Annotated[int, typer.Option(min=0, max=65535, help="For the dashboard and the API; 0 takes any free one.")]
Data = Annotated[
    Path | None,
    typer.Option(help=f"The data folder, for history, retained state and users; one in {DATA_FOLDERS} unless given."),
]
Host = Annotated[str, typer.Option(help="The address to serve on; 0.0.0.0 for all. Any but loopback needs users.")]
AllowHost = Annotated[list[str] | None, typer.Option(metavar="NAME", help="A further name that browsers may use.")]
Tls = Annotated[bool, typer.Option("--tls", help="Serve HTTPS, with a self-signed certificate unless one is given.")]
Certificate = Annotated[Path | None, typer.Option(help="Serve HTTPS with this PEM certificate chain.")]
Key = Annotated[Path | None, typer.Option(help="Its PEM key, unless that is in the same file.")]
Callout = Annotated[bool, typer.Option(help="Whether alarms are sent to the plant file's `callout` recipients.")]


@commands.command()
def demo(
    plant: PlantArgument = "boiler-house",
    speed: Annotated[float, typer.Option(help="Times real time, from 0.1 to 1000.")] = 1.0,
    past: Annotated[
        str, typer.Option(metavar="24h", help="First run through this much of the past, unless there is a history.")
    ] = "0",
    port: Port = DEFAULT_PORT,
    data: Data = None,
    host: Host = DEFAULT_HOST,
    allow_host: AllowHost = None,
    tls: Tls = False,
    tls_cert: Certificate = None,
    tls_key: Key = None,
    callout: Callout = False,
) -> None:
    """Run a plant live on its simulator, with the dashboard."""
    from ....config import load_plant
    from ...control.control import SPEEDS
    from ...control.past import LONGEST_PAST
    from ...field.simulated import SimulatedField
    from ...history.storage.database import FILE_NAME

    if not SPEEDS[0] <= speed <= SPEEDS[1]:
        raise InputError(f"--speed must be from {SPEEDS[0]:g} to {SPEEDS[1]:g}, not {speed:g}")
    if (seconds := duration_option("--past", past)) > LONGEST_PAST:
        raise InputError(f"--past may be 31d at the most, not {past}")
    loaded = load_plant(plant)
    data = data or default_folder(f"{loaded.name}-demo")
    serving = _serving(data, host, allow_host or [], tls, tls_cert, tls_key)
    if loaded.devices and not loaded.simulator:
        print(f"{loaded.name} has no simulator, so its inputs are bad. `rig` and `run` can try it.", file=sys.stderr)
    if seconds and (data / FILE_NAME).exists():
        seconds = 0.0
        print(f"{data} already has a history, so --past is skipped.", file=sys.stderr)
    run_live(loaded, SimulatedField(loaded), port, data, speed, serving, callout, seconds)


@commands.command()
def run(
    plant: PlantArgument,
    port: Port = DEFAULT_PORT,
    data: Data = None,
    host: Host = DEFAULT_HOST,
    allow_host: AllowHost = None,
    tls: Tls = False,
    tls_cert: Certificate = None,
    tls_key: Key = None,
    callout: Callout = True,
) -> None:
    """Run a plant live on its devices, with the dashboard."""
    from ....config import load_plant
    from ...field.devices import DeviceField

    loaded = load_plant(plant, needs_simulator=False)
    data = data or default_folder(loaded.name)
    serving = _serving(data, host, allow_host or [], tls, tls_cert, tls_key)
    run_live(loaded, DeviceField(loaded), port, data, serving=serving, callout=callout)


def default_folder(name: str) -> Path:
    return DATA_FOLDERS / re.sub(r"[^\w-]", "_", name)


def _serving(
    data: Path, host: str, names: list[str], tls: bool, certificate: Path | None, key: Path | None
) -> "Serving":
    from ...station.web.access.users import Users
    from ...station.web.serving import Serving, check_certificate, is_loopback, own_certificate

    if not Users(data).all() and not is_loopback(host):
        advice = f"heatloop user add NAME --role engineer --data {data}"
        raise InputError(f"with no users, only loopback is served, not {host!r}; add one with `{advice}`")
    if key and not certificate:
        raise InputError("--tls-key needs --tls-cert")
    if certificate:
        check_certificate(certificate, key)
    elif tls:
        certificate, key = own_certificate(data, Serving(host, tuple(names)).host_names())
    return Serving(host, tuple(names), *(str(path.resolve()) if path else None for path in (certificate, key)))


def run_live(
    plant: "Plant",
    field: "Field",
    port: int,
    data: Path,
    speed: float = 1.0,
    serving: "Serving | None" = None,
    callout: bool = False,
    past: float = 0.0,
) -> None:
    from ...control.control import Control, run_until_signalled
    from ...station.process import run_station
    from ...station.web.serving import Serving, is_loopback
    from ...support.logs import start_logging

    start_logging()
    for warning in plant.warnings:
        log.warning("%s", warning)
    serving = serving or Serving()
    serving.bequeath()
    if not serving.certificate and not is_loopback(serving.host):
        log.warning("passwords and commands will cross the network in the clear; add --tls")
    # Control holds the port, so that it is ours from the start and stays ours while a station is replaced.
    with _listen(serving.host, port) as listener:
        address = serving.url(listener.getsockname()[1])
        run_until_signalled(
            lambda: Control(plant, field, data, partial(run_station, calls_out=callout), listener, speed, past),
            lambda: print(
                f"{plant.name} is running at {address} with its data in {data}. Ctrl-C stops it.", flush=True
            ),
        )


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=256
        )
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number).lower() if number > 0 else "that is not an address of this machine"
        raise InputError(f"cannot listen on port {port} of {host}: {cause}; give another --port or --host") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener
