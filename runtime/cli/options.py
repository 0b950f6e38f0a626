"""Arguments and options that several commands share, and their checks."""

from collections.abc import Container, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from ...core.errors import InputError, quoted

if TYPE_CHECKING:
    from pydantic import BaseModel

    from ...config import Plant
    from ...config.tables import TableOptions

Model = TypeVar("Model", bound="BaseModel")

PlantArgument = Annotated[str, typer.Argument(metavar="PLANT", help="A plant file, or a bundled plant's name.")]
CsvFile = Annotated[Path | None, typer.Option(metavar="F.csv", help="Write every tag as CSV.")]
ReportFile = Annotated[Path | None, typer.Option(metavar="F.html", help="Write a report with plots.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]

Encoding = Annotated[str | None, typer.Option(help="The table's encoding, such as cp1251.")]
Delimiter = Annotated[str | None, typer.Option(help="What separates the table's cells: a character, tab or space.")]
Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help="The table's decimal mark.")]
DateOrder = Annotated[str | None, typer.Option(metavar="dmy|mdy|ymd", help="How to read 01/02/2024.")]
Sheet = Annotated[str | None, typer.Option(help="The worksheet to read.")]
Zone = Annotated[str | None, typer.Option(help="The time zone of times that name none, like Europe/Kyiv.")]
TimeUnit = Annotated[str | None, typer.Option(metavar="ms|s|min|h|d", help="Of the table's plain times.")]
NoValue = Annotated[list[str] | None, typer.Option(metavar="CELL", help="A cell that means that there is no value.")]


def checked(model: type[Model], arguments: Container[str] = (), /, **given: Any) -> Model:
    """Options, validated by a model whose keys have their names. `arguments` are the keys that are no options."""
    from pydantic import ValidationError

    from ...config.reading.document import explain

    try:
        return model.model_validate({key: value for key, value in given.items() if value is not None})
    except ValidationError as error:
        problem = error.errors()[0]
        option = [key if key in arguments else f"--{key.replace('_', '-')}" for key in map(str, problem["loc"][:1])]
        raise InputError(" ".join([*option, explain(problem)])) from None


def table_options(**given: Any) -> "TableOptions":
    from ...config.tables import TableOptions

    return checked(TableOptions, **given)


def duration_option(option: str, text: str) -> float:
    from ...core.units import parse_duration

    try:
        return parse_duration(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def pair(option: str, form: str, text: str) -> tuple[str, str]:
    """Both sides of NAME=VALUE."""
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(f"{option} {quoted(text)}: write it like {form}")
    return name, value


def check_outputs(read: Iterable[Path | None], **written: Path | None) -> None:
    """Refuse an option that would write over what the command reads, or over another of its results."""
    taken = {path.resolve() for path in read if path}
    for option, path in written.items():
        if path is None:
            continue
        target, suffix = path.resolve(), path.suffix.lower()
        if target in taken:
            raise InputError(f"--{option} must differ from the other files that are read or written: {path}")
        if target.parent in taken and suffix not in (".csv", ".xlsx", ".html", ".rec"):
            raise InputError(f"{path} could be one of the data folder's own files; give --{option} another name")
        taken.add(target)


def check_csv(out: Path | None) -> None:
    if out and out.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"--out writes CSV here, which a spreadsheet opens; name it {out.with_suffix('.csv')}")


def files_of(plant: "Plant") -> list[Path]:
    return [plant.path, *(plant.path.parent / name for name in plant.files)]
