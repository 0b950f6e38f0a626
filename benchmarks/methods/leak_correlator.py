"""The correlator on made-up recordings of a 200 m pipe, with a pump's hum in both."""

import random

from figures import Figure
from heatloop.controllers.correlator import LEAST_CLARITY, correlate, distance_from_first
from support.plants.sounds import LENGTH, SPEED, recordings

BANDS = ((100, 800), (200, 1500), (300, 1000), (500, 3000), (20, 3900))


def attempt(seed, leaking, **keys):
    """The error in m, or None if nothing is found; and the clarity."""
    chance = random.Random(seed)
    distance = chance.uniform(3, LENGTH - 3) if leaking else None
    sound = {"band": chance.choice(BANDS), "hum": chance.uniform(0.5, 6), "colour": chance.choice((0, 0, 1))}
    a, b = recordings(seed, distance, **sound, **keys)
    peak = correlate(a, 8000, b, 8000, LENGTH / SPEED)
    error = abs(distance_from_first(peak.delay, LENGTH, SPEED) - (distance or 0))
    return (error if peak.clarity >= LEAST_CLARITY else None), peak.clarity


def measure():
    for decibels, seconds, target in ((-10, 20, 100), (-10, 5, None), (-15, 20, None)):
        errors = [attempt(seed, True, decibels=decibels, seconds=seconds)[0] for seed in range(1000, 1020)]
        found, case = [error for error in errors if error is not None], f"{decibels} dB for {seconds} s"
        yield Figure(f"{case}: found", 100 * len(found) / len(errors), "% of 20", at_least=target)
        yield Figure(f"{case}: worst error", max(found, default=0.0), "m", at_most=target and 1)
    unrelated = [attempt(seed, False, seconds=5) for seed in range(3000, 3200)]
    yield Figure(
        "hum and unrelated noise: found", sum(error is not None for error, _ in unrelated), "of 200", at_most=0
    )
    yield Figure("hum and unrelated noise: highest clarity", max(clarity for _, clarity in unrelated))
