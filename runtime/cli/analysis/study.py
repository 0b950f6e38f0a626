"""The command that runs a design study."""

import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from ....core.errors import InputError, unknown
from .. import options
from ..options import check_outputs, table_options

commands = typer.Typer()


@commands.command()
def study(
    kind: Annotated[str | None, typer.Argument(metavar="KIND", help="Leave it out for a list.")] = None,
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The case, in the example's form.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Print a commented input to start from.")] = False,
    approach: Annotated[
        float | None, typer.Option(metavar="K", help="For pinch: the least temperature difference; 10 unless given.")
    ] = None,
    as_json: options.AsJson = False,
    report: options.ReportFile = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    no_value: options.NoValue = None,
) -> None:
    """Do a design calculation, such as pinch or payback."""
    from ...commissioning.studies.study import Request, studies
    from ...support.files import replacing
    from ...support.terminal import print_table

    known = studies()
    if kind is None:
        print_table(("kind", "what it finds"), [(name, each.title) for name, each in known.items()])
        return
    if kind not in known:
        raise InputError(unknown("study", kind, known))
    chosen = known[kind]
    if example and not file:
        sys.stdout.reconfigure(encoding="utf-8")  # pyright: ignore[reportAttributeAccessIssue]
        print(chosen.example_text(), end="")
        return
    if example or not file:
        raise InputError(f"give either a file or --example; `heatloop study {kind} --example > FILE` makes a file")
    check_outputs([file], report=report)
    table = table_options(encoding=encoding, delimiter=delimiter, decimal=decimal, sheet=sheet, no_value=no_value)
    case, answer = chosen.run(Request(file, table, approach))
    if report:
        page = chosen.report(case, answer).html()
        with replacing(report) as written:
            written.write(page)
    if as_json:
        print(answer.json())
        return
    print(f"{chosen.title}\n{textwrap.fill(chosen.method, 110)}\n")
    for header, rows in answer.tables():
        print_table(header, rows)
        print()
    for warning in answer.warnings:
        print(f"Warning: {warning}")
