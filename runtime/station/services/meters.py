"""Journalling each meter's serial number. Totals leave out the step from an old meter's reading to a new one's."""

import asyncio
import contextlib
import math
import time
from functools import partial

import numpy as np

from ....config import Plant
from ....core.frames import Event
from ...history.reader import Reader, UnknownTag
from ...history.recorder import HistoryUnavailable
from ..station import Station

_LOOK_BACK = 3600.0  # s before this station's start, for a change that an earlier one stored but did not journal
_LOOK_EVERY = 0.25  # s


async def serve(station: Station) -> None:
    plant = station.plant
    slots = {name: slot for name in plant.devices if (slot := plant.slots.get(_serial_tag(name))) is not None}
    journalled: dict[str, object] = {}
    looked = dict.fromkeys(slots, time.time() - _LOOK_BACK)
    while slots and not station.simulated:
        frame = station.frame
        for name, slot in slots.items():
            if frame.values[slot] not in (None, journalled.get(name)):
                with contextlib.suppress(HistoryUnavailable, UnknownTag):  # the history has an alarm of its own
                    for stamp, event in await station.history.read(partial(changes, plant, name, looked[name])):
                        station.history.note(event, stamp)
                    journalled[name] = frame.values[slot]
            if frame.values[slot] in (None, journalled.get(name)) and name in journalled:
                looked[name] = frame.stamp
        await asyncio.sleep(_LOOK_EVERY)


def _serial_tag(device: str) -> str:
    return f"system.device.{device}.serial"


def changes(plant: Plant, device: str, start: float, reader: Reader) -> list[tuple[float, Event]]:
    """What the journal lacks. It is taken from the stored samples, so each entry has the time of the first new one."""
    name = _serial_tag(device)
    last = next(iter(reader.journal(-math.inf, math.inf, 1, ["system"], name)), {})
    known, series = last.get("new"), reader.series(name)[0]
    readings = [plant.tags[slot] for slot in plant.devices[device].inputs if plant.tags[slot].kind == "number"]
    found = []
    for rows in reader.rows([series], max(start, min(last.get("time", start), time.time())), math.inf):
        codes = rows.values[:, 0]
        for place in np.flatnonzero(np.isfinite(codes) & (np.diff(codes, prepend=np.nan) != 0)):
            if (serial := reader.label(codes[place])) == known:
                continue
            text = f"{device} has the serial number {serial}" + f", in place of {known}" * bool(known)
            events = [Event("system", name, "changed" if known else "identified", text, old=known, new=serial)]
            events += [Event("system", tag.name, "meter replaced", text) for tag in readings if known]
            found += [(float(rows.times[place]), event) for event in events]
            known = serial
    return found
