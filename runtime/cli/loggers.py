"""The command that says where a ringed network's next pressure loggers should stand."""

from itertools import islice
from typing import Annotated

import typer

from ...core.errors import InputError
from . import options

commands = typer.Typer()


@commands.command()
def loggers(
    plant: options.PlantArgument,
    add: Annotated[int, typer.Option(min=1, max=12, help="How many more to place.")] = 3,
    leak: Annotated[float, typer.Option(min=0.1, max=200, help="The leak that is to be placed, in kg/s.")] = 5.0,
) -> None:
    """Say where more pressure loggers would help most."""
    from ...config import load_plant
    from ...controllers.blocks.rings.advice import Adviser
    from ...controllers.blocks.rings.locator import RingLocator

    plans = [plan for plan in load_plant(plant).blocks.values() if issubclass(plan.type, RingLocator)]
    if not plans:
        raise InputError(f"{plant} has no `ring-locator` block")
    for plan in plans:
        network = plan.parameters["network"]
        adviser, nodes = Adviser(network, leak), [logger.node for logger in network.loggers.values()]
        print(f"{plan.name}: the share of the network in which a leak of {leak:g} kg/s looks like the true one")
        print(f"  {adviser.width(nodes):4.0%}  now, with gauges at {', '.join(nodes)}")
        for (width, node), *others in islice(adviser.additions(nodes), add):
            rest = ", ".join(f"{name} ({other:.0%})" for other, name in others[:2])
            print(f"  {width:4.0%}  with one more at {node}" + f"; next best {rest}" * bool(rest))
