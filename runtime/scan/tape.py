"""Noting all that enters an engine's scans. It does no I/O, so it can be used in the scan."""

import json
import secrets
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...config import Plant
from ...core.frames import Command, Frame, Samples
from ...core.tags import Value
from .continuity.snapshot import snapshot
from .engine import Engine

SEGMENT_LENGTH = 600.0  # s of wall time


class Start(NamedTuple):
    """The head of a segment: all that is needed to replay the scans that follow it."""

    number: int  # of the next scan
    stamp: float
    period: float
    text: str  # of the plant file
    files: dict[str, str]
    tags: Sequence[Sequence[str]]  # by slot: name, kind and unit
    outputs: Sequence[int]  # slots
    to_field: bool  # or else the plant sends nothing there, and its outputs are those of its blocks
    state: str  # a snapshot, as JSON


class Scan(NamedTuple):
    number: int  # rises by one, so that a lost scan is noticed
    tick: int
    stamp: float
    samples: Samples
    commands: Sequence[Command]
    outputs: Sequence[Value | None]
    alarms: Sequence[Sequence[str]]  # what happened: the alarm, and the action


class TapedFrame(Frame):
    """A frame that takes the scans behind it to the station, so that both are stored in one commit."""

    taped: Sequence[Start | Scan] = ()


class Tape:
    def __init__(self) -> None:
        self._entries: list[Start | Scan] = []
        self._number = secrets.randbits(48)  # so that one run's scans never seem to follow another's
        self._engine: Engine | None = None
        self._started = 0.0
        self._of_blocks: list[int] = []

    def new_segment(self) -> None:
        """Start one with the next scan. That happens unasked every ten minutes, and for another engine."""
        self._engine = None

    def scan(self, engine: Engine, tick: int, stamp: float, samples: Samples, commands: Sequence[Command]) -> Frame:
        """`engine.scan`, with a note of it."""
        if engine is not self._engine or time.monotonic() - self._started > SEGMENT_LENGTH:
            self._engine, self._started, plant = engine, time.monotonic(), engine.plant
            tags = [(tag.name, tag.kind, tag.unit) for tag in plant.tags]
            state = json.dumps(snapshot(engine), default=plain)
            self._of_blocks = [] if plant.outputs else _written_by_blocks(plant)
            outputs = plant.outputs or self._of_blocks, bool(plant.outputs)
            self._entries.append(
                Start(self._number, stamp, plant.period, plant.text, plant.files, tags, *outputs, state)
            )
        frame = Engine.scan(engine, tick, stamp, samples, commands)
        kept = Samples(tuple(samples.slots), tuple(samples.values), samples.uncertain)  # a field may reuse its lists
        outputs = frame.outputs or [frame.values[slot] for slot in self._of_blocks]
        self._entries.append(Scan(self._number, tick, stamp, kept, tuple(commands), outputs, alarms_of(frame)))
        self._number += 1
        return frame

    def take(self) -> list[Start | Scan]:
        entries, self._entries = self._entries, []
        return entries

    def attach(self, frame: Frame) -> Frame:
        """The frame, with all that has been noted since the last."""
        carrier = TapedFrame(*frame)
        carrier.taped = self.take()
        return carrier


def _written_by_blocks(plant: Plant) -> list[int]:
    return sorted(slot for block in plant.blocks.values() for slot in block.outputs.values())


def alarms_of(frame: Frame) -> list[tuple[str, str]]:
    return [(event.subject, event.action) for event in frame.events if event.kind == "alarm"]


def plain(value: Any) -> Any:
    """For JSON: numpy's numbers and arrays as Python's own. Anything else is no value."""
    return value.tolist() if hasattr(value, "tolist") else None
