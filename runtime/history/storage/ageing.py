"""Packing each quarter of an hour once it is old, a little at each commit."""

import json
import logging
import sqlite3
import time
import zlib
from fnmatch import fnmatchcase

import numpy as np

from ....config import Plant
from ....config.services.history import History
from ....core.units import METERED_UNITS
from . import aged, samples
from .database import GROUP, LASTING, PACKED, PIECES, TIMES, WHOLE, State
from .tree import delete_children

log = logging.getLogger(__name__)
_PACE = 3  # times as fast as samples come, so that a backlog is worked off
_LEAST_WORK = 100_000  # values at each commit


def computed_slots(plant: Plant) -> list[int]:
    """Those that may be thinned: all numbers but the field's inputs and outputs, settings and totals."""
    dashboard = plant.settings.dashboard
    named = [*dashboard.energy, *dashboard.report.meters, dashboard.report.degree_days]
    named += [name for ratio in dashboard.energy_ratios for name in (ratio.of, ratio.over)]
    kept = {*plant.outputs, *(plant.slots[name] for name in named if name)}
    for plan in plant.blocks.values():
        kept.update(plan.settings.values())
        ports = plan.type.declarations
        # A block that counts tells what it has `missed`. What can be written, like `manual_out`, mostly follows.
        lasting = {name for name, port in ports.items() if (port.lasting and not port.write) or "missed" in ports}
        kept.update(slot for (port, _), slot in plan.outputs.items() if port in lasting)
    return [
        slot
        for slot, tag in enumerate(plant.tags)
        if tag.kind == "number" and tag.source in ("block", "simulator")
        if not (slot in kept or tag.unit in METERED_UNITS)
    ]


def pack_oldest(database: sqlite3.Connection, limits: History, state: State, wanted_from: int, added: int) -> None:
    """Go on with it in step with the values just `added`. The rows from the serial `wanted_from` on are spared."""
    work = max(_PACE * added, _LEAST_WORK)
    oldest = "SELECT id, layout, serial, count, ran FROM nodes WHERE level = ? AND pruned = ? ORDER BY serial LIMIT 1"
    while work > 0 and (found := database.execute(oldest, (LASTING, WHOLE)).fetchone()):
        node, layout, serial, count, ran = found
        if state.ran - ran < limits.thin_after or serial + count > wanted_from:
            return
        work -= _pack(database, node, layout, limits, work // (count * GROUP) + 1) * count * GROUP


def _pack(database: sqlite3.Connection, node: int, layout: int, limits: History, most: int) -> int:
    """Up to `most` more of its groups; returns how many. Readers use its chunks until it is whole."""
    below = "parent IN (SELECT id FROM nodes WHERE parent = ?) ORDER BY serial"
    chunks = database.execute(f"SELECT id, count, first, last FROM nodes WHERE {below}", (node,)).fetchall()

    def repack(group: int, thinned: list[bool]) -> None:
        columns = 1 if group == TIMES else min(width - group * GROUP, GROUP)
        parts = [_piece(database, chunk, group, columns) for chunk in chunks]
        values, uncertain = map(np.concatenate, zip(*parts, strict=True))
        database.execute(
            "INSERT INTO samples VALUES (?, ?)", (node * PIECES + group, aged.pack(values, uncertain, thinned))
        )

    (width,) = database.execute("SELECT width FROM layouts WHERE id = ?", (layout,)).fetchone()
    newest = "SELECT max(id) FROM samples WHERE id BETWEEN ? AND ?"
    (last,) = database.execute(newest, (node * PIECES, node * PIECES + TIMES)).fetchone()
    left = range(0 if last is None else last % PIECES + 1, -(-width // GROUP))
    thinned = _thinned(database, layout, limits)
    for group in left[:most]:
        repack(group, [slot in thinned for slot in range(group * GROUP, (group + 1) * GROUP)])
    if len(left) <= most:
        repack(TIMES, [False])
        delete_children(database, node)
        database.execute("UPDATE nodes SET pruned = ? WHERE id = ?", (PACKED, node))
    return max(len(left[:most]), 1)


def _piece(
    database: sqlite3.Connection, chunk: tuple[int, int, float, float], group: int, columns: int
) -> tuple[np.ndarray, np.ndarray]:
    """One that is damaged becomes bad values. Raising would have the whole history set aside for it."""
    node, count, first, last = chunk
    found = database.execute("SELECT content FROM samples WHERE id = ?", (node * PIECES + group,)).fetchone()
    try:
        return samples.unpack(found[0] if found else b"", count)
    except zlib.error:
        log.error("a piece of the history from %s is damaged, and is kept as bad values", time.ctime(first))
        lost = samples.bad_rows(np.linspace(first, last, count), columns)
        return lost.times[:, None] if group == TIMES else lost.values, lost.uncertain


def _thinned(database: sqlite3.Connection, layout: int, limits: History) -> set[int]:
    """Format 1 did not note which tags were computed, so what it stored loses nothing."""
    found = database.execute("SELECT slots FROM computed WHERE layout = ?", (layout,)).fetchone()
    slots = set(json.loads(found[0])) if found else set()
    tags = database.execute("SELECT name, slot FROM tags WHERE layout = ?", (layout,)) if limits.lossless else ()
    return slots - {slot for name, slot in tags if any(fnmatchcase(name, pattern) for pattern in limits.lossless)}
