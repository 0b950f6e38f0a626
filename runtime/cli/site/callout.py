"""The command that tries a plant's call-out."""

from typing import Annotated

import typer

from ....core.errors import InputError, unknown
from ..options import PlantArgument

commands = typer.Typer()


@commands.command()
def callout(
    plant: PlantArgument,
    to: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this recipient.")] = None,
    check: Annotated[bool, typer.Option("--check", help="Only check the addresses, and send nothing.")] = False,
) -> None:
    """Send a test message to a plant's call-out recipients.

    It goes to each of them now, whatever their hours. The plant need not be running.
    """
    import time
    from concurrent.futures import ThreadPoolExecutor

    from ....config import load_plant
    from ...station.services.callout.delivery import deliver
    from ...station.services.callout.messages import Wording

    loaded = load_plant(plant)
    if not (recipients := loaded.settings.callout):
        raise InputError(f"{loaded.name} has no `callout` section, so there is no one to send to")
    for name in set(to or ()) - recipients.keys():
        raise InputError(f"--to: {unknown('recipient', name, recipients)}")
    names, wording = list(dict.fromkeys(to or recipients)), Wording(loaded.name, loaded.settings.site)

    def send(name: str) -> str:
        return deliver(recipients[name].to, loaded.path.parent, None if check else wording.test(name, time.time()))

    with ThreadPoolExecutor(len(names)) as threads:
        errors = list(threads.map(send, names))
    for name, error in zip(names, errors, strict=True):
        print(f"{name}: " + (f"failed: {error}" if error else "the address can be used" if check else "delivered"))
    if any(errors):
        raise typer.Exit(1)
