"""Samples in InfluxDB's line protocol."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ....history.reader import Series
from ....history.storage.samples import Rows

GOOD, UNCERTAIN, BAD = "quality=0i", "quality=1i", "quality=2i"
# Servers disagree on what a backslash means, and none takes a line break.
_ESCAPES = {ord(sign): f"\\{sign}" for sign in " ,="} | {ord("\\"): "/"} | dict.fromkeys([*range(32), 127], "\\ ")


def series_key(measurement: str, **tags: str) -> str:
    """A tag with no text is left out, as the protocol demands."""
    return measurement + "".join(f",{key}={text.translate(_ESCAPES)}" for key, text in tags.items() if text)


def nanoseconds(time: float) -> int:
    return round(time * 1e6) * 1000


class Lines:
    """For one list of tags. `value` is always a float, and a bad sample has none."""

    def __init__(self, key: str, chosen: Sequence[Series], unchanged_every: float) -> None:
        self.chosen = chosen
        self._keys = [series_key(key, tag=series.name, unit=series.unit) for series in chosen]
        self._is_label = [series.kind == "label" for series in chosen]
        self._unchanged_every = unchanged_every

    def of(self, rows: Rows, before: Rows | None, labels: Mapping[float, str]) -> list[str]:
        """`before` is the row that was sent last, if it is known."""
        lines = []
        for time, values, uncertain, wanted in zip(*rows, self._wanted(rows, before), strict=True):
            stamp, places = nanoseconds(float(time)), np.flatnonzero(wanted)
            for place, value, doubted in zip(
                places.tolist(), values[places].tolist(), uncertain[places].tolist(), strict=True
            ):
                key, quality = self._keys[place], UNCERTAIN if doubted else GOOD
                if not math.isfinite(value):
                    lines.append(f"{key} {BAD} {stamp}")
                elif self._is_label[place]:  # as a tag, since some servers turn a field of text into 0
                    lines.append(f"{series_key(key, label=labels[value])} value=1.0,{quality} {stamp}")
                else:
                    lines.append(f"{key} value={value!r},{quality} {stamp}")
        return lines

    def _wanted(self, rows: Rows, before: Rows | None) -> np.ndarray:
        if not self._unchanged_every:
            return np.ones(rows.values.shape, bool)
        times, values, uncertain = map(np.concatenate, zip(before or rows.part(slice(1)), rows, strict=True))
        due = np.diff(times // self._unchanged_every) != 0
        due[0] |= before is None
        bits = np.ascontiguousarray(values).view(np.int64)
        return due[:, None] | (bits[1:] != bits[:-1]) | (uncertain[1:] != uncertain[:-1])
