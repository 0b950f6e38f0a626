"""The command that tries out a file of fuzzy rules."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ....core.errors import InputError
from .. import options
from ..options import check_outputs, table_options

commands = typer.Typer()


@commands.command()
def fuzzy(
    file: Annotated[Path, typer.Argument(metavar="FILE.fcl", help="Rules in the Fuzzy Control Language.")],
    table: Annotated[
        Path | None, typer.Option(metavar="INPUTS.csv", help="Evaluate each row; print the inputs and outputs as CSV.")
    ] = None,
    strengths: Annotated[bool, typer.Option("--strengths", help="Add a column for each rule.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="F.html", help="Plot the terms and control surfaces.")] = None,
    at: Annotated[
        list[str] | None, typer.Option(metavar="INPUT=VALUE", help="Hold an input here in the plots.")
    ] = None,
    function_block: Annotated[str | None, typer.Option(help="Which one; the first, unless given.")] = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    no_value: options.NoValue = None,
) -> None:
    """Check, evaluate or plot fuzzy rules."""
    from ....config.reading.text import read_text
    from ....controllers.fuzzy import LARGEST_FCL, parse_fcl
    from ...commissioning.fuzzy.plots import plot_system
    from ...commissioning.fuzzy.table import evaluate_table
    from ...support.files import replacing

    if (strengths and not table) or (at and not plot):
        raise InputError("--strengths needs --table, and --at needs --plot")
    check_outputs([file, table], plot=plot)
    system = parse_fcl(read_text(file, LARGEST_FCL), str(file), function_block)
    if table:
        reading = table_options(encoding=encoding, delimiter=delimiter, decimal=decimal, sheet=sheet, no_value=no_value)
        sys.stdout.writelines(evaluate_table(system, table, reading, strengths))
    if plot:
        page = plot_system(system, file.name, at or []).html()
        with replacing(plot) as written:
            written.write(page)
    if not table and not plot:
        print(f"{file}: {len(system.rules)} rules, from {', '.join(system.inputs)} to {', '.join(system.outputs)}")
