"""The boiler room through a real winter, against the same plant heating constantly. It takes 15 minutes of CPU."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from figures import Figure
from heatloop.config.weather import read_weather
from support import WEATHER, outside_data
from support.plants.boiler_room import followed, room

DAY = 86400
WINTER = (("2001-12-01", 30), ("2001-01-01", 59))  # December to February; the file is one calendar year
FEBRUARY = (("2001-02-05", 14),)
CONSTANT = {"heating.setback": 21}
# The periods, the seed of the people and the sun, the building, and the settings.
CASES = {
    "winter": (WINTER, 7, {}, {}),
    "constant": (WINTER, 7, {}, CONSTANT),
    "a fortnight, steady gains": (FEBRUARY, None, {}, {}),
    "a fortnight, a third of the mass": (FEBRUARY, 8, {"thermal_mass": 33.0}, {}),
    "a fortnight, thrice the mass": (FEBRUARY, 9, {"thermal_mass": 300.0}, {}),
}


def one_case(name):
    periods, seed, building, settings = CASES[name]
    weather, found, alarms = read_weather(outside_data(WEATHER)), Counter(), Counter()
    for date, days in periods:
        more = followed(room(building, weather=weather.starting(date), start=settings), days * DAY, seed)
        found, alarms = found + more[0] + Counter(days=days), alarms + more[1]
    return found, alarms


def measure():
    outside_data(WEATHER)  # skips here, if the data is absent
    with ProcessPoolExecutor() as pool:
        results = dict(zip(CASES, pool.map(one_case, CASES), strict=True))
    constant = results.pop("constant")[0]["gas"]
    for name, (found, alarms) in results.items():
        within = 100 * (1 - (found["cold"] + found["warm"]) / found["occupied"])
        yield Figure(f"{name}: rooms within 1 K", within, "% of occupied hours", at_least=95)
        yield Figure(f"{name}: burner starts", found["starts"] / found["days"], "a day")
        yield Figure(f"{name}: alarms", str(dict(alarms) or "none"))
    yield Figure("winter: gas", results["winter"][0]["gas"], "m³", constant, "constant heating")
