"""The command that runs a plant on its devices."""

import typer

from .live import DEFAULT_PORT, default_folder, run_live
from .options import Data, PlantArgument, Port

commands = typer.Typer()


@commands.command()
def run(plant: PlantArgument, port: Port = DEFAULT_PORT, data: Data = None) -> None:
    """Run a plant live on its devices, with the dashboard."""
    from ...config import load_plant
    from ..devices import DeviceField

    loaded = load_plant(plant)
    run_live(loaded, DeviceField(loaded), port, data or default_folder(loaded.name))
