"""Following the history with a cursor that moves only once the server has the samples."""

import logging
import time
import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from .....config import Plant
from ....history.reader import Reader, reading
from ....history.storage.samples import Rows
from .lines import Lines, nanoseconds, series_key
from .refused import RefusedBatches
from .server import Server, Undelivered

log = logging.getLogger(__name__)
LINES_A_BATCH = 5000
#: For each answer that may be the batch's own fault, how often it must be given before the batch is set aside.
_REFUSALS = {400: 1, 413: 1, 422: 1, 500: 5}
_TOO_LARGE = 413
_RESEND_EVERY = 10.0  # s, while batches that were set aside are refused again


@dataclass
class Cursor:
    destination: str = ""
    serial: int = 0  # of the next row to send
    sent_points: int = 0
    rejected_batches: int = 0
    lost_scans: int = 0  # that the size limit or damage took before they were sent


class Exporter:
    def __init__(
        self, folder: Path, plant: Plant, simulated: bool, server: Server, keep: Callable[[dict[str, Any]], None]
    ) -> None:
        """`keep` is given the cursor whenever it moves, to store it with the history."""
        assert plant.settings.export
        self._folder, self._server, self._keep = folder, server, keep
        settings = self._settings = plant.settings.export
        origin = {"simulated": "true" * simulated, "site": settings.site or plant.name}
        self._key = series_key(settings.measurement, **origin)
        self._probe_key = series_key(f"{settings.measurement}_export", **origin)
        self._cursor = Cursor()
        self._lines: dict[int, Lines] = {}  # of the layout in hand
        self._before: Rows | None = None
        self._refused = 0  # times running, by a server that takes other points
        self._stopping = False
        #: The time of the oldest sample that waits or, if none does, of the newest that was sent.
        self.reached = 0.0
        self._aside, self._resend_at = RefusedBatches(folder), 0.0
        #: How many batches are set aside, and why the last was.
        self.waiting, self.refusal = len(self._aside.files()), "each file gives its cause"
        #: When scans were last found to be gone, on the monotonic clock.
        self.lost_at: float | None = None

    def counts(self) -> dict[str, int]:
        return {key: getattr(self._cursor, key) for key in ("sent_points", "rejected_batches", "lost_scans")}

    def stop(self) -> None:
        self._stopping = True

    def send_some(self) -> bool:
        """Send up to a chunk, and tell whether more is waiting. Raises `Undelivered` if that must be tried again."""
        more_aside = self._send_again()
        return self._send_new() or more_aside

    def _send_again(self) -> bool:
        """One batch that was set aside. Returns whether it was taken, and others wait."""
        if time.monotonic() < self._resend_at or not (found := self._aside.next()):
            self.waiting = len(self._aside.files())
            return False
        path, lines = found
        try:
            self._write(lines)
        except Undelivered as refusal:
            self._resend_at, self.refusal = time.monotonic() + _RESEND_EVERY, str(refusal)
            if refusal.status not in _REFUSALS or refusal.retry_after:
                raise
            return False
        path.unlink(missing_ok=True)
        self.waiting = len(self._aside.files())
        return bool(self.waiting)

    def _send_new(self) -> bool:
        with reading(self._folder) as reader:
            cursor, newest = self._find_cursor(reader), reader.state.serial
            if not (chunk := reader.chunk_from(cursor.serial)):
                return False
            if chunk.serial > cursor.serial:
                self._pass_over(chunk.serial)
            lines = self._lines_for(reader, chunk.layout)
            try:
                rows = reader.samples(chunk, lines.chosen).part(slice(cursor.serial - chunk.serial, None))
            except zlib.error:  # no retry will put it right, and it must not hold back all that follows
                log.error("the export passes over a damaged part of the history, from %s", time.ctime(chunk.first))
                self._pass_over(chunk.serial + chunk.fill)
                return True
            codes = rows.values[:, [series.kind == "label" for series in lines.chosen]]
            labels = {code: reader.label(code) for code in np.unique(codes[~np.isnan(codes)]).tolist()}

        # A chunk of mostly unchanged values is few lines, so it goes in few batches.
        step, batch = max(LINES_A_BATCH // 10 // max(len(lines.chosen), 1), 1), []
        before, serial, self.reached = self._before, cursor.serial, float(rows.times[0])
        for begin in range(0, len(rows.times), step):
            part = rows.part(slice(begin, begin + step))
            batch += lines.of(part, before, labels)
            before, end = part.part(slice(-1, None)), begin + len(part.times)
            if len(batch) >= LINES_A_BATCH or end == len(rows.times):
                if self._stopping:
                    return False
                self._deliver(batch)
                batch, self._before, cursor.serial, self.reached = [], before, serial + end, float(part.times[-1])
                self._keep(asdict(cursor))
        return cursor.serial < newest

    def _pass_over(self, up_to: int) -> None:
        self._cursor.lost_scans += up_to - self._cursor.serial
        self._cursor.serial, self.lost_at = up_to, time.monotonic()

    def _find_cursor(self, reader: Reader) -> Cursor:
        """Another server, bucket, site or history starts from the oldest sample."""
        settings = self._settings
        destination = " ".join([reader.state.identity, settings.url, settings.org, settings.bucket, self._key])
        if self._cursor.destination != destination:
            self._cursor, self._lines = Cursor(**reader.state.export), {}
            if self._cursor.destination != destination:
                oldest = reader.chunk_from(0)
                self._cursor = Cursor(destination, oldest.serial if oldest else 0)
                self._keep(asdict(self._cursor))
        return self._cursor

    def _lines_for(self, reader: Reader, layout: int) -> Lines:
        if layout not in self._lines:
            settings = self._settings
            chosen = [
                series
                for series in reader.layout(layout)
                if any(fnmatchcase(series.name, pattern) for pattern in settings.tags)
                and not any(fnmatchcase(series.name, pattern) for pattern in settings.exclude)
            ]
            self._lines, self._before = {layout: Lines(self._key, chosen, settings.unchanged_every)}, None
        return self._lines[layout]

    def _write(self, lines: list[str]) -> None:
        try:
            if lines:
                self._server.write(lines)
                self._cursor.sent_points += len(lines)
        except Undelivered as refusal:
            if refusal.status != _TOO_LARGE or len(lines) == 1 or refusal.retry_after:
                raise
            self._write(lines[: len(lines) // 2])
            self._write(lines[len(lines) // 2 :])

    def _deliver(self, lines: list[str]) -> None:
        try:
            self._write(lines)
        except Undelivered as refusal:
            if refusal.status not in _REFUSALS or refusal.retry_after:
                raise
            # A server that refuses even this is at fault itself, and the batch must wait for it.
            self._server.write([f"{self._probe_key} refusal={refusal.status}i {nanoseconds(time.time())}"])
            self._refused += 1
            number = self._cursor.rejected_batches + 1
            if self._refused < _REFUSALS[refusal.status] or not self._aside.add(lines, refusal, number):
                raise
            self._cursor.rejected_batches, self.refusal = number, str(refusal)
            self.waiting = len(self._aside.files())
        self._refused = 0
