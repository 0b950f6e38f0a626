"""The command that checks and tries out Structured Text."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...core.errors import BlockStopped, InputError
from . import options
from .options import duration_option, table_options

commands = typer.Typer()
_PERIODS = (1e-6, 86400.0 * 366)  # s


@commands.command()
def st(
    files: Annotated[list[Path], typer.Argument(metavar="FILE.st...", help="Structured Text.")],
    block: Annotated[
        str | None, typer.Option(metavar="NAME", help="What to run; the last FUNCTION_BLOCK, unless given.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option(metavar="INPUTS.csv", help="Run a scan a row; print the inputs and outputs as CSV.")
    ] = None,
    period: Annotated[str, typer.Option(help="The time from one row to the next.")] = "100ms",
    operations: Annotated[
        int | None, typer.Option(min=1000, max=10**10, help="How much a scan may do before a loop counts as endless.")
    ] = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    no_value: options.NoValue = None,
) -> None:
    """Check Structured Text, or run it against a table."""
    from ...config.reading.text import read_text
    from ...controllers.structured_text.checking.linking import runnable
    from ...controllers.structured_text.limits import LARGEST_SOURCE, OPERATIONS_A_SCAN
    from ...controllers.structured_text.program import check, compile_program
    from ...controllers.structured_text.remarks import CannotRunAlone
    from ...core.settings import Attachment
    from ..testing.program_table import program_for, run_table

    if not _PERIODS[0] <= (seconds := duration_option("--period", period)) <= _PERIODS[1]:
        raise InputError("--period must be from a microsecond to a year")
    sources = tuple(Attachment(str(file), read_text(file, 4 * LARGEST_SOURCE)) for file in dict.fromkeys(files))
    project = check(sources)
    if not (project.types or project.globals):
        raise InputError(f"{files[0]}:1:1: nothing is declared here; a block starts with FUNCTION_BLOCK and its name")
    verdict = f"{', '.join(map(str, files))}: no mistakes"
    if not table and not block and not runnable(project):
        return print(f"{verdict}, and no block to run")
    last_block = next((unit.name for unit in reversed(project.units) if unit.kind == "FUNCTION_BLOCK"), None)
    reading = table_options(encoding=encoding, delimiter=delimiter, decimal=decimal, sheet=sheet, no_value=no_value)
    try:
        program = (
            program_for(sources, last_block, table, reading) if table and not block else compile_program(sources, block)
        )
    except CannotRunAlone as reason:
        if table or block:
            raise
        return print(f"{verdict}. {reason}")
    for warning in program.linked.warnings:
        print(warning, file=sys.stderr)
    if not table:
        program.start()
        print(f"{verdict}. {program.linked.name} has:")
        for title, ports in (("inputs", program.inputs), ("outputs", program.outputs)):
            listed = ", ".join(f"{port.name} ({port.type.name})" for port in ports[:60]) + ", …" * (len(ports) > 60)
            print(f"  {title}: {listed or 'none'}")
        return None
    if note := program.note_on_period(seconds):
        print(f"Note: {note}; --period sets that", file=sys.stderr)
    try:
        return sys.stdout.writelines(run_table(program, table, reading, seconds, operations or OPERATIONS_A_SCAN))
    except BlockStopped as stop:
        print(stop, file=sys.stderr)
        raise typer.Exit(1) from None
