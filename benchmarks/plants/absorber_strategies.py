"""The absorber's three strategies, under the same disturbances and the same noise, over five seeds."""

from statistics import fmean

from figures import Figure, bare_loop_seconds, cpu_seconds
from support.plants.absorber import (
    ANALYSER_ERRORS,
    FRESH_ANALYSER_ERRORS,
    FRESH_UPSETS,
    STRATEGIES,
    TRIAL,
    absorber,
    trial,
)

SEEDS = range(101, 106)


def compare(name, parts, at_most=None):
    runs = {strategy: [trial(strategy, seed=seed, parts=parts)["whole"] for seed in SEEDS] for strategy in STRATEGIES}
    for strategy, scores in runs.items():
        error, peak, nox, travel, air = map(fmean, zip(*(vars(score).values() for score in scores), strict=True))
        told = f"error {error:.3f} %·h, peak {peak:.2f} %, NOx {nox:.0f} kg, travel {travel:.0f} %, air {air:.0f} t"
        yield Figure(f"{name}, {strategy}", told)
        if strategy != "classic":
            worst = max(score.error / classic.error for score, classic in zip(scores, runs["classic"], strict=True))
            yield Figure(f"{name}, {strategy} over classic, worst seed", worst, at_most=at_most)


def measure():
    yield from compare("the tuning run", TRIAL, at_most=0.5)
    for case in (*ANALYSER_ERRORS, *FRESH_ANALYSER_ERRORS):
        yield from compare(case[0], [case], at_most=1.5)
    for case in FRESH_UPSETS:
        yield from compare(case[0], [case])

    run = absorber("fuzzy")
    hour = cpu_seconds(lambda: run.advance("1h"), 3)
    yield Figure("speed", 3600 / hour, "× real time", at_least=1000)
    yield Figure("one scan with its physics", hour / 3600 * 1e6, "µs", bare_loop_seconds() * 1e6, "a bare PID loop")
