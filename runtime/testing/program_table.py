"""Running Structured Text over a table, a scan a row."""

import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from ...config.tables import Table, TableOptions, read_table
from ...controllers.structured_text.generating.layout import CLOCK
from ...controllers.structured_text.model.images import decode, encode
from ...controllers.structured_text.model.types import LINT, Scalar, Text
from ...controllers.structured_text.program import Program, compile_program
from ...controllers.structured_text.reading import literals
from ...controllers.structured_text.reading.literals import MILLISECOND, UNITS
from ...controllers.structured_text.running.ports import Port
from ...controllers.structured_text.running.values import calendar_text, label_of, read_temporal, real_text
from ...core.errors import BlockStopped, InputError, quoted, unknown
from ...core.settings import Attachment
from ..support.files import csv_text

_TRUTHS = {"TRUE": 1, "FALSE": 0}


def program_for(sources: tuple[Attachment, ...], last_block: str | None, path: Path, options: TableOptions) -> Program:
    """The last function block; but the whole program, if the table is plainly for that."""
    whole = compile_program(sources)
    if last_block in (None, whole.linked.name):
        return whole
    block, table = compile_program(sources, last_block), read_table(path, (), options, numeric=False, aloud=False)

    def columns_for(program: Program) -> int:
        return len({column for port in (*program.inputs, *program.outputs) if (column := _column(table, port))})

    return whole if columns_for(whole) > columns_for(block) else block


def _column(table: Table, port: Port) -> str | None:
    names = {port.path.upper(), port.name.upper()}
    exact = [column for column in table.columns if column.strip().upper() in names]
    return next(iter(exact or table.matching(port.name)), None)


def run_table(program: Program, path: Path, options: TableOptions, period: float, operations: int) -> Iterator[str]:
    """Lines of CSV. A row that lacks an input is not run, and its outputs are empty."""
    needed = [port.path for port in program.inputs if not port.optional and port.path == port.name]
    table = read_table(path, needed, options, numeric=False)
    if "-" in (first := table.rows[0][1]) and not any(map(str.isdigit, "".join(first))):
        raise table.error(0, "this looks like a row of units; remove it, since every row is a scan")
    given: dict[Port, list[Any]] = {}
    for port in program.inputs:
        if column := _column(table, port):
            given[port] = _read_column(table, column, port.type)
        elif not port.optional:
            raise InputError(f"{path}:{table.header_line}: {unknown('column', port.path, filter(None, table.columns))}")
    used = {_column(table, port) for port in (*program.inputs, *program.outputs)}
    if (left := [port.path for port in program.inputs if port not in given]) and set(table.columns) - used:
        table.say(table.header_line, f"there is no column for {', '.join(left[:8])}, so the initial value stands")

    machine = program.start(operations)
    memory, written = machine.memory, {port.address for port in program.outputs}
    inputs = [port for port in program.inputs if port.address not in written]
    yield ",".join(csv_text(port.path) for port in (*inputs, *program.outputs)) + "\n"
    for row, line in enumerate(table.lines):
        memory[CLOCK : CLOCK + 8] = encode(LINT, row * round(period * 1e9))
        lacking = {port for port, values in given.items() if values[row] is None}
        for port in given.keys() - lacking:
            memory[port.address : port.address + port.type.size] = encode(port.type, given[port][row])
        cells = ["" if port in lacking else _cell(port, memory) for port in inputs]
        if lacking and not all(port.address in written for port in lacking):
            cells += [""] * len(program.outputs)
        else:
            try:
                machine.scan()
            except BlockStopped as stop:
                raise BlockStopped(f"{stop}. It stopped in scan {row + 1}, on line {line} of {path}") from None
            cells += [_cell(port, memory) for port in program.outputs]
        yield ",".join(cells) + "\n"


def _cell(port: Port, memory: memoryview) -> str:
    type, value = port.type, decode(port.type, memory, port.address)
    if isinstance(type, Text):
        return csv_text(value)
    if type.family == "real":
        return real_text(type, value)
    if type.family == "duration":
        whole, rest = divmod(abs(value), MILLISECOND)
        return f"{'-' * (value < 0)}{whole}.{rest:06}".rstrip("0").rstrip(".")
    return calendar_text(type, value) if type.count else label_of(type, value) or str(value)


def _read_column(table: Table, column: str, type: Scalar | Text) -> list[Any]:
    """None where a cell has no value."""
    table.place(column)  # it must be the only one of its name
    cells = table.texts(column)
    if isinstance(type, Text):
        for row in (row for row, cell in enumerate(cells) if len(cell) > type.capacity):
            raise table.error(row, f"{quoted(cells[row])} in column {quoted(column)} is too long for a {type.name}")
        return list(cells)
    values: list[Any] = []
    for row, cell in enumerate(cells):
        try:
            values.append(_literal(type, cell))
        except ValueError as error:
            raise table.error(row, f"in column {quoted(column)}: {error}") from None
    if None in values:  # the rest are numbers, in whatever form the table has them
        place = table.place(column)
        rows = [
            (line, [cell if value is None else ""])
            for (line, _), cell, value in zip(table.rows, cells, values, strict=True)
        ]
        rest = Table(
            table.path, table.header_line, [column], [table.units[place]], rows, table.options, table.delimiter
        )
        numbers = (rest if any(value is not None for value in values) else table).numbers(column).tolist()
        values = [
            None if value is None and math.isnan(number) else number if value is None else value
            for value, number in zip(values, numbers, strict=True)
        ]
    scale = type.count if isinstance(type, Scalar) and type.count else 1
    if type.family == "duration":
        unit = table.unit(column).upper().replace("MIN", "M") if not any("#" in cell for cell in cells) else ""
        if unit and unit not in UNITS:
            raise table.error(0, f"column {quoted(column)} is a TIME, which cannot be in {table.unit(column)}")
        scale = UNITS[unit or "MS"]
    for row, value in enumerate(values):
        if value is not None:
            if type.count and not isinstance(value, _Nanoseconds) and math.isfinite(value):
                values[row] = value = round(Fraction(str(value)) * scale)
            if (
                (type.family != "real" and value % 1)
                or not type.low <= value <= type.high
                or not _is_named(type, value)
            ):
                raise table.error(
                    row, f"{quoted(cells[row])} in column {quoted(column)} does not fit the type {type.name}"
                )
            values[row] = value if type.family == "real" else int(value)
    return values


class _Nanoseconds(int):
    """A time that needs no unit, as it was written as a literal."""


def _is_named(type: Scalar, value: int) -> bool:
    return not type.labels or label_of(type, value) is not None


def _literal(type: Scalar, cell: str) -> int | None:
    """What is written as in Structured Text. A whole number is read here too, as a float would lose its last digits."""
    word = cell.strip().upper()
    if word.removeprefix("-").isdecimal() and len(word) < 30:
        return int(word)
    if type.count and (
        "#" in word[1:] or (type.family != "duration" and word[:1].isdigit() and {"-", ":"} & set(word))
    ):
        return _Nanoseconds(read_temporal(type, word))
    if type.labels and word:
        key = word.replace("#", ".").rpartition(".")[2]
        if key not in type.labels:
            raise ValueError(unknown("value", cell, (name for name, _ in type.labels.values())))
        return type.labels[key][1]
    if "#" in word[1:] and word[0].isdigit():
        return literals.integer(word)
    return _TRUTHS.get(word) if type.family == "boolean" else None
