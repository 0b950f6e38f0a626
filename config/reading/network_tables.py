"""A heat network's sections, nodes or consumers, from a table as a GIS exports it."""

import math
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError, quoted, unknown

if TYPE_CHECKING:
    from ..tables import Table

# For each key: the headers that it goes by, with the likeliest first. Those in brackets may be left out.
_COLUMNS = {
    "sections": {
        "number": "number section id pipe_id fid objectid",
        "from": "from from_node fromnode start start_node node1",
        "to": "to to_node tonode end end_node node2",
        "length": "length length_m shape_length shape_leng",
        "bore": "bore bore_mm inner_diameter diameter_mm diameter",
        "(roughness)": "roughness roughness_mm k",
        "(heat_loss)": "heat_loss",
        "(shut)": "shut closed",
    },
    "nodes": {"name": "name node node_id id", "(elevation)": "elevation elevation_m height z"},
    "consumers": {"name": "name consumer id", "node": "node node_id", "flow": "flow design_flow"},
}
_METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "km": 1e3}
#: The first of each is the plant file's, and is taken where the table names none.
_UNITS = {
    "length": {"m": 1.0} | _METRES,
    "elevation": {"m": 1.0},
    "bore": {unit: 1000 * size for unit, size in _METRES.items()},
    "roughness": {unit: 1000 * size for unit, size in _METRES.items()},
    "flow": {"kg/s": 1.0, "kg/h": 1 / 3600, "t/h": 1 / 3.6},
    "heat_loss": dict.fromkeys(("w/(m·k)", "w/mk", "w/(m k)", "w/m/k"), 1.0),
}
_TRUTHS = {"1": True, "true": True, "yes": True, "": False, "0": False, "false": False, "no": False}


def network_table(attach: Callable[[str, bool], bytes], folder: Path, part: str, entry: Any) -> dict[Any, Any]:
    """As the plant file would give that `part`. `entry` is a file's name, or `{file: …, columns: {KEY: HEADER}}`."""
    from ..tables import read_table  # few plants need it

    name, given = (entry, {}) if isinstance(entry, str) else (entry["file"], entry.get("columns") or {})
    keys = {key.strip("()"): headers.split() for key, headers in _COLUMNS[part].items()}
    if not isinstance(given, dict) or (isinstance(entry, dict) and entry.keys() - {"file", "columns"}):
        raise InputError("a table is given as {file: NAME, columns: {KEY: HEADER}}")
    for key in given.keys() - keys.keys():
        raise InputError(unknown("column key", key, keys))
    keys |= {key: [str(header)] for key, header in given.items()}
    required = [key for key in keys if key in _COLUMNS[part] or key in given]
    wanted = [{header.casefold() for header in keys[key]}.__contains__ for key in required[:2]]
    table = read_table(folder / name, wanted, numeric=False, content=attach(name, False))
    _take_row_of_units(table)
    columns: dict[str, list[Any]] = {}
    for key, headers in keys.items():
        if column := next((found[0] for header in headers if (found := table.matching(header))), None):
            columns[key] = _cells(table, key, column, key in required)
        elif key in required:
            advice = f"name it, as in {{file: {name}, columns: {{{key}: HEADER}}}}"
            raise InputError(f"{table.path}:{table.header_line}: no column is known to give `{key}`; {advice}")
    entries: dict[Any, Any] = {}
    for row, cells in enumerate(zip(*columns.values(), strict=True)):
        own = {key: cell for key, cell in zip(columns, cells, strict=True) if cell is not None}
        if (label := own.pop(required[0])) in entries:
            raise table.error(row, f"{quoted(label)} is there twice")
        entries[label] = {"between": (own.pop("from"), own.pop("to"))} | own if part == "sections" else own
    return entries


def _take_row_of_units(table: "Table") -> None:
    """A table of names has no numbers by which its reader could tell such a row from the data."""
    below = [cell.strip("()[]") for cell in table.rows[0][1]]
    is_unit = [not cell.isupper() and any(cell.lower() in units for units in _UNITS.values()) for cell in below]
    if len(table.rows) > 1 and any(is_unit) and sum(is_unit) == sum(cell not in ("", "-", "–") for cell in below):
        table.units[:] = [given or cell * unit for given, cell, unit in zip(table.units, below, is_unit, strict=False)]
        del table.rows[0]


def _cells(table: "Table", key: str, column: str, required: bool) -> list[Any]:
    cells: list[Any] = [unicodedata.normalize("NFC", cell.strip()) or None for cell in table.texts(column)]
    if key == "shut":
        cells, required = [_TRUTHS.get((cell or "").lower()) for cell in cells], True
    elif key == "number":
        cells = [int(number) if number % 1 == 0 else None for number in table.numbers(column).tolist()]
    elif units := _UNITS.get(key):
        if (unit := table.unit(column).lower() or next(iter(units))) not in units:
            raise InputError(
                f"{table.path}:{table.header_line}: {quoted(column)} has an {unknown('unit', unit, units)}"
            )
        cells = [None if math.isnan(number) else number * units[unit] for number in table.numbers(column).tolist()]
    if required and None in cells:
        row = cells.index(None)
        raise table.error(row, f"{quoted(table.texts(column)[row])} in column {quoted(column)} is no valid `{key}`")
    return cells
