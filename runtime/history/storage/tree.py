"""Growing the tree of chunks and roll-ups, and cutting it back."""

import sqlite3

import numpy as np

from ....config.services.history import History
from . import rollups, samples
from .database import GROUP, LASTING, PIECES, TIMES, WIDTHS, State, pieces_of
from .rollups import Rollups
from .samples import Rows

_MOST_CUTS = 24  # at a time, so that lowering a limit does not hold up the writing
_LASTING_SHARE = 0.25  # of the size limit, for roll-ups and the journal, before the oldest of them go
_ENTRY_OVERHEAD = 60  # bytes that a journal entry takes beside its texts


def add_chunk(database: sqlite3.Connection, rows: Rows, layout: int, serial: int, ran: float) -> None:
    fields = rollups.merged(rollups.of_samples(rows))
    node = _add_node(database, fields, 0, layout, serial, len(rows.times), rows.times[0], rows.times[-1], ran)
    pieces = [
        (node * PIECES + group, samples.pack(rows.values[:, slots], rows.uncertain[:, slots]))
        for group, slots in enumerate(_groups(rows.values.shape[1]))
    ]
    pieces.append((node * PIECES + TIMES, samples.pack(rows.times[:, None])))
    database.executemany("INSERT INTO samples VALUES (?, ?)", pieces)


def roll_up(database: sqlite3.Connection, next_time: float | None) -> None:
    """Give a parent to the nodes that the next chunk will not join; with None, to all."""
    for level, width in enumerate(WIDTHS[1:], 1):
        orphans = "FROM nodes WHERE parent IS NULL AND level = ?"
        extent = f"SELECT layout, min(serial), sum(count), min(first), max(last), max(ran) {orphans}"
        layout, serial, count, first, last, ran = database.execute(extent, (level - 1,)).fetchone()
        if count is None:
            continue
        if next_time is not None and first // width == next_time // width:
            return
        children = database.execute(f"SELECT id {orphans} ORDER BY serial", (level - 1,)).fetchall()
        parts = np.stack([_rollup_of(database, child) for (child,) in children], axis=1)
        parent = _add_node(database, rollups.merged(Rollups(*parts)), level, layout, serial, count, first, last, ran)
        database.executemany(f"UPDATE nodes SET parent = {parent} WHERE id = ?", children)


def _groups(width: int) -> list[slice]:
    return [slice(first, first + GROUP) for first in range(0, width, GROUP)]


def _add_node(database: sqlite3.Connection, fields: np.ndarray, *columns: float) -> int:
    packed = [rollups.pack(fields[:, slots]) for slots in _groups(fields.shape[1])]
    node = database.execute(
        "INSERT INTO nodes (level, layout, serial, count, first, last, ran, rollup_bytes) VALUES (?,?,?,?,?,?,?,?)",
        (*columns, sum(map(len, packed))),
    ).lastrowid
    assert node
    database.executemany("INSERT INTO rollups VALUES (?, ?)", enumerate(packed, node * PIECES))
    return node


def _rollup_of(database: sqlite3.Connection, node: int) -> np.ndarray:
    pieces = database.execute("SELECT content FROM rollups WHERE id BETWEEN ? AND ? ORDER BY id", pieces_of(node))
    return np.hstack([rollups.unpack(piece)[0] for piece in pieces])


def cut_back(database: sqlite3.Connection, limits: History, state: State, wanted_from: int) -> None:
    """Delete what is too old, or does not fit. Age spares the rows from the serial `wanted_from` on."""

    def expired(node: tuple[int, int, float], age: float) -> bool:
        _, end, ran = node
        return state.ran - ran > age and end <= wanted_from  # by the time recorded since, which no clock can step

    oldest = "SELECT id, serial + count, ran FROM nodes WHERE {} ORDER BY serial LIMIT 1".format
    for _ in range(_MOST_CUTS):
        root = database.execute(oldest("parent IS NULL")).fetchone()
        whole = database.execute(oldest(f"level = {LASTING} AND pruned = 0")).fetchone()
        if root is None:
            break
        too_large = bytes_used(database) - recording_bytes(database) > limits.size
        crowded = too_large and (not whole or _lasting_bytes(database) > _LASTING_SHARE * limits.size)
        if crowded or expired(root, max(limits.keep, limits.keep_rollups)):
            _delete(database, root[0])
            kept = "SELECT id FROM journal WHERE serial >= ? ORDER BY id LIMIT 1"
            database.execute(f"DELETE FROM journal WHERE id < coalesce(({kept}), 1 << 62)", (root[1],))
        elif whole and (too_large or expired(whole, limits.keep)):
            _delete_children(database, whole[0])
            database.execute("UPDATE nodes SET pruned = 1 WHERE id = ?", whole[:1])
        else:
            break


def _delete(database: sqlite3.Connection, node: int) -> None:
    _delete_children(database, node)
    for table in ("samples", "rollups"):
        database.execute(f"DELETE FROM {table} WHERE id BETWEEN ? AND ?", pieces_of(node))
    database.execute("DELETE FROM nodes WHERE id = ?", (node,))


def _delete_children(database: sqlite3.Connection, node: int) -> None:
    for (child,) in database.execute("SELECT id FROM nodes WHERE parent = ?", (node,)).fetchall():
        _delete(database, child)


def _lasting_bytes(database: sqlite3.Connection) -> float:
    """Of what outlasts the samples. The journal's are estimated from its newest entries."""
    (rolled_up,) = database.execute("SELECT total(rollup_bytes) FROM nodes WHERE level >= ?", (LASTING,)).fetchone()
    count = "(SELECT max(id) FROM journal) - (SELECT min(id) FROM journal)"
    newest = "SELECT length(subject) + length(details) AS size FROM journal ORDER BY id DESC LIMIT 1000"
    (journal,) = database.execute(f"SELECT ({count}) * (avg(size) + {_ENTRY_OVERHEAD}) FROM ({newest})").fetchone()
    return rolled_up + (journal or 0)


def bytes_used(database: sqlite3.Connection) -> int:
    pages = "SELECT (page_count - freelist_count) * page_size"
    return database.execute(f"{pages} FROM pragma_page_count, pragma_freelist_count, pragma_page_size").fetchone()[0]


def recording_bytes(database: sqlite3.Connection) -> int:
    ends = "SELECT (SELECT max(offset) FROM recording) - (SELECT min(offset) FROM recording)"
    return database.execute(ends).fetchone()[0] or 0
