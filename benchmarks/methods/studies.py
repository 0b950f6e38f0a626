"""The pinch study of a large table, from the command line and within a program."""

import random
import resource
import tempfile
from pathlib import Path

from figures import Figure, cpu_seconds
from heatloop.runtime.commissioning.studies.study import Request, studies
from support import heatloop


def command_seconds(*words):
    times = []
    for _ in range(5):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        assert heatloop(*words).returncode == 0
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def measure():
    chance, rows = random.Random(1), ["name,kind,supply,target,duty"]
    for number in range(1000):
        supply, target = chance.uniform(10, 400), chance.uniform(10, 400)
        kind = "hot" if supply > target else "cold"
        rows.append(f"stream {number},{kind},{supply:.2f},{target:.2f},{chance.uniform(1, 900):.1f}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "streams.csv"
        path.write_text("\n".join(rows))
        whole, start_up = command_seconds("study", "pinch", path), command_seconds("study", "pinch", "--example")
        yield Figure("1,000 streams, with start-up", whole, "s", start_up, "start-up alone", at_most=1)
        yield Figure("reading and the sum", 1000 * cpu_seconds(lambda: studies()["pinch"].run(Request(path)), 5), "ms")
