"""Commands that change the plant file of a running plant."""

import contextlib
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ....core.errors import InputError
from ..options import PlantArgument
from .live import DEFAULT_PORT

if TYPE_CHECKING:
    from ...support.client import Client

commands = typer.Typer()
Address = Annotated[str, typer.Option("--on", metavar="URL", help="The running plant. A token goes in HEATLOOP_TOKEN.")]
Yes = Annotated[bool, typer.Option("--yes", help="Apply it without asking.")]
LOCAL = f"http://127.0.0.1:{DEFAULT_PORT}"
_LONGEST_RESTART = 30.0  # s that we wait for the station


@commands.command()
def change(
    plant: PlantArgument,
    address: Address = LOCAL,
    yes: Yes = False,
    reason: Annotated[str, typer.Option(help="For the journal.")] = "",
) -> None:
    """Swap an edited plant file into the running plant.

    It shows what differs, and asks first.
    """
    from ....config import load_plant
    from ....config.editing.changes import edited_module

    edited = load_plant(plant, needs_simulator=False)
    version = {"text": edited.text, "files": edited.files, "reason": reason}
    with _connected(address) as client:
        preview = client.ask("POST", "/api/plant/preview", version)
        # The modules beside this file are not sent, and may be other than those beside the running one.
        loaded = preview.get("modules", {})
        newer = [
            edited_module(each.name) for each in edited.sources if loaded.get(each.name, each.digest) != each.digest
        ]
        preview["obstacles"] = list(dict.fromkeys([*preview["obstacles"], *newer]))
        _offer(client, preview, version, yes)


@commands.command("write-back")
def write_back(address: Address = LOCAL, yes: Yes = False) -> None:
    """Write the gains tuned on line into the plant file."""
    with _connected(address) as client:
        tuned = client.get("/api/plant/tuned")
        _offer(
            client,
            tuned,
            {"text": tuned["text"], "files": tuned.get("files", {}), "reason": "tuning written back"},
            yes,
        )


@commands.command()
def rollback(address: Address = LOCAL, yes: Yes = False) -> None:
    """Undo the last on-line change.

    It shows what differs. At a terminal it asks first, and in a script it does not.
    """
    with _connected(address) as client:
        _show(preview := client.get("/api/plant/rollback"))
        if yes or not _at_a_terminal() or typer.confirm("Roll back?"):
            _apply(client, "POST", "/api/plant/rollback", {"base": preview["base"]}, "Rolled back.")
        print("Nothing was changed.")


@contextlib.contextmanager
def _connected(address: str) -> Iterator["Client"]:
    from ...support.client import Client, Unreachable, token_from_environment

    try:
        with contextlib.closing(Client(address, token_from_environment())) as client:
            yield client
    except Unreachable as error:
        raise InputError(str(error)) from None


def _at_a_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _show(preview: dict[str, Any]) -> None:
    for difference in preview["differences"]:
        print(difference["text"])
    if unlisted := preview["count"] - len(preview["differences"]):
        print(f"and {unlisted} more")
    if preview["obstacles"]:
        raise InputError(f"Nothing was changed: {'; '.join(preview['obstacles'])}")
    if preview["may_step"]:
        print(
            f"No loop stands between the change and these outputs, so they may step: {', '.join(preview['may_step'])}"
        )
    for note in preview.get("notes", ()):  # an earlier version sends none
        print(note)


def _offer(client: "Client", preview: dict[str, Any], version: dict[str, Any], yes: bool) -> None:
    _show(preview)
    if not preview["count"]:
        print("Nothing differs.")
    elif yes or (_at_a_terminal() and typer.confirm("Apply it?")):
        version = version | {"base": preview["base"]}  # someone else may change it while we ask
        _apply(client, "PUT", "/api/plant/file", version, "Applied. `heatloop rollback` undoes it.")
    else:
        print("Nothing was changed; --yes applies it.")


def _apply(client: "Client", method: str, path: str, version: object, success: str) -> None:
    """Ends once the station serves the new version, so that a script's next command does not meet the old one."""
    from ...support.client import Unreachable

    before = client.get("/api/plant")["revision"]
    answer = client.ask(method, path, version)
    print(success if answer["stored"] else answer["detail"].capitalize(), flush=True)
    deadline = time.monotonic() + _LONGEST_RESTART
    client.await_hang_up()  # the old station would cut a request short
    while time.monotonic() < deadline:
        with contextlib.suppress(Unreachable):
            if client.get("/api/plant")["revision"] != before:
                break
        time.sleep(0.1)
    raise typer.Exit(0 if answer["stored"] else 1)
