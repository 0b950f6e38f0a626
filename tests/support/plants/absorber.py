"""The absorber, and the day of disturbances on which its strategies are compared."""

from dataclasses import dataclass

from heatloop.runtime.simulation import Simulation
from support import bundled

STRATEGIES = ("classic", "model", "fuzzy")
#: Each part's name, its length in hours, and its changes by the hour within it. They follow on in one run.
TRIAL = (
    ("load ±15 %", 4.5, {0.25: {"sim.load": 1.15}, 1.75: {"sim.load": 0.85}, 3.25: {"sim.load": 1.0}}),
    ("NO yield −4 points", 2.5, {0: {"sim.no_yield": 0.92}}),
    ("cooling +8 K", 2.5, {0: {"sim.cooling_temp": 28.0}}),
    ("tray efficiency 0.70 to 0.55", 4, {0: {"sim.tray_fouling": 0.05}, 3: {"sim.tray_fouling": 0.0}}),
    (
        "analyser out for 1 h, as the load falls 15 %",
        2.5,
        {0: {"sim.acid.strength.fault": "dropout"}, 0.25: {"sim.load": 0.85}, 1: {"sim.acid.strength.fault": "none"}},
    ),
)


def absorber(strategy="model", seed=None, cold=False, **start):
    """Write `sim__load` for `sim.load`."""
    start = {name.replace("__", "."): value for name, value in start.items()}
    return Simulation(bundled("absorber"), start={"absorber.strategy": strategy} | start, seed=seed, cold=cold)


@dataclass
class Score:
    error: float = 0.0  # %·h of true acid strength
    peak: float = 0.0  # %
    nox: float = 0.0  # kg
    travel: float = 0.0  # % of the water valve's stroke
    air: float = 0.0  # t of secondary air


def trial(strategy, settings=None, seed=0, parts=TRIAL):
    """A score for each part, and for the `whole`."""
    run = absorber(strategy, seed, **settings or {})
    scores, every = {}, 5
    for name, hours, changes in parts:
        score = scores[name] = Score(nox=-run["sim.nox_released"])
        due = {round(hour * 3600): change for hour, change in changes.items()}
        for second in range(0, round(hours * 3600), every):
            for tag, value in due.get(second, {}).items():
                run.set(tag, value)
            valve = run["sim.water.valve"]
            run.advance_to(run.time + every)
            error = abs(run["sim.acid.strength"] - 58)
            score.error, score.peak = score.error + error * every / 3600, max(score.peak, error)
            score.travel += abs(run["sim.water.valve"] - valve)
            score.air += run["sim.secondary_air.flow"] * every / 1000
        score.nox += run["sim.nox_released"]
    columns = zip(*(vars(score).values() for score in scores.values()), strict=True)
    return scores | {"whole": Score(*(join(c) for join, c in zip((sum, max, sum, sum, sum), columns, strict=True)))}
