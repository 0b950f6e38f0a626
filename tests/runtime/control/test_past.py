"""A demo that first runs through its past."""

import time
from itertools import pairwise

from support import wait_until
from support.live import Live


def test_the_past_is_stored_without_a_gap_and_only_once(tmp_path):
    words = ("demo", "boiler-room", "--past", "3h", "--data", tmp_path)
    begun = time.time()
    with Live(*words) as live:
        wait_until(lambda: live.get("/api/health").get("past", True) is None)
        wait_until(lambda: abs(live.value("system.clock.time") - time.time()) < 90)
        history = live.get("/api/history", tag="sim.outdoor_temp", start=begun - 4 * 3600, points=2000)
        assert live.get("/api/health")["status"] == "ok"
        assert live.value("sim.outdoor_temp") == 0 and live.value("degree_days.total") > 1
    times = history["time"]
    assert begun - 3 * 3600 < times[0] < time.time() - 3 * 3600 + 200
    assert None not in history["value"] and len(set(history["value"])) > 5
    assert all(0 < later - earlier < 250 for earlier, later in pairwise(times))
    with Live(*words) as live:
        assert live.get("/api/health")["time"] < 600
