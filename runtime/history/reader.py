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
from .storage import rollups, samples
from .storage.database import FILE_NAME, GROUP, LASTING, PIECES, TIMES, WIDTHS, State, open_to_read, storable
from .storage.rollups import FIELDS, Rollups
from .storage.samples import Rows, bad_rows, joined

_NODES = "SELECT id, level, pruned, layout, serial, count, first, last FROM nodes"
_ENTRIES = "SELECT time, kind, subject, details FROM journal"
_ENTRIES_A_PAGE = 5000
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
        return every >= WIDTHS[LASTING] or not self._nodes(LASTING, True, start, end, "LIMIT 1")

    def require(self, start: float, end: float, every: float) -> None:
        if not self.resolves(start, end, every):
            raise InputError(
                "only 15-minute roll-ups are left of the early part of that period; "
                "choose a later start, or a row every 15min or more"
            )

    def rows(self, chosen: Sequence[Series], start: float, end: float) -> Iterator[Rows]:
        """Every sample of a period, in the order of writing. A tag is bad while it did not exist."""
        for node in sorted(self._cover(0, start, end), key=lambda node: node.serial):
            if node.pruned:
                continue
            # In a later view the tail may have grown or been sealed, and a chunk may have been deleted.
            chunk = node if self._first_view else self.chunk_from(node.serial)
            if chunk and chunk.serial == node.serial:
                rows = self.samples(chunk, chosen).part(slice(node.fill))
            else:
                rows = bad_rows(np.array([node.first]), len(chosen))
            yield rows.part((rows.times >= start) & (rows.times <= end))

    def chunk_from(self, serial: int) -> Node | None:
        """The chunk that holds this row or, if that has been deleted, the next."""
        chunks = f"{_NODES} WHERE level = 0 AND pruned = 0 AND serial"
        before = self._query(f"{chunks} <= ? ORDER BY serial DESC LIMIT 1", (serial,))
        after = self._query(f"{chunks} > ? ORDER BY serial LIMIT 1", (serial,))
        nodes = [*map(Node._make, (*before, *after)), *self._tail]
        return next((node for node in nodes if node.serial + node.fill > serial), None)

    def stretches(self, chosen: Sequence[Series], edges: np.ndarray, width: float) -> Stretches:
        """From just before the first edge to just after the last, none wider than `width` nor across an edge.

        Only where the samples have been deleted can a stretch be wider, or lie across.
        """
        start, end = edges[0] - self.hold, edges[-1] + self.hold
        nodes, whole, opened = self._cover(_level_for(width), start, end), [], []
        while nodes:
            spans = np.searchsorted(edges, [node[-2:] for node in nodes], "right")
            parents = []
            for node, across in zip(nodes, (spans[:, 0] != spans[:, 1]).tolist(), strict=True):
                if node.pruned or not (across or node.is_tail or width < WIDTHS[0]):
                    whole.append(node)
                else:
                    (parents if node.level else opened).append(node)
            nodes = self.children(parents, start, end)

        rows = joined([self.samples(node, chosen) for node in opened], len(chosen))
        heads = np.array([(node.serial, node.first, node.last) for node in whole]).reshape(-1, 3)
        serials = np.concatenate([heads[:, 0], *(node.serial + np.arange(node.fill) for node in opened)])
        order = serials.argsort()
        stored, fresh = self.rollups(whole, chosen), rollups.of_samples(rows)
        fields = (np.concatenate([stored[:, place], field])[order] for place, field in enumerate(fresh))
        first, last = (np.concatenate([heads[:, place], rows.times])[order] for place in (1, 2))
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
            tail = joined([samples.unpack_rows(content, count, slots) for content, count in pieces])
            rows = bad_rows(tail.times, len(chosen))
            rows.values[:, present], rows.uncertain[:, present] = tail.values, tail.uncertain
            return rows

        def piece(group: int) -> bytes:
            return self._query("SELECT content FROM samples WHERE id = ?", (chunk.id * PIECES + group,)).fetchone()[0]

        rows = bad_rows(samples.unpack(piece(TIMES), chunk.fill)[0][:, 0], len(chosen))
        for group, (places, columns) in _by_group(chosen, chunk.layout).items():
            rows.values[:, places], rows.uncertain[:, places] = samples.unpack(piece(group), chunk.fill, columns)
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
        nodes = self._nodes(level, False, start, end) + self._roots(level, start, end)
        return nodes + self._nodes(LASTING, True, start, end) if level <= LASTING else nodes

    def _nodes(self, level: int, pruned: bool, start: float, end: float, limit: str = "") -> list[Node]:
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
