"""A user's own log, read as the readings of a plant's tags."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta, timezone, tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from ....config import Plant
from ....config.tables import Table, TableOptions, read_table
from ....config.tables.headers import fold
from ....config.tables.numbers import MISSING, says_nothing
from ....config.tables.table import MissingColumns
from ....config.tables.times import is_clock
from ....core.errors import InputError, quoted
from ....core.tags import NOT_WRITABLE, Tag
from ....core.units import standard_unit

_TIME_NAMES = ("time", "timestamp", "datetime", "date time", "date/time", "date_time", "date", "t", "время", "час")
_SWITCHED = {"on": "1", "off": "0", "yes": "1", "no": "0"}
_BARE_DEGREES = {"c": "degc", "f": "degf"}
_LATEST_DATE = 1e11  # s since 1970


@dataclass
class Log:
    path: Path
    times: np.ndarray  # s from the first row; never falling
    readings: dict[int, list[Any]]  # by slot; None is bad
    origin: float | None  # the first row's date in seconds since 1970, if it has one
    zone: tzinfo | None  # None if the dates name none
    notes: list[str] = field(default_factory=list)


def read_log(
    path: Path,
    plant: Plant,
    mapped: Mapping[str, str],
    time_column: str | None = None,
    options: TableOptions | None = None,
) -> Log:
    """Inputs and settings take the columns that bear their names, or those that `mapped` gives by tag."""
    fed = {tag.name: tag for tag in plant.tags if tag.source in ("input", "setting")}
    for name in mapped:
        tag = fed[name] = plant.lookup(name)[1]
        if tag.source != "input" and not tag.write:
            raise InputError(f"--map: {name} cannot be fed from a log: {NOT_WRITABLE[tag.source]}")
    folded = {fold(name) for name in fed}
    wanted = [time_column or _TIME_NAMES.__contains__, *(mapped.values() or [folded.__contains__])]
    try:
        table = read_table(path, wanted, options)
    except MissingColumns as missing:
        inputs = ", ".join([name for name, tag in fed.items() if tag.source == "input"][:5]) or "it has none"
        raise InputError(
            f"{missing.place}: a log needs a column of times (or --time COLUMN), and columns named as the plant's "
            f"inputs ({inputs}) or given by --map TAG=COLUMN; there are {missing.columns}"
        ) from None

    notes, readings = [], {}
    headers = "\n".join(map(fold, table.columns))  # spares most tags the search
    for name, tag in fed.items():
        column = mapped.get(name) or (name if fold(name) in headers and table.matching(name) else None)
        if column is None:
            continue
        if (unit := table.unit(column)) and tag.unit and _folded_unit(unit) != _folded_unit(tag.unit):
            mismatch = f"column {quoted(column)} is in {unit}, but {name} is in {tag.unit}"
            if name not in mapped:
                advice = f"units are never converted; if they are the same, give --map {name}={name}"
                raise InputError(f"{path}:{table.header_line}: {mismatch}; {advice}")
            notes.append(f"The {mismatch}; its numbers are taken as they stand.")
        readings[plant.slots[name]] = _readings(table, column, tag)
    inputs = [name for name, tag in fed.items() if tag.source == "input" and not name.startswith("system.")]
    if unfed := [name for name in inputs if plant.slots[name] not in readings]:
        more = f" and {len(unfed) - 12} more" * (len(unfed) > 12)
        notes.append(f"These inputs have no column, so they are bad unless set: {', '.join(unfed[:12])}{more}.")

    seconds, dated, zone = _times(table, time_column)
    order = _in_order(table, seconds)
    seconds, readings = seconds[order], {slot: column[order] for slot, column in readings.items()}
    return Log(path, seconds - seconds[0], readings, float(seconds[0]) if dated else None, zone, notes)


def _folded_unit(unit: str) -> str:
    """Letter case tells mW from MW, but people also write KW and BAR."""
    standard = standard_unit(unit)
    folded = standard[0] + standard[1:].lower() if standard[:1] in ("m", "M") else standard.lower()
    return _BARE_DEGREES.get(folded, folded)


def _readings(table: Table, column: str, tag: Tag) -> list[Any]:
    if tag.kind == "label":
        labels = {fold(label): label for label in tag.labels}
        cells = [cell.removeprefix("'") for cell in table.texts(column)]
        lost = {fold(cell) for cell in set(cells) if cell.lower() in MISSING or (labels and says_nothing(cell))}
        lost.update(map(fold, table.options.no_value))
        found = [labels.get(fold(cell), None if fold(cell) in lost else cell) for cell in cells]
        for row, label in enumerate(found):
            if label is not None and labels and label not in tag.labels:
                raise table.error(row, f"{quoted(label)} is not a label of {tag.name}: {', '.join(tag.labels)}")
        return found
    if tag.kind == "boolean":
        place = table.place(column)
        for _, cells in table.rows:
            cells[place] = _SWITCHED.get(cells[place].lower(), cells[place])
    numbers = table.readings(column)
    good = np.isfinite(numbers)
    if tag.kind == "boolean" and (stray := good & (numbers != 0) & (numbers != 1)).any():
        row = int(stray.argmax())
        raise table.error(row, f"{tag.name} is true or false, but column {quoted(column)} has {numbers[row]:g}")
    values = (numbers == 1 if tag.kind == "boolean" else numbers).tolist()
    return [value if ok else None for value, ok in zip(values, good.tolist(), strict=True)]


def _times(table: Table, column: str | None) -> tuple[np.ndarray, bool, tzinfo | None]:
    found = [column] if column else [name for name in _TIME_NAMES if table.matching(name)]
    apart = found[0] == "time" and "date" in found and is_clock(table.texts("time")[0])
    times = table.times("date", "time") if apart else table.times(found[0])
    if not times.dated:
        return times.seconds, False, None
    if (absurd := (times.seconds < 0) | (times.seconds > _LATEST_DATE)).any():
        raise table.error(int(absurd.argmax()), "this date is before 1970, or thousands of years ahead")
    fixed = None if times.utc_offset is None else timezone(timedelta(seconds=times.utc_offset))
    return times.seconds, True, times.zone or fixed


def _in_order(table: Table, seconds: np.ndarray) -> slice:
    """The rows, oldest first. Sorting would shuffle the two runs of a clock that was set back."""
    direction = 1 if seconds[0] <= seconds[-1] else -1
    if (back := np.diff(seconds) * direction < 0).any():
        advice = "sort the rows or, if summer time ended here, give --zone"
        raise table.error(int(back.argmax()) + 1, f"the times change direction; {advice}")
    return slice(None, None, direction)
