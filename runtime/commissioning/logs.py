"""A loop's signals, from a table or from a data folder's history."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...config.tables import Table, TableOptions, Times, read_table
from ...config.tables.headers import fold
from ...config.tables.numbers import MISSING, parse_number, says_nothing
from ...config.tables.table import Note
from ...config.tables.times import parse_times
from ...core.calendar.site import find_zone
from ...core.errors import InputError, quoted
from ...core.units import parse_duration

_MODES = {"manual": 1.0, "man": 1.0, "hand": 1.0, "imn": 1.0, "iman": 1.0, "lo": 1.0, "true": 1.0}
_MODES |= dict.fromkeys(("auto", "aut", "automatic", "cascade", "cas", "rcas", "remote", "false"), 0.0)


@dataclass(frozen=True)
class Log:
    time: np.ndarray  # s
    signals: dict[str, np.ndarray]  # by role: op, pv, sp, manual
    notes: tuple[Note, ...] = ()  # how its table was taken

    def added_to(self, result: dict[str, Any]) -> dict[str, Any]:
        """A result as JSON, with the notes; the doubtful ones are among its warnings."""
        said = {
            kind: [f"Line {note.line}: {note.text}." for note in self.notes if note.doubtful == kind]
            for kind in (False, True)
        }
        return result | {"warnings": [*said[True], *result.get("warnings", ())], "notes": said[False]}


def read_log(
    path: Path,
    time: str | None,
    names: dict[str, str | None],
    options: TableOptions,
    start: str | None = None,
    end: str | None = None,
) -> Log:
    """`names` gives the column or the tag of each role, or None where there is none."""
    wanted = {role: name for role, name in names.items() if name is not None}
    if wanted["op"] == wanted["pv"]:
        raise InputError("--op and --pv must differ")
    if path.is_dir():
        return _from_history(path, wanted, start, end, options.zone)
    if time is None:
        raise InputError("give --time, the column that holds the time")
    table = read_table(path, [time, *wanted.values()], options)
    times = table.times(time)
    seconds = times.seconds
    first, last = (
        usual if text is None else _moment(option, text, seconds.min(), times)
        for option, text, usual in (("--start", start, -np.inf), ("--end", end, np.inf))
    )
    kept = (seconds >= first) & (seconds <= last)
    if not kept.any():
        raise InputError(f"{path}: no row lies between --start and --end")
    columns = {
        role: _manual(table, name) if role == "manual" else table.readings(name) for role, name in wanted.items()
    }
    return Log(seconds[kept], {role: values[kept] for role, values in columns.items()}, tuple(table.notes))


def _manual(table: Table, column: str) -> np.ndarray:
    """1 while in manual, from a mode's name or from a flag."""
    cells, lost = table.texts(column), set(map(fold, table.options.no_value))
    known = {cell: _MODES.get(fold(cell), parse_number(cell, "point")) for cell in set(cells)}
    known |= {cell: np.nan for cell in known if cell.lower() in MISSING or says_nothing(cell) or fold(cell) in lost}
    if not any(re.match(r"[^\W\d_]", cell) for cell in known):
        return table.numbers(column)
    for row, cell in enumerate(cells):
        if known[cell] is None:
            modes = f"manual is {_named(1.0)}, and automatic is {_named(0.0)}"
            advice = f"rename it, or leave its rows out with --no-value {quoted(cell)}"
            raise table.error(row, f"{quoted(cell)} in column {quoted(column)} is no known mode: {modes}; {advice}")
    return np.array([known[cell] for cell in cells], dtype=float)


def _named(flag: float) -> str:
    return ", ".join(name for name, value in _MODES.items() if value == flag) + f" or {flag:g}"


def _moment(option: str, text: str, origin: float, clock: Times) -> float:
    """A date, on the record's own clock unless it names a zone; or a duration from `origin`."""
    try:
        return origin + parse_duration(text)
    except InputError:
        pass
    try:
        moment = parse_times([text])
    except InputError:
        moment = None
    if not (moment and moment.dated and clock.dated):
        dates = ", or a date like 2024-01-31T14:30" * clock.dated
        raise InputError(f"{option}: {quoted(text)} is not a time; give a duration like 10min{dates}")
    return clock.moment(moment)


def _from_history(folder: Path, wanted: dict[str, str], start: str | None, end: str | None, zone: str | None) -> Log:
    from time import time as now

    from ..history.queries import read_tags

    dates, durations = Times(np.zeros(1), True, 0.0, zone=find_zone(zone or "UTC")), Times(np.zeros(1))

    def moment(option: str, text: str) -> float:
        ago = text.removesuffix("ago").strip()
        return _moment(option, text, 0.0, dates) if ago == text else now() - _moment(option, ago, 0.0, durations)

    first, last = moment("--start", start or "1h ago"), moment("--end", end or "0s ago")
    if not 1e8 < first < last:
        raise InputError("on history, give --start and a later --end like 2024-01-31T14:30Z or '20min ago'")
    times, values = read_tags(folder, list(wanted.values()), first, last)
    if not len(times):
        raise InputError(f"{folder}: nothing was recorded between --start and --end (by default, in the last hour)")
    return Log(np.asarray(times), {role: np.asarray(values[name], dtype=float) for role, name in wanted.items()})
