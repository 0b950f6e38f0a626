"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...core.errors import InputError

if TYPE_CHECKING:
    from ...config.tables import TableOptions

PlantArgument = Annotated[str, typer.Argument(metavar="PLANT", help="A plant file, or a bundled plant's name.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="For the page and the API; 0 takes any free one.")]
Data = Annotated[Path | None, typer.Option(help="The folder for history and retained state.")]

Encoding = Annotated[str | None, typer.Option(help="The table's encoding, such as cp1251.")]
Delimiter = Annotated[str | None, typer.Option(help="What separates the table's cells: a character, tab or space.")]
Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help="The table's decimal mark.")]
DateOrder = Annotated[str | None, typer.Option(metavar="dmy|mdy|ymd", help="How to read 01/02/2024.")]
Sheet = Annotated[str | None, typer.Option(help="The worksheet to read.")]


def table_options(**given: Any) -> "TableOptions":
    from pydantic import ValidationError

    from ...config.reading.document import explain
    from ...config.tables import TableOptions

    try:
        return TableOptions(**given)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(f"--{str(problem['loc'][0]).replace('_', '-')} {explain(problem)}") from None


def duration_option(option: str, text: str) -> float:
    from ...core.units import parse_duration

    try:
        return parse_duration(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
