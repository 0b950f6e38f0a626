"""The log, which both processes write to standard error: as text, or as JSON lines if HEATLOOP_LOG is `json`."""

import contextlib
import json
import logging
import logging.handlers
import multiprocessing
import os
import queue
import threading
import time
from datetime import UTC, datetime

from ...core.errors import InputError, quoted

MOST_WAITING = 10_000  # lines; beyond that they are dropped, sooner than hold up a scan


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "process": "station" if multiprocessing.parent_process() else "control",
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)


class _Unblocking(logging.Handler):
    """Writes from a thread of its own, since a full pipe or a paused terminal would otherwise stop the scan."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.Queue[str] = queue.Queue(MOST_WAITING)
        threading.Thread(target=self._write, name="log", daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(queue.Full):
            self._lines.put_nowait(self.format(record))

    def flush(self) -> None:
        deadline = time.monotonic() + 2.0
        while self._lines.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.01)

    def _write(self) -> None:
        while True:
            line = self._lines.get()
            with contextlib.suppress(OSError):
                os.write(2, f"{line}\n".encode(errors="backslashreplace"))
            self._lines.task_done()


def start_logging() -> None:
    style = os.environ.get("HEATLOOP_LOG", "text")
    if style not in ("text", "json"):
        raise InputError(f"HEATLOOP_LOG must be `text` or `json`, not {quoted(style)}")
    handler = _Unblocking()
    handler.setFormatter(
        _JsonLines() if style == "json" else logging.Formatter("%(asctime)s %(levelname)s %(message)s")
    )
    # A library or a user's module may have put in a handler that blocks, just by being imported.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("heatloop").setLevel(logging.INFO)
