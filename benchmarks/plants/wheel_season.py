"""The air handler's cost over a real heating season, by each way of running its wheel. It takes ten minutes."""

from dataclasses import replace

import numpy as np

from figures import Figure
from heatloop.config.weather import read_weather
from support import ROOT, WEATHER, make_plant, outside_data
from support.plants.heat_recovery import simulate, wheel

HOURS = 182 * 24  # from 15 October to 15 April
FIRST_HOUR = 287 * 24
STRATEGIES = ("full speed", "sequence", "least cost")


def season():
    """The typical year's end is joined to its start."""
    year = read_weather(outside_data(WEATHER))
    temperatures = (year.temperatures * 2)[FIRST_HOUR : FIRST_HOUR + HOURS + 1]
    return replace(year, seconds=[3600.0 * hour for hour in range(HOURS + 1)], temperatures=temperatures)


def slowly_scanned():
    """The bundled plant at a scan of 10 s, which is five times as quick to simulate."""
    folder = ROOT / "config" / "plants"
    text = (folder / "air-handler.yaml").read_text(encoding="utf-8")
    assert "main: 2s" in text
    return make_plant(text.replace("main: 2s", "main: 10s").partition("\ndashboard:")[0])


def closed_loop(plant, strategy, hours):
    run = simulate(plant, {"wheel.strategy": strategy}, weather=season())
    run.advance(hours * 3600)
    return run


def hour_by_hour(strategy, room, hours=HOURS):
    """From the steady state of each hour, with no simulator."""
    cost = 0.0
    for outdoor in season().temperatures[:hours]:
        block = wheel(outdoor_temp=outdoor, room_temp=room, electricity_price=float(strategy != "sequence"))
        if strategy == "full speed":
            cost += block.full_speed_cost
        else:
            cost += block.cost + 0.18 * block.speed * (strategy == "sequence")
    return cost


def measure():
    yield Figure("mean outdoor temperature", float(np.mean(season().temperatures)), "°C")
    for room in (22, 26):
        costs = {strategy: hour_by_hour(strategy, room) for strategy in STRATEGIES}
        for strategy, cost in costs.items():
            yield Figure(f"hour by hour, room at {room} °C, {strategy}", cost, "", costs["full speed"], "full speed")

    slow = slowly_scanned()
    fine, coarse = (closed_loop(plant, "least cost", 48)["meter.cost"] for plant in ("air-handler", slow))
    yield Figure("two days' cost at a scan of 10 s", coarse, "", fine, "at the bundled 2 s")
    for strategy in STRATEGIES:
        cost, steady = closed_loop(slow, strategy, 168)["meter.cost"], hour_by_hour(strategy, 22, 168)
        yield Figure(f"closed loop, first week, {strategy}", cost, "", steady, "hour by hour")
    costs = {}
    for strategy in STRATEGIES:
        run = closed_loop(slow, strategy, HOURS)
        costs[strategy] = run["meter.cost"]
        yield Figure(f"closed loop, room at 22 °C, {strategy}", costs[strategy], "", costs["full speed"], "full speed")
        yield Figure("  electricity", run["meter.electricity"], "kWh")
        yield Figure("  gas", run["meter.gas"], "m³")
        yield Figure("  saving on the plant's own meter", run["meter.saving"])
        yield Figure("  alarms", ", ".join(run.raised) or "none")
