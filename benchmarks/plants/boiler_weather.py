"""The boiler house through real weeks of weather, with and without each of its savings. It takes 20 minutes."""

from concurrent.futures import ProcessPoolExecutor

from figures import Figure
from support.plants.boiler_house import BOILERS, control_quality, house, shortest_spell, weather_from

WEEK = 7 * 86400
WEEKS = {"coldest week": "2001-01-26 10:00", "spring week": "2001-04-11 01:00"}
DESIGN_PUMP_SPEED = 91.0  # %; what −21 °C needs
VARIANTS = {
    "as built": {},
    "no utilisers": {"utiliser.enable": False},
    "no O₂ trim": {"house.oxygen_trim": False},
    "fixed-speed pump": {"network.pressure_loop.mode": "manual", "network.pressure_loop.manual_out": DESIGN_PUMP_SPEED},
}


def one_week(week, variant):
    run, events = house(VARIANTS[variant], weather=weather_from(WEEKS[week])), []
    run.on_event = lambda time, event: events.append((time, event))
    found = control_quality(run, WEEK) if variant == "as built" else run.advance(WEEK) and {}
    found["shortest_spell"] = shortest_spell(events, WEEK)
    found["starts"] = sum(run[f"{boiler}.starts"] for boiler in BOILERS)
    return found | {name: run[f"meter.{name}"] for name in ("gas", "pump_electricity", "heat_delivered")}


def measure():
    weather_from(WEEKS["coldest week"])  # skips here, if the data is absent
    with ProcessPoolExecutor() as pool:
        runs = {(week, variant): pool.submit(one_week, week, variant) for variant in VARIANTS for week in WEEKS}
        for (week, variant), run in runs.items():
            found, built = run.result(), runs[week, "as built"].result()
            for name, unit in (("gas", "m³"), ("pump_electricity", "kWh"), ("heat_delivered", "MWh")):
                yield Figure(f"{week}, {variant}: {name}", found[name], unit, built[name], "as built")
            if variant == "as built":
                yield Figure(f"{week}: supply within 2 K", 100 * found["within"], "% of the time", at_least=98)
                yield Figure(f"{week}: least draught", found["draught"][0], "Pa", at_least=10)
                yield Figure(f"{week}: most draught", found["draught"][1], "Pa", at_most=50)
                yield Figure(f"{week}: least excess air", found["least_excess_air"], at_least=1.02)
                yield Figure(f"{week}: burner starts", found["starts"])
                yield Figure(f"{week}: shortest run or rest", found["shortest_spell"] / 60, "min", at_least=10)
                yield Figure(f"{week}: alarms", str(found["alarms"] or "none"))
