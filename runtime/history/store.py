"""The history file. A sample is stored when its value changes; a bad one is NULL."""

import sqlite3
from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.frames import Frame
from ...core.tags import Tag, Value

HISTORY_VERSION = 1
_SCHEMA = f"""
    CREATE TABLE IF NOT EXISTS tags (id INTEGER PRIMARY KEY, name TEXT UNIQUE NOT NULL);
    CREATE TABLE IF NOT EXISTS samples (tag INTEGER, time REAL, value, PRIMARY KEY (tag, time)) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS journal (time REAL, kind, subject, action, text, who, old, new, priority);
    CREATE INDEX IF NOT EXISTS journal_by_time ON journal (time);
    PRAGMA user_version = {HISTORY_VERSION};
"""


class Store:
    def __init__(self, path: Path, tags: Sequence[Tag]) -> None:
        self._database = sqlite3.connect(path)
        if (version := self._database.execute("PRAGMA user_version").fetchone()[0]) > HISTORY_VERSION:
            self.close()
            raise InputError(f"{path} was written by a newer heatloop, in format {version}")
        self._database.executescript("PRAGMA journal_mode = WAL;" + _SCHEMA)
        with self._database as database:
            database.executemany("INSERT OR IGNORE INTO tags (name) VALUES (?)", [(tag.name,) for tag in tags])
        self._ids = dict(self._database.execute("SELECT name, id FROM tags"))
        self._ids_by_slot = [self._ids[tag.name] for tag in tags]
        self._last: Sequence[object] = [object()] * len(tags)

    def close(self) -> None:
        self._database.close()

    def append(self, frames: Sequence[Frame]) -> None:
        last = self._last
        with self._database as database:
            for frame in frames:
                events = [(frame.stamp, *astuple(event)) for event in frame.events]
                database.executemany("INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", events)
                if frame.values:
                    triples = zip(self._ids_by_slot, frame.values, last, strict=True)
                    changed = [(tag, frame.stamp, value) for tag, value, before in triples if value != before]
                    database.executemany("INSERT OR REPLACE INTO samples VALUES (?, ?, ?)", changed)
                    last = frame.values
        self._last = last

    def trend(self, name: str, start: float, end: float, points: int) -> list[tuple[float, Value | None]]:
        """The value at `start`, then the changes up to `end`, thinned to the extremes of equal spans."""
        query, tag = self._database.execute, self._ids[name]
        before = query("SELECT value FROM samples WHERE tag = ? AND time < ? ORDER BY time DESC LIMIT 1", (tag, start))
        rows = [(start, value) for (value,) in before]
        within = "FROM samples WHERE tag = ? AND time BETWEEN ? AND ?"
        changes = query(f"SELECT time, value {within} LIMIT ?", (tag, start, end, points)).fetchall()
        if len(changes) < points:
            return rows + changes
        arguments = (
            tag,
            start,
            end,
            changes[0][0],
            (end - changes[0][0]) / max(points // 3 - 1, 1) * 1.000001,
        )
        spans = "GROUP BY CAST((time - ?) / ? AS INTEGER)"
        thinned: dict[float, Value | None] = {}
        for pick, only in (("min(value)", ""), ("max(value)", ""), ("NULL", "AND value IS NULL")):
            thinned.update(query(f"SELECT time, {pick} {within} {only} {spans}", arguments))
        return (rows + sorted(thinned.items(), key=lambda row: row[0]))[-points:]

    def journal(self, start: float, end: float, most: int) -> list[dict[str, Any]]:
        """The newest first."""
        rows = self._database.execute(
            "SELECT * FROM journal WHERE time BETWEEN ? AND ? ORDER BY rowid DESC LIMIT ?", (start, end, most)
        )
        keys = [column[0] for column in rows.description]
        return [dict(zip(keys, row, strict=True)) for row in rows]
