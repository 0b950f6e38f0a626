"""The `heatloop` command. Each module here has a `commands` of its own, and imports its work only when it runs."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ...core.collecting import collect_seldom
from ...core.discovery import modules_in
from ...core.errors import InputError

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


def application(asked: str = "") -> typer.Typer:
    """If the command that is `asked` for exists, the others are left out, since each takes time to set up."""
    bundled = ", ".join(sorted(folder.name for folder in _PLANTS.iterdir()))
    app = typer.Typer(
        cls=_Commands,
        callback=_options,
        epilog=f"\b\nA PLANT is a plant file, or one of the bundled plants:\n{bundled}",
        context_settings={"help_option_names": ["--help", "-h"]},
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    sets = [commands for module in modules_in(__name__, deep=True) if (commands := getattr(module, "commands", None))]
    for commands in [each for each in sets if asked in _names_in(each)] or sets:
        app.add_typer(commands)
    return app


def _names_in(commands: typer.Typer) -> list[str | None]:
    return [each.name or (each.callback and each.callback.__name__) for each in commands.registered_commands]


def main() -> None:
    sys.path.append(os.getcwd())  # for a `module:Class` beside the user; last, so that it shadows nothing
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our arrays are small, and idle workers spin
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")  # or glibc keeps, for each of a station's threads, all it ever used
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # pyright: ignore[reportAttributeAccessIssue]
    try:
        application(*sys.argv[1:2])(prog_name="heatloop")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
