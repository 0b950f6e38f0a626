"""Reading the history, whether or not it is being written."""

import contextlib
import json
import sqlite3
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError, unknown
from ...core.tags import Kind, Value
from ...core.units import standard_unit
from .storage import rollups, samples, tail
from .storage.database import (
    FILE_NAME,
    GROUP,
    LASTING,
    PACKED,
    PIECES,
    PRUNED,
    TIMES,
    WHOLE,
    WIDTHS,
    State,
    open_to_read,
    storable,
)
from .storage.rollups import FIELDS, Rollups
from .storage.samples import Rows, bad_rows

_NODES = f"SELECT id, level, pruned = {PRUNED}, layout, serial, count, first, last, pruned = {PACKED}, 0 FROM nodes"
_ENTRIES = "SELECT time, kind, subject, details FROM journal"
_ENTRIES_A_PAGE = 5000
_MOST_VALUES_READ = 2_000_000  # at once, from a packed quarter of an hour
_TAIL = 0  # in the place of a node's id


class UnknownTag(InputError):
    pass


class Unreadable(InputError):
    pass


@dataclass(frozen=True)
class Series:
    """A tag, for as long as it had one kind and one unit."""

    name: str
    kind: Kind
    unit: str
    slots: dict[int, int]  # by layout


class Node(NamedTuple):
    id: int
    level: int
    pruned: bool  # only its roll-up is left
    layout: int
    serial: int
    fill: int  # rows
    first: float
    last: float
    packed: bool = False  # it has no children, and holds its samples itself
    skip: int = 0  # of those, how many come before `serial`

    @property
    def has_samples(self) -> bool:
        return not self.level or self.packed

    @property
    def is_tail(self) -> bool:
        return self.id == _TAIL


class Stretches(NamedTuple):
    """Samples and roll-ups that together cover a period once, in the order in which they were written."""

    first: np.ndarray
    last: np.ndarray
    rollups: Rollups


@contextlib.contextmanager
def reading(folder: Path) -> Iterator["Reader"]:
    try:
        with contextlib.closing(open_to_read(folder)) as database:
            yield Reader(database)
    except (sqlite3.Error, zlib.error) as error:
        raise Unreadable(f"{folder / FILE_NAME} cannot be read: {error}") from None


class Reader:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database, self._query = database, database.execute
        self.state = State.load(database)
        #: No sample stands for longer than this, in seconds.
        self.hold: float = self._query("SELECT max(hold) FROM layouts").fetchone()[0] or 0.0
        self._labels: dict[float, str] = {}
        self._first_view = True

    @contextlib.contextmanager
    def letting_go(self) -> Iterator[None]:
        """Hold no view of the file meanwhile, and take a new one after. While one is held, SQLite's log only grows."""
        self._query("COMMIT")
        yield
        self._query("BEGIN")
        self.state, self._first_view = State.load(self.database), False
        vars(self).pop("_tail", None)

    def names(self) -> list[str]:
        """Of every tag ever stored; those of the present plant file first, and in its order."""
        return list(dict.fromkeys(name for (name,) in self._query("SELECT name FROM tags ORDER BY layout DESC, slot")))

    def series(self, name: str) -> list[Series]:
        """The present one first."""
        found: dict[tuple[Kind, str], dict[int, int]] = defaultdict(dict)
        query = "SELECT kind, unit, layout, slot FROM tags WHERE name = ? ORDER BY layout DESC"
        for kind, unit, layout, slot in self._query(query, (storable(name),)):
            found[kind, standard_unit(unit)][layout] = slot
        if not found:
            raise UnknownTag(unknown("tag", name, self.names()))
        return [Series(name, kind, unit, slots) for (kind, unit), slots in found.items()]

    def layout(self, layout: int) -> list[Series]:
        tags = self._query("SELECT name, kind, unit, slot FROM tags WHERE layout = ? ORDER BY slot", (layout,))
        return [Series(name, kind, unit, {layout: slot}) for name, kind, unit, slot in tags]

    def decoded(self, series: Series, numbers: np.ndarray) -> list[Value | None]:
        """The values that these stored numbers stand for."""
        restore = {"number": float, "boolean": bool, "label": self.label}[series.kind]
        good = np.isfinite(numbers).tolist()
        return [restore(number) if ok else None for number, ok in zip(numbers.tolist(), good, strict=True)]

    def label(self, code: float) -> str:
        if code not in self._labels:
            (self._labels[code],) = self._query("SELECT text FROM labels WHERE code = ?", (int(code),)).fetchone()
        return self._labels[code]

    def journal(
        self, start: float, end: float, most: int, kinds: Sequence[str] = (), subject: str | None = None
    ) -> list[dict[str, Any]]:
        """The newest first. `subject` also finds the names below it: `boiler1` finds `boiler1.trip`."""
        tests, given = "time BETWEEN ? AND ?", [start, end]
        if kinds:
            tests, given = f"{tests} AND kind IN ({', '.join('?' * len(kinds))})", [*given, *kinds]
        if subject:
            tests, given = f"{tests} AND instr(subject || '.', ?) = 1", [*given, storable(subject) + "."]
        chosen = f"SELECT id FROM journal WHERE {tests} ORDER BY time DESC, id DESC LIMIT ?"
        return self._entries(f"id IN ({chosen}) ORDER BY id DESC", *given, most)

    def times_of(self, subject: str, action: str, start: float, end: float) -> np.ndarray:
        """When this was journalled of a subject, the earliest first."""
        which = "time BETWEEN ? AND ? AND subject = ? AND json_extract(details, '$.action') = ? ORDER BY time"
        found = self._query(f"SELECT time FROM journal WHERE {which}", (start, end, storable(subject), action))
        return np.array([time for (time,) in found], float)

    def journal_pages(self, start: float, end: float) -> tuple[int, Iterator[list[dict[str, Any]]]]:
        """How many entries a period holds, and all of them, the oldest first."""
        extent = "SELECT count(*), min(id), max(id) FROM journal WHERE time BETWEEN ? AND ?"
        count, first, last = self._query(extent, (start, end)).fetchone()
        page = "id BETWEEN ? AND ? AND +time BETWEEN ? AND ? ORDER BY id"  # the + keeps SQLite off the index of times
        heads = range(first, last + 1, _ENTRIES_A_PAGE) if count else ()
        return count, (self._entries(page, head, min(head + _ENTRIES_A_PAGE - 1, last), start, end) for head in heads)

    def _entries(self, which: str, *given: object) -> list[dict[str, Any]]:
        return [
            {"time": time, "kind": kind, "subject": name} | json.loads(details)
            for time, kind, name, details in self._query(f"{_ENTRIES} WHERE {which}", given)
        ]

    def extent(self, start: float, end: float) -> tuple[float, float] | None:
        """The part of a period outside which nothing is stored."""
        roots = self.coarsest(start, end)
        if not roots:
            return None
        return max(min(node.first for node in roots), start), min(max(node.last for node in roots), end)

    def count(self, start: float, end: float) -> int:
        """About how many rows a period holds."""
        level = _level_for((end - start) / 20)
        return round(
            sum(
                node.fill * (min(node.last, end) - max(node.first, start) + 1e-6) / (node.last - node.first + 1e-6)
                for node in self._cover(level, start, end)
            )
        )

    def resolves(self, start: float, end: float, every: float) -> bool:
        """Whether a row can be given so often, which it cannot where only coarser roll-ups are left."""
        return every >= WIDTHS[LASTING] or not self._nodes(LASTING, PRUNED, start, end, "LIMIT 1")

    def require(self, start: float, end: float, every: float) -> None:
        if not self.resolves(start, end, every):
            raise InputError(
                "only 15-minute roll-ups are left of the early part of that period; "
                "choose a later start, or a row every 15min or more"
            )

    def rows(self, chosen: Sequence[Series], start: float, end: float) -> Iterator[Rows]:
        """Every sample of a period, in the order of writing. A tag is bad while it did not exist."""
        for node in sorted(self._cover(0, start, end), key=lambda node: node.serial):
            serial, stop = node.serial, node.serial + node.fill * (not node.pruned)
            while serial < stop:
                # In a later view the tail may have grown or been sealed, and a chunk may have been packed or deleted.
                chunk = node if self._first_view and not node.packed else self.chunk_from(serial, len(chosen))
                if chunk and chunk.serial == serial:
                    rows = self.samples(chunk, chosen).part(slice(stop - serial))
                    serial += len(rows.times)
                else:
                    rows, serial = (
                        bad_rows(np.array([node.first if serial == node.serial else node.last]), len(chosen)),
                        stop,
                    )
                yield rows.part((rows.times >= start) & (rows.times <= end))

    def chunk_from(self, serial: int, width: int | None = None) -> Node | None:
        """The chunk that holds this row or, if that has been deleted, the next.

        Of a packed quarter of an hour it is the part from this row on that is read at once, for `width` tags or all.
        """
        nodes = list(self._tail)
        for level, way in ((0, WHOLE), (LASTING, PACKED)):
            chunks = f"{_NODES} WHERE level = {level} AND pruned = {way} AND serial"
            nodes += (Node(*row) for row in self._query(f"{chunks} <= ? ORDER BY serial DESC LIMIT 1", (serial,)))
            nodes += (Node(*row) for row in self._query(f"{chunks} > ? ORDER BY serial LIMIT 1", (serial,)))
        node = min(
            (node for node in nodes if node.serial + node.fill > serial), key=lambda node: node.serial, default=None
        )
        if not (node and node.packed):
            return node
        width = width or self._query("SELECT width FROM layouts WHERE id = ?", (node.layout,)).fetchone()[0]
        skip = max(serial - node.serial, 0)
        return node._replace(
            serial=node.serial + skip, fill=min(node.fill - skip, _MOST_VALUES_READ // (width or 1) + 1), skip=skip
        )

    def stretches(self, chosen: Sequence[Series], edges: np.ndarray, width: float) -> Stretches:
        """From just before the first edge to just after the last, none wider than `width` nor across an edge.

        Only where the samples have been deleted can a stretch be wider, or lie across.
        """
        start, end = edges[0] - self.hold, edges[-1] + self.hold
        nodes, whole, opened = self._cover(_level_for(width), start, end), [], []
        while nodes:
            spans = np.searchsorted(edges, [(node.first, node.last) for node in nodes], "right")
            parents = []
            for node, across in zip(nodes, (spans[:, 0] != spans[:, 1]).tolist(), strict=True):
                if node.pruned or not (across or node.is_tail or width < WIDTHS[node.level]):
                    whole.append(node)
                else:
                    (opened if node.has_samples else parents).append(node)
            nodes = self.children(parents, start, end)

        heads = np.array([(node.serial, node.first, node.last) for node in whole]).reshape(-1, 3)
        parts = [(*heads.T, *self.rollups(whole, chosen).swapaxes(0, 1))]
        coarse = [node for node in opened if node.packed and width >= WIDTHS[0]]  # these have lost their finer roll-ups
        for node in coarse:
            rows = self.samples(node, chosen)
            runs = rows.times // WIDTHS[_level_for(width)] + np.searchsorted(edges, rows.times, "right")
            firsts = np.flatnonzero(np.diff(runs, prepend=-1))
            lasts = np.append(firsts[1:], node.fill) - 1
            parts.append((node.serial + firsts, rows.times[firsts], rows.times[lasts], *rollups.of_runs(rows, firsts)))
        if fine := [node for node in opened if not (node.packed and coarse)]:
            rows = samples.joined([self.samples(node, chosen) for node in fine])
            serials = np.concatenate([node.serial + np.arange(node.fill) for node in fine])
            parts.append((serials, rows.times, rows.times, *rollups.of_samples(rows)))
        order = np.concatenate([part[0] for part in parts]).argsort()
        first, last, *fields = (np.concatenate(field)[order] for field in list(zip(*parts, strict=True))[1:])
        return Stretches(first, last, Rollups(*fields))

    def coarsest(self, start: float, end: float) -> list[Node]:
        """The fewest nodes that cover a period."""
        return self._cover(len(WIDTHS) - 1, start, end)

    def children(self, parents: Sequence[Node], start: float, end: float) -> list[Node]:
        query = f"{_NODES} WHERE parent = ? AND last >= ? AND first <= ?"
        return [Node(*row) for parent in parents for row in self._query(query, (parent.id, start, end))]

    def samples(self, chunk: Node, chosen: Sequence[Series]) -> Rows:
        present = [place for place, series in enumerate(chosen) if chunk.layout in series.slots]
        if chunk.is_tail:
            slots = [chosen[place].slots[chunk.layout] for place in present]
            pieces = self._query("SELECT content, count FROM tail ORDER BY serial")
            found = tail.rows_of([tail.unpack_piece(*row) for row in pieces], np.array(slots, int))
            rows = bad_rows(found.times, len(chosen))
            rows.values[:, present], rows.uncertain[:, present] = found.values, found.uncertain
            return rows

        def piece(group: int, columns: Sequence[int]) -> tuple[np.ndarray, ...]:
            (content,) = self._query(
                "SELECT content FROM samples WHERE id = ?", (chunk.id * PIECES + group,)
            ).fetchone()
            return tuple(
                each[chunk.skip : chunk.skip + chunk.fill] for each in samples.unpack(content, chunk.fill, columns)
            )

        rows = bad_rows(piece(TIMES, [0])[0][:, 0], len(chosen))
        for group, (places, columns) in _by_group(chosen, chunk.layout).items():
            rows.values[:, places], rows.uncertain[:, places] = piece(group, columns)
        return rows

    def rollups(self, nodes: Sequence[Node], chosen: Sequence[Series]) -> np.ndarray:
        """By node, field and series. The tail has none, and comes as bad."""
        found = np.empty((len(nodes), FIELDS, len(chosen)))
        found[:] = np.stack(rollups.of_samples(bad_rows(np.array([node.first for node in nodes]), 1)), axis=1)
        by_layout = defaultdict(list)
        for row, node in enumerate(nodes):
            if not node.is_tail:
                by_layout[node.layout].append(row)
        pieces = f"SELECT content FROM json_each(?) CROSS JOIN rollups ON rollups.id = value * {PIECES} + ?"
        for layout, rows in by_layout.items():
            ids = json.dumps([nodes[row].id for row in rows])
            for group, (places, columns) in _by_group(chosen, layout).items():
                packed = [content for (content,) in self._query(pieces, (ids, group))]
                found[np.ix_(rows, range(FIELDS), places)] = rollups.unpack(packed)[:, :, columns]
        return found

    def _cover(self, level: int, start: float, end: float) -> list[Node]:
        """The nodes of one level, with finer ones where it is not yet made and coarser ones where it is gone."""
        nodes = self._nodes(level, WHOLE, start, end) + self._roots(level, start, end)
        for way in (PRUNED, PACKED) if level <= LASTING else ():
            nodes += self._nodes(LASTING, way, start, end)
        return nodes

    def _nodes(self, level: int, pruned: int, start: float, end: float, limit: str = "") -> list[Node]:
        query = f"{_NODES} WHERE level = ? AND pruned = ? AND first BETWEEN ? AND ? AND last >= ? {limit}"
        return list(map(Node._make, self._query(query, (level, pruned, start - WIDTHS[level] - 1, end, start))))

    def _roots(self, below: int, start: float, end: float) -> list[Node]:
        query = f"{_NODES} INDEXED BY nodes_by_parent WHERE parent IS NULL AND level < ? AND last >= ? AND first <= ?"
        roots = list(map(Node._make, self._query(query, (below, start, end))))
        return roots + [tail for tail in self._tail if tail.last >= start and tail.first <= end]

    @cached_property
    def _tail(self) -> list[Node]:
        state, serial = self.state, self._query("SELECT min(serial) FROM tail").fetchone()[0]
        if serial is None:
            return []
        return [Node(_TAIL, 0, False, state.layout, serial, state.serial - serial, state.first, state.last)]


def _level_for(width: float) -> int:
    return max(sum(each <= width for each in WIDTHS) - 1, 0)


def _by_group(chosen: Sequence[Series], layout: int) -> dict[int, tuple[list[int], list[int]]]:
    """For each group of slots, the places of its series among those chosen, and their columns in it."""
    groups: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for place, series in enumerate(chosen):
        if (slot := series.slots.get(layout)) is not None:
            places, columns = groups[slot // GROUP]
            places.append(place)
            columns.append(slot % GROUP)
    return groups
