"""The boiler house through a whole year of real weather, in two unbroken halves side by side. It takes two hours."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from figures import Figure
from support.plants.boiler_house import BOILERS, house, shortest_spell, weather_from

DAY = 86400
HALVES = {"2001-01-01 01:00": 181 * DAY, "2001-07-01 01:00": 184 * DAY - 3600}  # s, to the file's last row


def half_year(start):
    run = house(weather=weather_from(start))
    counts, alarms, events, draughts, least_air = Counter(), Counter(), [], set(), 9.0

    def note(time, event):
        counts["trips"] += event.text.startswith("tripped")
        events.append((time, event))
        if event.action == "raised":
            alarms[event.subject] += 1
            print(f"from {start}, day {time / DAY:.3f}: {event.subject}", file=sys.stderr, flush=True)

    run.on_event = note
    while run.time < HALVES[start]:
        run.advance(60)
        counts["minutes"] += 1
        counts["within"] += abs(run["sim.network.supply_temp"] - run["network.supply_setpoint"]) <= 2
        for boiler in BOILERS:
            if run[f"sim.{boiler}.flame"]:
                draughts.add(round(run[f"sim.{boiler}.draught"], 1))
                least_air = min(least_air, run[f"sim.{boiler}.excess_air"])
        if not run.time % (10 * DAY):
            print(f"from {start}, day {run.time / DAY:.0f}: {dict(counts)}", file=sys.stderr, flush=True)
    counts.update({name: run[f"meter.{name}"] for name in ("gas", "heat_delivered", "pump_electricity", "gas_saved")})
    counts["starts"] = sum(run[f"{boiler}.starts"] for boiler in BOILERS)
    return counts, alarms, draughts, least_air, shortest_spell(events, run.time)


def measure():
    weather_from(next(iter(HALVES)))  # skips here, if the data is absent
    with ProcessPoolExecutor() as pool:
        counts, alarms, draughts, least_air, spells = zip(*pool.map(half_year, HALVES), strict=True)
    total, draughts = sum(counts, Counter()), set().union(*draughts)
    yield Figure(f"trips in {total['minutes'] / 1440:.0f} days", total["trips"], at_most=0)
    yield Figure("alarms", str(dict(sum(alarms, Counter())) or "none"))
    yield Figure("supply within 2 K", 100 * total["within"] / total["minutes"], "% of the minutes", at_least=98)
    yield Figure("least draught", min(draughts), "Pa", at_least=10)
    yield Figure("most draught", max(draughts), "Pa", at_most=50)
    yield Figure("least excess air", min(least_air), at_least=1.02)
    yield Figure("burner starts", total["starts"])
    yield Figure("shortest run or rest", min(spells) / 60, "min", at_least=10)
    for name, unit in (("gas", "m³"), ("gas_saved", "m³"), ("heat_delivered", "MWh"), ("pump_electricity", "kWh")):
        yield Figure(name, total[name], unit)
