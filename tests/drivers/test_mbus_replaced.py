"""A meter is replaced by one that reads more, while the plant runs and while it is stopped."""

import time

from support import wait_until
from support.live import Live
from support.mbus import FakeLine, FakeMeter, reply


def test_a_new_meter_is_journalled_and_books_no_false_use(plant_file, tmp_path):
    def shows(energy, serial):
        meter.frames = [reply("04 06" + energy.to_bytes(4, "little").hex(), serial=serial)]

    def reaches(live, energy, serial):
        shows(energy, serial)
        wait_until(lambda: live.value("energy") == energy)

    def changes(live):
        entries = live.get("/api/journal", subject="system.device.d.serial")
        return [(entry["old"], entry["new"]) for entry in entries][::-1]

    meter, start = FakeMeter(), time.time()
    shows(100, "11111111")
    with FakeLine(meter) as line:
        file = plant_file(f"""
            devices:
              d: {{driver: mbus-tcp, host: 127.0.0.1, port: {line.port}, address: 1, poll: 50ms, timeout: 10s}}
            tags:
              energy: {{unit: kWh, input: {{device: d, quantity: energy}}}}
        """)
        with Live("run", file, "--data", tmp_path / "data") as live:
            for step in [(100, "11111111"), (102, "11111111"), (5000, "22222222"), (5003, "22222222")]:
                reaches(live, *step)
            wait_until(lambda: len(changes(live)) == 2)
        shows(9000, "33333333")
        with Live("run", file, "--data", tmp_path / "data") as live:
            reaches(live, 9000, "33333333")
            reaches(live, 9004, "33333333")
            wait_until(lambda: len(changes(live)) == 3)
            assert changes(live) == [(None, "11111111"), ("11111111", "22222222"), ("22222222", "33333333")]
            totals = live.get("/api/history/totals", tag="energy", start=start, every="1h")
            assert sum(filter(None, totals["value"])) == 2 + 3 + 4
