"""What stands above the commands: the help and `--version`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

_FIRST = ("demo", "new", "check", "simulate", "test", "rig", "run")  # in the order that a newcomer meets them
_PLANTS = Path(__file__).parents[2] / "config" / "plants"  # importing `config` would slow the help down


class _Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return [*_FIRST, *sorted(self.commands.keys() - _FIRST)]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"heatloop {version('heatloop')}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Control and monitoring for heat and process plants.

    Start with `heatloop demo`. Exit codes: 0 for success, 1 for a failed check, 2 for bad input.
    """


def without_commands() -> typer.Typer:
    bundled = ", ".join(sorted(folder.name for folder in _PLANTS.iterdir()))
    return typer.Typer(
        cls=_Commands,
        callback=_options,
        epilog=f"\b\nA PLANT is a plant file, or one of the bundled plants:\n{bundled}",
        context_settings={"help_option_names": ["--help", "-h"]},
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
