"""Growing the tree of chunks and roll-ups, and cutting it back."""

import sqlite3
from collections.abc import Sequence

import numpy as np

from ....config.services.history import History
from . import rollups, samples, tail
from .database import GROUP, LASTING, PACKED, PIECES, PRUNED, TIMES, WHOLE, WIDTHS, State, pieces_of
from .rollups import Rollups
from .tail import Piece

_VALUES_AT_ONCE = 150_000
_MOST_CUTS = 24  # at a time, so that lowering a limit does not hold up the writing
_LASTING_SHARE = 0.25  # of the size limit, for roll-ups and the journal, before the oldest of them go
_ENTRY_OVERHEAD = 60  # bytes that a journal entry takes beside its texts


def add_chunk(database: sqlite3.Connection, pieces: Sequence[Piece], layout: int, serial: int, ran: float) -> None:
    times, width = np.concatenate([piece.times for piece in pieces]), len(pieces[0].slots)
    node = _add_node(database, 0, layout, serial, len(times), times[0], times[-1], ran)
    insert = "INSERT INTO samples VALUES (?, ?)"
    for groups in _slabs(width, len(times)):
        rows = tail.rows_of(pieces, np.arange(groups.start * GROUP, min(groups.stop * GROUP, width)))
        _add_rollups(database, node, groups, rollups.of_chunk(rows))
        database.executemany(
            insert, enumerate(samples.pack(rows.values, rows.uncertain, GROUP), node * PIECES + groups.start)
        )
    database.execute(insert, (node * PIECES + TIMES, *samples.pack(times[:, None], np.zeros((len(times), 1), bool), 1)))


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
        parent = _add_node(database, level, layout, serial, count, first, last, ran)
        (slots,) = database.execute("SELECT width FROM layouts WHERE id = ?", (layout,)).fetchone()
        for groups in _slabs(slots, len(children) * rollups.FIELDS):
            parts = np.stack([_rollup_of(database, child, groups) for (child,) in children], axis=1)
            _add_rollups(database, parent, groups, rollups.merged(Rollups(*parts)))
        database.executemany(f"UPDATE nodes SET parent = {parent} WHERE id = ?", children)


def _slabs(width: int, depth: int) -> list[range]:
    """The groups, a few at a time, so that a large plant needs no large arrays."""
    groups, step = range(-(-width // GROUP)), max(_VALUES_AT_ONCE // (depth * GROUP), 1)
    return [groups[first : first + step] for first in groups[::step]]


def _add_node(database: sqlite3.Connection, *columns: float) -> int:
    names = "level, layout, serial, count, first, last, ran, rollup_bytes"
    node = database.execute(f"INSERT INTO nodes ({names}) VALUES (?,?,?,?,?,?,?,0)", columns).lastrowid
    assert node
    return node


def _add_rollups(database: sqlite3.Connection, node: int, groups: range, fields: np.ndarray) -> None:
    packed = [rollups.pack(fields[:, first : first + GROUP]) for first in range(0, fields.shape[1], GROUP)]
    database.executemany("INSERT INTO rollups VALUES (?, ?)", enumerate(packed, node * PIECES + groups.start))
    database.execute("UPDATE nodes SET rollup_bytes = rollup_bytes + ? WHERE id = ?", (sum(map(len, packed)), node))


def _rollup_of(database: sqlite3.Connection, node: int, groups: range) -> np.ndarray:
    ids = node * PIECES + groups[0], node * PIECES + groups[-1]
    pieces = database.execute("SELECT content FROM rollups WHERE id BETWEEN ? AND ? ORDER BY id", ids)
    return np.hstack([rollups.unpack(piece)[0] for piece in pieces])


def cut_back(database: sqlite3.Connection, limits: History, state: State, wanted_from: int) -> None:
    """Delete what is too old, or does not fit. Age spares the rows from the serial `wanted_from` on."""

    def expired(node: tuple[int, int, float], age: float) -> bool:
        _, end, ran = node
        return state.ran - ran > age and end <= wanted_from  # by the time recorded since, which no clock can step

    oldest = "SELECT id, serial + count, ran FROM nodes WHERE {} ORDER BY serial LIMIT 1".format
    for _ in range(_MOST_CUTS):
        root = database.execute(oldest("parent IS NULL")).fetchone()
        packed, whole = (
            database.execute(oldest(f"level = {LASTING} AND pruned = {way}")).fetchone() for way in (PACKED, WHOLE)
        )
        whole = packed or whole
        if root is None:
            break
        too_large = bytes_used(database) - recording_bytes(database) > limits.size
        crowded = too_large and (not whole or _lasting_bytes(database) > _LASTING_SHARE * limits.size)
        if crowded or expired(root, max(limits.keep, limits.keep_rollups)):
            _delete(database, root[0])
            kept = "SELECT id FROM journal WHERE serial >= ? ORDER BY id LIMIT 1"
            database.execute(f"DELETE FROM journal WHERE id < coalesce(({kept}), 1 << 62)", (root[1],))
        elif whole and (too_large or expired(whole, limits.keep)):
            delete_children(database, whole[0])
            database.execute("DELETE FROM samples WHERE id BETWEEN ? AND ?", pieces_of(whole[0]))
            database.execute("UPDATE nodes SET pruned = ? WHERE id = ?", (PRUNED, whole[0]))
        else:
            break


def _delete(database: sqlite3.Connection, node: int) -> None:
    delete_children(database, node)
    for table in ("samples", "rollups"):
        database.execute(f"DELETE FROM {table} WHERE id BETWEEN ? AND ?", pieces_of(node))
    database.execute("DELETE FROM nodes WHERE id = ?", (node,))


def delete_children(database: sqlite3.Connection, node: int) -> None:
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
