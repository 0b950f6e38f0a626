"""How well the alarms serve the operator, by the measures of ISA-18.2."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...core.frames import AlarmStatus

WINDOW, FLOOD = 600.0, 10  # more than ten alarms in ten minutes is a flood
CHATTER_WINDOW, CHATTER = 60.0, 3  # three times in a minute is chatter
STALE = 24 * 3600.0  # s


def alarm_figures(
    journal: Iterable[Mapping[str, Any]], standing: Iterable[AlarmStatus], start: float, end: float
) -> dict[str, Any]:
    raised = [entry for entry in journal if entry["kind"] == "alarm" and entry["action"] == "raised"]
    times = sorted(entry["time"] for entry in raised)
    by_alarm = defaultdict(list)
    for entry in raised:
        by_alarm[entry["subject"]].append(entry["time"])
    windows = max((end - start) / WINDOW, 1.0)
    flooded = sum(count > FLOOD for count in Counter((time - start) // WINDOW for time in times).values())
    worst = Counter(entry["subject"] for entry in raised).most_common(10)
    return {
        "count": len(times),
        "per_10_minutes": len(times) / windows,
        "peak_in_10_minutes": most_within(times, WINDOW),
        "share_of_time_in_flood": min(flooded / windows, 1.0),
        "by_priority": dict(Counter(entry["priority"] for entry in raised)),
        "worst": [{"name": name, "count": count, "share": count / len(times)} for name, count in worst],
        "chattering": sorted(
            name for name, own in by_alarm.items() if most_within(sorted(own), CHATTER_WINDOW) >= CHATTER
        ),
        "stale": [alarm.name for alarm in standing if alarm.active and end - (alarm.since or end) > STALE],
    }


def most_within(times: Sequence[float], span: float) -> int:
    """The most of these rising times that any span holds."""
    most = first = 0
    for last, time in enumerate(times):
        while time - times[first] >= span:
            first += 1
        most = max(most, last - first + 1)
    return most
