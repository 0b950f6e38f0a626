"""Completing control's answer to "why?" with what only the station knows: who and when, and what a device said."""

from functools import partial
from typing import Any

from .....controllers.reasons import said
from ....history.reader import Reader
from ....history.recorder import HistoryUnavailable
from ...station import Station

_LOOK_BACK = 200  # journal entries under one name
_FOR_EVER = 1e11  # s
Step = dict[str, Any]


async def complete(station: Station, steps: list[Step]) -> None:
    """Each step's `look_up` becomes words in `because`, and `time` if the journal has one."""
    try:
        entries = await station.history.read(partial(_last_entries, steps))
    except HistoryUnavailable:
        entries = None
    for place, step in enumerate(steps):
        asked, entry = step.pop("look_up"), entries[place] if entries else None
        step["time"] = entry["time"] if entry else None
        when = f"{station.plant.settings.site.local(entry['time']):%Y-%m-%d %H:%M:%S %Z}" if entry else ""
        if asked.get("command") == "write" and entries is not None:
            step.update(_written(station, step, entry, when))
        elif entry:
            step["because"] += f", by {entry['who']} at {when}" if "command" in asked else f"; that was at {when}"
        elif "alarm" in asked:
            step["because"] = next(
                (one.text for one in station.frame.alarms if one.name == asked["alarm"]), "it failed"
            )
        elif cause := _device_cause(station, step, asked):
            step["because"] += f": {cause}"


def _last_entries(steps: list[Step], reader: Reader) -> list[dict[str, Any] | None]:
    def last(step: Step) -> dict[str, Any] | None:
        if action := step["look_up"].get("command"):
            found = reader.journal(0, _FOR_EVER, _LOOK_BACK, ["command"], step["tag"])
            return next((each for each in found if (each["subject"], each["action"]) == (step["tag"], action)), None)
        if start := step["look_up"].get("announced"):
            found = reader.journal(0, _FOR_EVER, _LOOK_BACK, ["block"], step["writer"])
            return next(
                (one for one in found if one["subject"] == step["writer"] and one["text"].startswith(start)), None
            )
        return None

    return [last(step) for step in steps]


def _written(station: Station, step: Step, entry: dict[str, Any] | None, when: str) -> Step:
    tag = station.plant.lookup(step["tag"])[1]
    if entry is None and tag.source == "block":
        return {"because": "its block keeps it, and the journal has no write of it"}
    if entry is None:
        first = "it has the plant file's value" if step["value"] == tag.initial else "it is a setting"
        return {"writer": "the plant file", "because": f"{first}, and the journal has no write of it"}
    told = f"{entry['who']} set it to {said(entry['new'])} at {when}"
    if entry["new"] == step["value"] or tag.momentary:
        return {"writer": entry["who"], "because": told + "; that lasts one scan" * tag.momentary}
    return {"because": f"{told}, but a block or a restart has changed it since"}


def _device_cause(station: Station, step: Step, asked: dict[str, str]) -> str:
    bad = "input" in asked and step["value"] is None
    if station.simulated:
        fault = station.plant.slots.get(f"sim.{step['tag']}.fault")
        shown = "none" if fault is None else station.frame.values[fault]
        return f"it is simulated, with the fault `{shown}`" if shown != "none" else "there is no reading" * bad
    device = station.devices.get(asked.get("input") or asked.get("link", ""), {})
    if device and not device["connected"]:
        return f"the device is lost ({device['error']})"
    if "link" in asked:
        return "; ".join(f"it refuses {tag} ({cause})" for tag, cause in device.get("refused", {}).items())
    if not bad:
        return ""
    if step["tag"] in station.health().get("logic", {}).get("out_of_range", ()):
        return "the reading is outside the tag's range"
    return device.get("unreadable", {}).get(step["tag"], "it gives no value, or one outside the tag's range")
