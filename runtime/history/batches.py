"""Batch records. A sequence journals each batch's start and end; the journal between them tells the rest."""

import json
import math
from collections.abc import Iterable, Sequence
from datetime import datetime, tzinfo
from typing import Any

from ...controllers.batches import RECORD_VERSION
from ...core.units import format_duration
from .reader import Reader
from .sheet_files import Sheet

Record = dict[str, Any]
Entry = dict[str, Any]  # of the journal
RECORDED, RUNNING, UNFINISHED = "recorded", "running", "unfinished"
MOST_ENTRIES = 1000  # of the journal, in one record
_MARKS = f"""SELECT id, time, subject, details FROM journal WHERE kind = 'block' AND instr(details, '"{RECORDED}"')"""
_BETWEEN = "SELECT time, kind, subject, details FROM journal WHERE id BETWEEN ? AND ? AND time >= ? ORDER BY id LIMIT ?"
_LOOK_BACK = 100  # entries before a start, among which is the command that caused it


def stored_batches(
    reader: Reader,
    start: float = -math.inf,
    end: float = math.inf,
    most: int | None = None,
    block: str | None = None,
    number: int | None = None,
) -> list[Record]:
    """The batches that started in a period, the newest first."""
    query = reader.database.execute
    marks = ((id, {"time": time, "subject": name} | json.loads(details)) for id, time, name, details in query(_MARKS))
    found = [
        record
        for record in _paired(marks)
        if start <= record["started"] <= end and block in (None, record["block"]) and number in (None, record["number"])
    ]
    for record in (found := found[::-1][:most]):
        first, last, earliest = record.pop("extent")
        rows = query(_BETWEEN, (first, last, earliest, MOST_ENTRIES + 1))
        _attach(record, [{"time": t, "kind": kind, "subject": name} | json.loads(rest) for t, kind, name, rest in rows])
    return found


def batches_among(entries: Sequence[Entry]) -> list[Record]:
    """The same from a journal in memory, the oldest first."""
    found = _paired(enumerate(entries))
    for record in found:
        first, last, earliest = record.pop("extent")
        _attach(record, [entry for entry in entries[max(first, 0) : last + 1] if entry["time"] >= earliest])
    return found


def _paired(marks: Iterable[tuple[int, Entry]]) -> list[Record]:
    """Join each start to its end. `extent` is its first and last place in the journal, and its earliest time."""
    records: list[Record] = []
    newest: dict[str, Record] = {}
    for place, mark in marks:
        if mark["action"] != RECORDED or (told := _content(mark)) is None:
            continue
        block, time, scan = mark["subject"], mark["time"], told.pop("scan", 0.0)
        record = before = newest.get(block)
        if "outcome" not in told or record is None or record["number"] != told["number"]:
            if before and before["outcome"] == RUNNING:
                before["outcome"], before["extent"][1] = UNFINISHED, place - 1
            first = max(place - _LOOK_BACK, before["extent"][1] + 1 if before else 0)
            record = newest[block] = {"block": block, "started": time, "ended": None, "outcome": RUNNING}
            record |= {"steps": [], "amounts": [], "extremes": [], "extent": [first, 1 << 62, time - scan]}
            records.append(record)
        record |= told
        if "outcome" in told:
            record["ended"], record["extent"][1] = time, place
    return records


def _content(mark: Entry) -> Record | None:
    """None for what another kind of block has recorded."""
    try:
        told = json.loads(mark["new"])
        return told if told["version"] == RECORD_VERSION and {"number", "recipe", "values"} <= told.keys() else None
    except (ValueError, TypeError, KeyError):
        return None


def _attach(record: Record, entries: list[Entry]) -> None:
    record["journal_cut"] = len(entries) > MOST_ENTRIES
    record["journal"] = [
        entry | {"new": None} if entry["action"] == RECORDED else entry
        for entry in entries[:MOST_ENTRIES]
        if entry["time"] >= record["started"] or entry["kind"] == "command"
    ]


def alarms_of(record: Record) -> list[str]:
    return [entry["subject"] for entry in record["journal"] if (entry["kind"], entry["action"]) == ("alarm", "raised")]


def told(entry: Entry) -> str:
    """What an entry of the journal says, in a few words."""
    value = entry["new"]
    value = str(value).lower() if isinstance(value, bool) else f"{value:g}" if isinstance(value, float) else value
    action = entry["action"] * (entry["kind"] != "block")
    return " ".join(part for part in (action, entry["subject"], value and f"= {value}", entry["text"]) if part)


def batch_sheet(records: Sequence[Record], zone: tzinfo) -> Sheet:
    """A row for each batch, in the order given. Its time is the batch's start."""
    rows = [_cells(record, zone) for record in records]
    titles = dict.fromkeys(title for row in (_cells(_BLANK, zone), *rows) for title in row)
    header = sorted(titles, key=lambda title: title in ("holds", "alarms", "commands", "doubts"))
    cells = [(record["started"], *map(row.get, header)) for record, row in zip(records, rows, strict=True)]
    return Sheet(header, iter(cells), len(cells), zone)


_BLANK: Record = dict.fromkeys(("block", "number", "recipe", "outcome", "ended", "journal_cut"))
_BLANK |= dict.fromkeys(("values", "steps", "amounts", "extremes", "journal"), ())


def _cells(record: Record, zone: tzinfo) -> dict[str, Any]:
    def title(figure: Record, kind: str) -> str:
        return f"{kind} {figure['name']}" + f" [{figure['unit']}]" * bool(figure["unit"])

    cells = {key: record[key] for key in ("block", "number", "recipe", "outcome")}
    cells["ended"] = record["ended"] and datetime.fromtimestamp(record["ended"], zone).isoformat(timespec="seconds")
    cells |= {title(each, "recipe"): each["value"] for each in record["values"]}
    cells |= {title(each, "amount"): each["value"] for each in record["amounts"]}
    cells |= {title(each, end): each[end] for each in record["extremes"] for end in ("lowest", "highest")}
    for stay in record["steps"]:
        cells[f"step {stay['step']} [s]"] = cells.get(f"step {stay['step']} [s]", 0.0) + stay["duration"]
    commands = [f"{entry['who']}: {told(entry)}" for entry in record["journal"] if entry["kind"] == "command"]
    holds = [f"{stay['hold']} ({format_duration(stay['duration'])})" for stay in record["steps"] if stay["hold"]]
    lists = {"holds": holds, "alarms": alarms_of(record), "commands": commands, "doubts": doubts_of(record)}
    return cells | {name: "; ".join(parts)[:30_000] for name, parts in lists.items()}  # what a spreadsheet's cell holds


def doubts_of(record: Record) -> list[str]:
    doubts = [f"{each['name']}: {each['doubt']}" for each in (*record["amounts"], *record["extremes"]) if each["doubt"]]
    return doubts + [f"only the first {MOST_ENTRIES:,} entries of its journal are here"] * bool(record["journal_cut"])
