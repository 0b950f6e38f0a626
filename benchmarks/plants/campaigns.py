"""The whole campaign of each bundled plant that has one, on every core."""

import time

from figures import Figure
from heatloop.config.loader import bundled_plants, find_plant
from heatloop.config.reading.document import Document
from heatloop.runtime.testing.campaign.findings import FLOOD, Findings
from heatloop.runtime.testing.campaign.plan import plan_campaign
from heatloop.runtime.testing.campaign.workers import run_here, usable_cores
from support import bundled

MUST_BE_NONE = ("silent", "not_prevented", "false_alarms", "crashed")


def measure():
    for name in (name for name in bundled_plants() if bundled(name).settings.campaign):
        plan, begun = plan_campaign(Document(find_plant(name))), time.perf_counter()
        findings = Findings(plan, run_here(plan, usable_cores()), name)
        for key, count in findings.counts().items():
            yield Figure(f"{name}: {key.replace('_', ' ')}", count, at_most=0 if key in MUST_BE_NONE else None)
        bursts = findings.bursts().values()
        few = 100 * sum(count < FLOOD for count in bursts) / max(len(bursts), 1)
        yield Figure(f"{name}: one or two alarms in 10 min", few, "% of the single faults that raise any")
        yield Figure(f"{name}: time on {usable_cores()} cores", (time.perf_counter() - begun) / 60, "min")
        yield Figure(f"{name}: processor time", sum(each.seconds for each in findings.results) / 60, "min", at_most=40)
