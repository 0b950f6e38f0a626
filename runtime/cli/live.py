"""Commands that run a plant in real time."""

import os
import re
import socket
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.errors import InputError
from .options import Data, PlantArgument, Port

if TYPE_CHECKING:
    from ...config import Plant
    from ..field import Field

commands = typer.Typer()
DEFAULT_PORT = 8000


@commands.command()
def demo(
    plant: PlantArgument = "boiler-house",
    speed: Annotated[float, typer.Option(help="Times real time, from 0.1 to 1000.")] = 1.0,
    port: Port = DEFAULT_PORT,
    data: Data = None,
) -> None:
    """Run a plant live on its simulator, with the dashboard."""
    from ...config import load_plant
    from ..control.control import SPEEDS
    from ..simulation.field import SimulatedField

    if not SPEEDS[0] <= speed <= SPEEDS[1]:
        raise InputError(f"--speed must be from {SPEEDS[0]:g} to {SPEEDS[1]:g}, not {speed:g}")
    loaded = load_plant(plant)
    run_live(loaded, SimulatedField(loaded), port, data or default_folder(f"{loaded.name}-demo"), speed)


def default_folder(name: str) -> Path:
    return Path("heatloop-data", re.sub(r"[^\w-]", "_", name))


def run_live(plant: "Plant", field: "Field", port: int, data: Path, speed: float = 1.0) -> None:
    from ..control.control import Control, run_until_signalled
    from ..logs import start_logging

    start_logging()
    # Control holds the port, so that it is ours from the start and stays ours while a station is replaced.
    with _listen("127.0.0.1", port) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        run_until_signalled(
            lambda: Control(plant, field, data, listener, speed),
            lambda: print(
                f"{plant.name} is running at {address} with its data in {data}. Ctrl-C stops it.", flush=True
            ),
        )


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), backlog=256)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(f"cannot listen on port {port}: {cause.lower()}; give another --port") from None
