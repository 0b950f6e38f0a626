"""A loop's signals, from a table or from a data folder's history."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...config.tables import Table, TableOptions, read_table
from ...config.tables.table import fold
from ...core.errors import InputError, quoted

_MODES = {"manual": 1.0, "man": 1.0, "hand": 1.0, "imn": 1.0, "iman": 1.0, "lo": 1.0, "": np.nan}
_MODES |= dict.fromkeys(("auto", "aut", "automatic", "cascade", "cas", "rcas", "remote"), 0.0)


@dataclass(frozen=True)
class Log:
    time: np.ndarray  # s
    signals: dict[str, np.ndarray]  # by role: op, pv, sp, manual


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
        return _from_history(path, wanted, start, end)
    if time is None:
        raise InputError("give --time, the column that holds the time")
    table = read_table(path, [time, *wanted.values()], options)
    times = table.times(time)
    seconds = times.seconds
    first, last = (
        usual if text is None else _moment(option, text, seconds.min(), times.dated, times.utc_offset or 0.0)
        for option, text, usual in (("--start", start, -np.inf), ("--end", end, np.inf))
    )
    kept = (seconds >= first) & (seconds <= last)
    if not kept.any():
        raise InputError(f"{path}: no row lies between --start and --end")
    columns = {role: _manual(table, name) if role == "manual" else table.numbers(name) for role, name in wanted.items()}
    return Log(seconds[kept], {role: values[kept] for role, values in columns.items()})


def _manual(table: Table, column: str) -> np.ndarray:
    """1 while in manual, from a mode's name or from a flag."""
    modes = [fold(cell) for cell in table.texts(column)]
    return np.array([_MODES[mode] for mode in modes]) if _MODES.keys() >= set(modes) else table.numbers(column)


def _moment(option: str, text: str, origin: float, dated: bool = True, utc_offset: float = 0.0) -> float:
    """A date, in the record's own zone unless it names one; or a duration from `origin`."""
    from ...config.tables.times import parse_times
    from ...core.units import parse_duration

    try:
        return origin + parse_duration(text)
    except InputError:
        pass
    try:
        moment = parse_times([text])
    except InputError:
        moment = None
    if not (moment and moment.dated and dated):
        dates = ", or a date like 2024-01-31T14:30" * dated
        raise InputError(f"{option}: {quoted(text)} is not a time; give a duration like 10min{dates}")
    return float(moment.seconds[0]) - (utc_offset if moment.utc_offset is None else 0.0)


def _from_history(folder: Path, wanted: dict[str, str], start: str | None, end: str | None) -> Log:
    from time import time as now

    from ..history.queries import read_tags

    def moment(option: str, text: str) -> float:
        ago = text.removesuffix("ago").strip()
        return _moment(option, text, 0.0) if ago == text else now() - _moment(option, ago, 0.0, dated=False)

    first, last = moment("--start", start or "1h ago"), moment("--end", end or "0s ago")
    if not 1e8 < first < last:
        raise InputError("on history, give --start and a later --end like 2024-01-31T14:30Z or '20min ago'")
    times, values = read_tags(folder, list(wanted.values()), first, last)
    if not len(times):
        raise InputError(f"{folder}: nothing was recorded between --start and --end (by default, in the last hour)")
    return Log(np.asarray(times), {role: np.asarray(values[name], dtype=float) for role, name in wanted.items()})
