"""The `heatloop` command. Each module here has a `commands` of its own, and imports its work only when it runs."""

import os
import sys
from typing import TYPE_CHECKING

from ...core.collecting import collect_seldom
from ...core.discovery import modules_in
from ...core.errors import InputError

if TYPE_CHECKING:  # a station imports this module again as it starts, and has no use for typer
    import typer


def application(asked: str = "") -> "typer.Typer":
    """If the command that is `asked` for exists, the others are left out, since each takes time to set up."""
    from .top import without_commands

    app = without_commands()
    sets = [commands for module in modules_in(__name__, deep=True) if (commands := getattr(module, "commands", None))]
    for commands in [each for each in sets if asked in _names_in(each)] or sets:
        app.add_typer(commands)
    return app


def _names_in(commands: "typer.Typer") -> list[str | None]:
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
