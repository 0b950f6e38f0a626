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


def _fault(sensor, kind, size=0.0):
    return {f"sim.{sensor}.fault": kind, f"sim.{sensor}.fault_size": size}


#: Each is a run of its own. The choice of the NO yield was designed with these in view.
ANALYSER_ERRORS = (
    ("NO analyser +0.3 points", 4, {0.25: _fault("gas.strength", "offset", 0.3), 2: {"sim.load": 0.9}}),
    ("NO analyser drifts −0.15 an hour", 4, {0.25: _fault("gas.strength", "drift", -0.15), 2: {"sim.load": 0.9}}),
    (
        "the same, repaired after 4 h",
        6,
        {0.25: _fault("gas.strength", "drift", -0.15), 2: {"sim.load": 0.9}, 4: _fault("gas.strength", "none")},
    ),
)
#: Nothing was tuned on these.
FRESH_UPSETS = (
    ("load 0.75, 1.05, 0.9", 5, {0.25: {"sim.load": 0.75}, 1.75: {"sim.load": 1.05}, 3.5: {"sim.load": 0.9}}),
    ("NO yield −2.5 points, then +3.5", 4, {0.25: {"sim.no_yield": 0.935}, 2: {"sim.no_yield": 0.97}}),
    (
        "cooling 14 °C, humidity 2 %, cooling 27 °C",
        5,
        {0.25: {"sim.cooling_temp": 14.0}, 1.75: {"sim.humidity": 2.0}, 3.5: {"sim.cooling_temp": 27.0}},
    ),
    ("water meter −0.12 kg/s, load 0.88", 4, {0.25: _fault("water.flow", "offset", -0.12), 2: {"sim.load": 0.88}}),
    (
        "acid analyser frozen, yield 0.94, load 1.08",
        4,
        {0.25: _fault("acid.strength", "stuck"), 0.5: {"sim.no_yield": 0.94}, 2: {"sim.load": 1.08}},
    ),
    ("oxygen analyser +0.5 points, load 1.1", 4, {0.25: _fault("tail.oxygen", "offset", 0.5), 2: {"sim.load": 1.1}}),
)
FRESH_ANALYSER_ERRORS = (
    ("NO analyser −0.5 points, load 1.1", 4, {0.25: _fault("gas.strength", "offset", -0.5), 2: {"sim.load": 1.1}}),
    ("NO analyser drifts +0.25 an hour, steady load", 4, {0.25: _fault("gas.strength", "drift", 0.25)}),
    (
        "NO analyser +0.2 points, yield 0.93",
        4,
        {0.25: _fault("gas.strength", "offset", 0.2), 1.5: {"sim.no_yield": 0.93}},
    ),
    ("NO analyser frozen, yield 0.93", 4, {0.25: _fault("gas.strength", "stuck"), 1.5: {"sim.no_yield": 0.93}}),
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
