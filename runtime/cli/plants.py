"""Commands that work on plant files."""

import json
import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ...core.errors import InputError, quoted
from .options import PlantArgument

commands = typer.Typer()


@commands.command()
def check(plant: PlantArgument) -> None:
    """Check a plant file, and list all its mistakes. What is legal but probably a mistake gets a warning."""
    from ...config import load_plant
    from ..station.web.picture import picture_of

    loaded = load_plant(plant)
    for warning in loaded.warnings:
        print(f"warning: {warning}")
    if (picture := picture_of(loaded)) and picture.problems:
        print(f"{loaded.name} would run, but its picture has problems:", *picture.problems, sep="\n")
        raise typer.Exit(1)
    parts = {"tag": loaded.tags, "block": loaded.blocks, "alarm": loaded.alarms, "device": loaded.devices}
    counts = ", ".join(f"{len(part)} {noun}{'s' * (len(part) != 1)}" for noun, part in parts.items())
    print(f"{loaded.name} is valid: {counts}")


@commands.command()
def schema() -> None:
    """Print the plant file's JSON schema, for an editor."""
    from ...config.describing.json_schema import plant_schema

    print(json.dumps(plant_schema(), indent=1))


@commands.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The new plant's name; it is written to NAME.yaml.")],
    source: Annotated[str | None, typer.Option("--from", metavar="PLANT", help="The plant to copy.")] = None,
) -> None:
    """Start a plant file of your own.

    It is a small heated tank, or a copy of another plant.
    """
    from ...config import load_plant
    from ...config.describing.json_schema import plant_schema
    from ...config.editing.copying import SCHEMA_FILE, copy_of
    from ...config.loader import STARTER
    from ...config.reading.text import as_saved
    from ..support.files import replacing

    path = Path(name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
    if not re.fullmatch(r"\w[\w .-]{0,99}", path.stem):
        raise InputError(f"{quoted(path.stem)} cannot be a plant's name; use letters, digits, `_` and `-`")
    files = copy_of(load_plant(source or STARTER), path)
    for target, content in ({path.parent / SCHEMA_FILE: json.dumps(plant_schema())} | files).items():
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{target.parent}: cannot be made: {error.strerror}") from None
        with replacing(target) as file:
            file.buffer.write(as_saved(content))
    beside = f", with {', '.join(str(other) for other in files if other != path)}" * (len(files) > 1)
    print(f"Wrote {path}{beside}. Try it with: heatloop demo {shlex.quote(path.as_posix())}")
