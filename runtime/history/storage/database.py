"""The history's file: its format, and how it is opened."""

import contextlib
import json
import sqlite3
import uuid
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ....core.errors import InputError

FILE_NAME = "history.sqlite"
HISTORY_VERSION = 2
_APPLICATION = int.from_bytes(b"HLOP")

#: The seconds that a node of each level covers, counted from 1970. Level 0 is a chunk.
WIDTHS = (60, 300, 900, 3600, 4 * 3600, 86400)
#: Nodes of this level and above outlast their samples.
LASTING = 2
#: A lasting node's `pruned`: its samples are in its chunks, are gone, or are packed into itself.
WHOLE, PRUNED, PACKED = range(3)
#: So many neighbouring slots are compressed together.
GROUP = 16
#: A piece's id is its node's id times this, plus its group. A chunk's times are its last piece.
PIECES = 1 << 16
TIMES = PIECES - 1

# A `serial` counts rows in the order of writing, which the wall clock does not always keep. `ran` is how many seconds
# of samples the history had taken by then.
_SCHEMA = f"""
    BEGIN;
    CREATE TABLE state (id INTEGER PRIMARY KEY, content TEXT NOT NULL);
    CREATE TABLE plants (id INTEGER PRIMARY KEY, time REAL NOT NULL, text TEXT NOT NULL, files TEXT NOT NULL);
    CREATE TABLE layouts (id INTEGER PRIMARY KEY, digest TEXT NOT NULL, width INTEGER NOT NULL, hold REAL NOT NULL);
    CREATE TABLE tags (name TEXT, layout INTEGER, slot INTEGER, kind TEXT, unit TEXT, PRIMARY KEY (name, layout))
        WITHOUT ROWID;
    CREATE TABLE labels (code INTEGER PRIMARY KEY, text TEXT NOT NULL);
    CREATE TABLE tail (serial INTEGER PRIMARY KEY, count INTEGER NOT NULL, content BLOB NOT NULL);
    CREATE TABLE nodes (
        id INTEGER PRIMARY KEY, level INTEGER NOT NULL, parent INTEGER, pruned INTEGER NOT NULL DEFAULT 0,
        layout INTEGER NOT NULL, serial INTEGER NOT NULL, count INTEGER NOT NULL, first REAL NOT NULL,
        last REAL NOT NULL, ran REAL NOT NULL, rollup_bytes INTEGER NOT NULL
    );
    CREATE INDEX nodes_by_time ON nodes (level, pruned, first);
    CREATE INDEX nodes_by_serial ON nodes (level, pruned, serial);
    CREATE INDEX nodes_by_parent ON nodes (parent, level);
    CREATE TABLE samples (id INTEGER PRIMARY KEY, content BLOB NOT NULL);
    CREATE TABLE rollups (id INTEGER PRIMARY KEY, content BLOB NOT NULL);
    CREATE TABLE journal (
        id INTEGER PRIMARY KEY, serial INTEGER NOT NULL, time REAL NOT NULL, kind TEXT NOT NULL,
        subject TEXT NOT NULL, details TEXT NOT NULL
    );
    CREATE INDEX journal_by_time ON journal (time);
    CREATE TABLE recording (offset INTEGER PRIMARY KEY, content BLOB NOT NULL);
    CREATE TABLE segments (offset INTEGER PRIMARY KEY, time REAL NOT NULL);
    PRAGMA application_id = {_APPLICATION};
    PRAGMA user_version = 1;
    COMMIT;
"""
# Format 2 adds kinds of piece, each of which starts with its own mark. So what format 1 stored stays as it is.
_TO_FORMAT_2 = """
    BEGIN;
    CREATE TABLE computed (layout INTEGER PRIMARY KEY, slots TEXT NOT NULL);
    PRAGMA user_version = 2;
    COMMIT;
"""


class NotAHistory(InputError):
    pass


@dataclass
class State:
    """Where the writing stands. It is committed with the samples."""

    identity: str = field(default_factory=lambda: uuid.uuid4().hex)
    run: str = ""
    number: int = 0  # of that run's newest frame
    layout: int = 0  # the tail's
    serial: int = 0  # the next row's
    first: float = 0.0  # the tail's times
    last: float = 0.0
    ran: float = 0.0
    broken: bool = False  # samples have been lost since the last row
    export: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def load(cls, database: sqlite3.Connection) -> "State":
        row = database.execute("SELECT content FROM state").fetchone()
        return cls(**json.loads(row[0])) if row else cls()

    def save(self, database: sqlite3.Connection) -> None:
        database.execute("INSERT OR REPLACE INTO state VALUES (1, ?)", (json.dumps(asdict(self)),))


def open_to_write(path: Path) -> sqlite3.Connection:
    with contextlib.ExitStack() as cleanup:
        database = sqlite3.connect(path)
        cleanup.callback(database.close)
        if empty := _is_empty(database, path):
            database.execute("PRAGMA auto_vacuum = INCREMENTAL")
        database.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8000000;"
            "PRAGMA secure_delete = OFF;" + _SCHEMA * empty
        )
        if database.execute("PRAGMA user_version").fetchone() == (1,):
            database.executescript(_TO_FORMAT_2)
        cleanup.pop_all()
    return database


def open_to_read(folder: Path) -> sqlite3.Connection:
    """One unchanging view of the history, whether or not it is being written."""
    path = folder / FILE_NAME
    if not path.is_file():
        within = " or ".join(str(found.parent) for found in sorted(folder.glob(f"*/{FILE_NAME}"))[:5])
        raise InputError(f"{folder} holds no history; give {within or 'the data folder of a plant that has run'}")
    try:
        return _view(path, "mode=ro")
    except sqlite3.OperationalError:
        # A full or read-only disk has no room for SQLite's index of the log. With no log, none is needed.
        log = path.with_name(f"{path.name}-wal")
        if log.exists() and log.stat().st_size:
            raise
        return _view(path, "immutable=1")


def _view(path: Path, how: str) -> sqlite3.Connection:
    with contextlib.ExitStack() as cleanup:
        database = sqlite3.connect(f"{path.resolve().as_uri()}?{how}", uri=True, isolation_level=None)
        cleanup.callback(database.close)
        database.execute("BEGIN")
        if _is_empty(database, path):
            raise InputError(f"{path.parent} holds no history yet")
        cleanup.pop_all()
    return database


def _is_empty(database: sqlite3.Connection, path: Path) -> bool:
    """Refuses a file that this version cannot read."""
    version, application, tables = (
        database.execute(query).fetchone()[0]
        for query in ("PRAGMA user_version", "PRAGMA application_id", "SELECT count(*) FROM sqlite_master")
    )
    if version > HISTORY_VERSION:
        raise InputError(
            f"{path} was written by a newer heatloop, in format {version}; this one reads up to {HISTORY_VERSION}"
        )
    if tables and application != _APPLICATION:
        raise NotAHistory(f"{path} is not a heatloop history")
    return not tables


def pieces_of(node: int) -> tuple[int, int]:
    """The first and the last id."""
    return node * PIECES, node * PIECES + TIMES


def storable(text: str) -> str:
    """JSON can bring half of a surrogate pair, which SQLite refuses."""
    return text.encode(errors="replace").decode()
