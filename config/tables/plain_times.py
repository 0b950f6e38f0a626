"""A column of times that are plain numbers. Nothing in such a number says what it counts, so each guess is said."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from ...core.errors import quoted
from .headers import SECONDS_IN, fold, time_unit_in
from .times import SPREADSHEET_EPOCH, Times, UnreadableTime
from .zones import Say

_DAY = 86400
_DIGIT_DATES = {8: ["%Y%m%d"], 10: ["%Y%m%d%H"], 12: ["%Y%m%d%H%M", "%y%m%d%H%M%S"], 14: ["%Y%m%d%H%M%S"]}
_NAME_THE_UNIT = "name the unit in the header, like `time (min)`, or give --time-unit"


def plain_times(
    numbers: np.ndarray, cells: Sequence[str], header: str, unit: str | None, dates_only: bool, say: Say
) -> Times:
    """`header` has the column's unit too. `unit` is what the user gave, if anything."""
    column, named = f"column {quoted(header)}", unit or time_unit_in(header)
    each = SECONDS_IN.get(named or "")
    low, high = numbers.min(), numbers.max()
    if max(-low, high) > 1e19:
        raise UnreadableTime(int(np.abs(numbers).argmax()), f"this time in {column} is too large")
    unix = any(word in fold(header) for word in ("unix", "epoch", "posix"))
    if not (unix or unit or (each or 60) < 60) and (dates := _digit_dates(cells)) is not None:
        say(0, f"{column} is read as dates, so {cells[0]} is {_date(dates[0])}", False)
        return Times(dates, True)
    for scale in (1.0, 1e3, 1e6, 1e9):
        if low >= 5e8 * scale and high < 5e9 * scale:
            if not unix:
                say(0, f"{column} is read as Unix time, so {cells[0]} is {_date(numbers[0] / scale)} UTC", False)
            return Times(numbers / scale, True, 0.0, np.zeros(len(numbers)))

    steps = np.abs(np.diff(numbers))
    step = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    recurring = step > 0 and _is_recurring(steps[steps > 0])
    called_date = any(word in fold(header) for word in ("date", "datum", "дата", "excel", "serial"))
    # Seconds do not have many decimals, all of which come out whole when taken as days.
    whole_as_days = np.ptp(numbers.round(4) - numbers) > 1e-6 and np.ptp(_rounded(numbers * _DAY) % 1) == 0
    like_days = each == _DAY or dates_only or whole_as_days or 0 < step < (1 if called_date else 0.05 * recurring)
    if low >= 20_000 and high < 80_000 and each in (None, _DAY) and like_days:
        seconds = _rounded(numbers * _DAY) + SPREADSHEET_EPOCH
        say(0, f"{column} is read as a spreadsheet's days, so {cells[0]} is {_date(seconds[0])}", False)
        return Times(seconds, True)
    if each:
        return Times(_rounded(numbers * each) if each == _DAY else numbers * each)
    if dates_only:
        raise UnreadableTime(0, f"{column} holds plain numbers; write dates, or {_NAME_THE_UNIT}")
    if (clock := _digit_clock(numbers, cells, header)) is not None:
        say(0, f"{column} is read as a time of day without its colons", False)
        return Times(clock)
    fitting = [name for name in ("d", "h", "min") if recurring and _is_whole(step * SECONDS_IN[name])]
    if fitting == ["d"] and step < 0.01:
        say(0, f"{column} is read as fractions of a day, in steps of {step * _DAY:.0f} s; else give --time-unit", True)
        return Times(_rounded(numbers * _DAY))
    if fitting and step < 0.01:
        raise UnreadableTime(0, f"{column} moves in steps of {step:.6g}, as days or hours would; {_NAME_THE_UNIT}")
    say(0, f"{column} is taken as seconds; if it is not, {_NAME_THE_UNIT}", bool(fitting) or 0 < step < 0.001)
    return Times(numbers)


def _is_recurring(steps: np.ndarray) -> bool:
    """Whether the steps are even, but no round number, as a third is not."""
    step = float(np.median(steps))
    even = np.mean(np.abs(steps / step - 1) < 0.1) > 0.8
    typed = np.allclose(steps, round(step, 3), rtol=0, atol=1e-7) or abs(step / float(f"{step:.2g}") - 1) < 1e-4
    return bool(even and not typed)


def _is_whole(seconds: float) -> bool:
    return seconds > 0.9 and abs(seconds - round(seconds)) < min(0.02 * seconds, 0.1)


def _rounded(seconds: np.ndarray) -> np.ndarray:
    """A spreadsheet's days are rounded."""
    whole = np.round(seconds)
    return whole if np.abs(seconds - whole).max() < 0.05 else np.round(seconds, 3)


def _date(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M:%S}"


def _digit_dates(cells: Sequence[str]) -> np.ndarray | None:
    """From 20250114090030, and its shorter forms, if every cell is a real date of this century or the last."""
    width = len(cells[0].partition(".")[0])
    for form in _DIGIT_DATES.get(width, ()):
        try:
            return np.array([_digit_date(cell, width, form) for cell in cells])
        except ValueError:
            continue
    return None


def _digit_date(cell: str, width: int, form: str) -> float:
    digits, _, fraction = cell.partition(".")
    digits = ("20" * form.startswith("%y") + digits).ljust(14, "0") if len(digits) == width else ""
    year, (month, day, hour, minute, second) = int(digits[:4]), (int(digits[at : at + 2]) for at in range(4, 14, 2))
    if not 1900 <= year < 2100 or (hour, minute, second) > (24, 0, 0) or minute > 59 or second > 60:
        raise ValueError
    midnight = datetime(year, month, day, tzinfo=UTC).timestamp()
    return midnight + hour * 3600 + minute * 60 + second + float(f"0.{fraction}")


def _digit_clock(numbers: np.ndarray, cells: Sequence[str], header: str) -> np.ndarray | None:
    """From 090030. Such a count skips 40 at the end of each minute, and never shows 60 to 99."""
    if numbers.min() < 0 or numbers.max() > 240_000 or (numbers % 100 >= 60).any():
        return None
    folded, steps = fold(header), np.abs(np.diff(numbers))
    carries = np.diff(numbers // 100) != 0
    skips = carries.sum() >= 3 and not carries.all() and steps[carries].min() > steps[~carries].max() + 30
    padded = len(set(map(len, cells))) == 1 and cells[0].startswith("0") and cells[0].isdigit() and len(cells[0]) == 6
    pairs = numbers // 100 * 60 + numbers % 100
    if "hhmmss" in folded or ((skips or (padded and carries.sum() >= 3)) and numbers.max() >= 10_000):
        if (numbers // 100 % 100 >= 60).any():
            return None
        seconds = pairs - numbers // 10_000 * 2400
    elif "hhmm" in folded or "mmss" in folded:
        seconds = pairs * (60 if "hhmm" in folded else 1)
    elif skips:
        advice = "name it `time (hhmm)` or `time (mmss)`, or give --time-unit"
        raise UnreadableTime(0, f"column {quoted(header)} counts like a clock without its colons; {advice}")
    else:
        return None
    return np.unwrap(seconds, period=3600 if "mmss" in folded and "hhmmss" not in folded else _DAY)
