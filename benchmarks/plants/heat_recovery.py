"""The substation, the air handler and the thermosiphon against their ratings, and how fast they simulate."""

import numpy as np

from figures import Figure, bare_loop_seconds, cpu_seconds
from support.plants.boiler_house import weather_from
from support.plants.heat_recovery import (
    BEST_SPEEDS,
    fitted_area_factor,
    formula_against_search,
    resistance,
    settled_pipe,
    simulate,
    valve_gain,
    watch,
    worst_table_error,
)

HOUR, DAY = 3600, 86400
SUPPLY = ("sim.secondary.supply_temp", "secondary.supply_setpoint")


def worst(errors):
    return float(np.abs(errors).max())


def hours_until(run, alarm):
    begun = run.time
    while alarm not in run.raised and run.time < begun + DAY:
        run.advance("10min")
    return (run.raised.get(alarm, np.inf) - begun) / HOUR


def speed():
    bare = bare_loop_seconds() * 1e6
    for plant in ("substation", "air-handler", "thermosiphon"):
        run = simulate(plant)
        hour = cpu_seconds(lambda run=run: run.advance("1h"), 3)
        yield Figure(f"{plant}: speed", HOUR / hour, "× real time", at_least=5000)
        yield Figure(f"{plant}: one scan", hour / HOUR * run.plant.period * 1e6, "µs", bare, "a bare PID loop")


def air_handler():
    for (outdoor, room), best in BEST_SPEEDS.items():
        run = simulate("air-handler", {"sim.outdoor_temp": outdoor, "sim.room_temp": room})
        error = worst(watch(run, HOUR, "wheel.speed") - best)
        yield Figure(f"wheel at {outdoor} and {room} °C: furthest from {best}", error, at_most=0.005)
    yield Figure("wheel: formula against a search, 10,000 cases", formula_against_search(10_000)[0], at_most=0.0001)
    run = simulate("air-handler", {"sim.room_temp": 26})
    run.set("sim.fan_heat", 1.5)
    error = np.abs(watch(run, 2 * HOUR, "wheel.offset")[0] - 1.5)
    yield Figure("wheel: Δ of 1.5 K known to 0.1 K after", np.flatnonzero(error > 0.1)[-1] * 2 / 60, "min")
    yield Figure("wheel: error of Δ in the second hour", worst(error[len(error) // 2 :]), "K", at_most=0.1)


def thermosiphon():
    pipes = [settled_pipe(vapour) for vapour in range(150, 371, 10)]
    yield Figure("pipe: greatest resistance from 150 to 370 °C", max(map(resistance, pipes)), "K/W", at_most=0.026)
    hottest = most = 0
    for before in (300, 400, 430, 450, 500):
        for water_fails in (False, True):
            run = simulate("thermosiphon", {"sim.exhaust_temp": before})
            run.set("sim.exhaust_temp", 550)
            run.set("sim.water_failure", water_fails)
            vapour, heat = watch(run, HOUR, "sim.pipe.vapour_temp", "sim.pipe.heat")
            hottest, most = max(hottest, worst(vapour)), max(most, worst(heat))
    yield Figure("pipe: hottest vapour after steps to 550 °C, with and without water", hottest, "°C", at_most=350)
    yield Figure("pipe: most heat in those runs", most, "W", at_most=2800)
    run = simulate("thermosiphon")
    run.set("sim.pipe.gas", 10)
    yield Figure(
        "pipe: gas over a tenth of the condenser reported after", 60 * hours_until(run, "pipe.gas_build_up"), "min"
    )


def substation():
    yield Figure("plates: fitted area factor", fitted_area_factor())
    yield Figure("plates: worst of the maker's fourteen outlets", worst_table_error(), "K", at_most=0.5)
    yield Figure("substation: valve gain at 10 % load", valve_gain(15.9), "K/%", valve_gain(-21), "at full load")
    error = np.subtract(*watch(simulate("substation", {"sim.outdoor_temp": 15.9}), 6 * HOUR, *SUPPLY))
    yield Figure("substation: worst supply error at 10 % load", worst(error), "K", at_most=1)

    for outdoor in (-21, 0, 10):
        run = simulate("substation", {"sim.outdoor_temp": outdoor})
        run.advance("4h")
        run.set("sim.exchanger.fouling", 20)
        hours = hours_until(run, "exchanger.fouled")
        yield Figure(f"at {outdoor} °C, a 20 % loss of UA reported after", hours, "h", at_most=24)

    run = simulate("substation", weather=weather_from("2001-01-26 10:00"))
    supply, setpoint, fouling = watch(run, 7 * DAY, *SUPPLY, "exchanger.fouling")
    yield Figure("coldest week: worst supply error", worst(supply - setpoint), "K", at_most=1)
    yield Figure("coldest week: most fouling seen in clean plates", worst(fouling), "%")
    seen = []
    for share in (50, 130, 30, 100, 70, 150, 40, 100):
        run.set("sim.radiators.flow", share)
        seen.append(worst(watch(run, 3 * HOUR, "exchanger.fouling")))
    yield Figure("then flows of 30 to 150 %: most fouling seen", max(seen), "%", at_most=12)
    yield Figure("alarms in those eight days", ", ".join(run.raised) or "none")
    run.set("sim.exchanger.fouling", 20)
    yield Figure("then a 20 % loss of UA reported after", hours_until(run, "exchanger.fouled"), "h", at_most=24)


def measure():
    for part in (speed, air_handler, thermosiphon, substation):
        yield from part()
