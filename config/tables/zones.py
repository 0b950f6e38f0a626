"""The zone of a column of times, and the changes of the clock in it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from ...core.calendar.site import find_zone
from ...core.errors import InputError, quoted
from .times import Times, UnreadableTime

#: Tells the user how a row, and those like it, were taken; and whether that is in doubt.
Say = Callable[[int, str, bool], None]

_HOUR = 3600.0
_HOURS_AHEAD = {
    name: hours
    for hours, names in (
        (0, "WET"), (1, "CET MEZ WEST BST WAT"), (2, "CEST MESZ EET OEZ SAST CAT"), (3, "EEST OESZ MSK EAT TRT"),
        (8, "AWST HKT SGT"), (9, "JST KST"), (9.5, "ACST"), (10, "AEST"), (10.5, "ACDT"), (11, "AEDT"), (12, "NZST"),
        (13, "NZDT"), (-3, "ADT BRT"), (-4, "EDT"), (-5, "EST CDT"), (-6, "MDT"), (-7, "MST PDT"), (-8, "PST AKDT"),
        (-9, "AKST"), (-10, "HST"),
    )
    for name in names.split()
}  # fmt: skip
_BESIDE_SUMMER_TIME = {"CST": "CDT", "AST": "ADT"}  # alone, each of these stands for several zones
_ZONE_NAME = re.compile(r"\s*[\[(]?(?<![A-Za-z])(?![AP]M\b|UTC|GMT)([A-Z]{2,4}[TZKB]|[A-Z][a-z]+/[\w/+-]+)[\])]?$")
_HEADER_OFFSET = re.compile(r"(?<![a-z])(?:utc|gmt|zulu)(?![a-z])\s?([-+]\d\d?(?::?\d\d)?)?", re.IGNORECASE)
#: Between them, these change their clocks on each day and at each hour that most others do.
_TYPICAL = (
    "Europe/Berlin", "Europe/London", "Europe/Kyiv", "America/New_York", "Australia/Sydney", "Pacific/Auckland",
    "America/Santiago", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip


def zone_in(header: str) -> tzinfo | None:
    """The zone that a header names, as in `Time (UTC)`, `Date Time, GMT-05:00` or `time [Europe/Kyiv]`."""
    try:
        if offset := _HEADER_OFFSET.search(header.replace("−", "-")):
            return find_zone(offset[1] or "UTC")
        named = re.search(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific)/[\w/-]+", header)
        return find_zone(named[0]) if named else None
    except InputError:
        return None


def without_zone_names(cells: Sequence[str], given: tzinfo | None) -> tuple[Sequence[str], tzinfo | None]:
    """Cells that end in `CET` get its offset instead. Where a name leaves the offset open, they are in a zone."""
    if not (_ZONE_NAME.search(cells[0]) or _ZONE_NAME.search(cells[-1])):
        return cells, given
    found = [_ZONE_NAME.search(cell) for cell in cells]
    bare = [cell[: match.start()] if match else cell for cell, match in zip(cells, found, strict=True)]
    names = {match[1] for match in found if match}
    if len(names) == 1 and "/" in (name := min(names)):
        return bare, find_zone(name)
    hours = _HOURS_AHEAD | {name: _HOURS_AHEAD[to] - 1 for name, to in _BESIDE_SUMMER_TIME.items() if to in names}
    if len(names) == 1 and (given or not names <= hours.keys()):
        return bare, given
    for row, match in enumerate(found):
        if match:
            if match[1] not in hours:
                raise UnreadableTime(row, f"the zone {quoted(match[1])} is not known; write its offset, like +02:00")
            ahead = hours[match[1]]
            bare[row] += f"{'-' if ahead < 0 else '+'}{int(abs(ahead)):02}:{abs(ahead) % 1 * 60:02.0f}"
    return bare, given


def in_zone(times: Times, zone: tzinfo | None, say: Say) -> Times:
    """Dates that name no offset are in `zone`. With none, a change of the clock is looked for among them."""
    if not times.dated:
        return times
    if times.offsets is not None:
        if len(times.seconds) > 2 and not np.ptp(times.offsets) and times.offsets[0]:
            _doubt_jumps(times.seconds, say)
        return replace(times, zone=zone)
    if zone is None:
        return _across_changes(times, say)
    if times.seconds.min() < -1e10 or times.seconds.max() > 1e11:
        raise UnreadableTime(int(np.abs(times.seconds).argmax()), "this date is centuries away")
    offsets, skipped = _offsets(times.seconds, zone)
    if skipped.any():
        advice = "if the logger keeps winter time all year, give its offset, like --zone +01:00"
        raise UnreadableTime(int(skipped.argmax()), f"the clocks of {zone} skip this time; {advice}")
    return Times(times.seconds - offsets, True, float(offsets[0]), offsets, zone)


def _offsets(clock: np.ndarray, zone: tzinfo) -> tuple[np.ndarray, np.ndarray]:
    """Each local time's offset from UTC, and whether the clocks skip it."""
    quarters, places = np.unique(clock // 900, return_inverse=True)
    moments = [(datetime(1970, 1, 1) + timedelta(seconds=900 * each)).replace(tzinfo=zone) for each in quarters]
    earlier, later = (
        np.array([(moment.replace(fold=fold).utcoffset() or timedelta()).total_seconds() for moment in moments])[places]
        for fold in (0, 1)
    )
    # The hour that autumn repeats is told from the first by the order of the rows.
    steps = np.diff(clock)
    order = slice(None, None, -1 if (steps < 0).sum() > (steps > 0).sum() else 1)
    offsets, rising = earlier.copy(), clock[order]
    sparse = len(steps) > 0 and np.median(np.abs(steps)) >= _HOUR  # then a time that comes twice is no copy
    repeated = False
    for row in np.flatnonzero((earlier > later)[order]).tolist():
        step = rising[row] - rising[row - 1] if row else np.inf
        within = row > 0 and earlier[order][row - 1] > later[order][row - 1] and step < 2 * _HOUR
        repeated = within and (repeated or step < 0 or (step == 0 and sparse))
        if repeated:
            offsets[order][row] = later[order][row]
    return offsets, earlier < later


def _jumps(seconds: np.ndarray) -> np.ndarray:
    """The rows that come an hour later, or earlier, than the usual step would have them."""
    steps = np.diff(seconds)
    usual = float(np.median(steps))
    if not 0 < abs(usual) <= _HOUR:
        return np.empty(0, int)
    return np.flatnonzero(np.abs(np.abs(steps - usual) - _HOUR) <= min(max(2 * abs(usual), 60), 900)) + 1


def _across_changes(times: Times, say: Say) -> Times:
    """A jump of an hour, just when some country changes its clocks, is that change."""
    clock = times.seconds
    if len(clock) < 3 or not (clock.min() > 0 and clock.max() < 1e10):
        return times
    steps = np.diff(clock)
    if not (len(_jumps(clock)) or (steps.min() < 0 < steps.max())):
        return times
    for zone in map(ZoneInfo, _TYPICAL):
        offsets, skipped = _offsets(clock, zone)
        changes = np.flatnonzero(np.diff(offsets)) + 1
        backwards = np.flatnonzero(steps * np.median(steps) < 0) + 1
        if len(changes) and not skipped.any() and np.isin(changes, [*_jumps(clock), *backwards]).all():
            for row in changes[:2].tolist():
                advice = "give --zone, such as Europe/Berlin, or --zone UTC if the clock did not change"
                say(row, f"the time jumps by an hour, which is taken as a change of summer time; {advice}", True)
            return Times(clock - (offsets - offsets[0]), True, None, offsets - offsets[0])
    _doubt_jumps(clock, say)
    return times


def _doubt_jumps(seconds: np.ndarray, say: Say) -> None:
    if len(jumps := _jumps(seconds)) and np.median(np.abs(np.diff(seconds))) <= 900:
        say(
            int(jumps[0]),
            "the time jumps by an hour, and is taken as it stands; if the clock changed, give --zone",
            True,
        )
