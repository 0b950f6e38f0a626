"""The absorber's three strategies, under the same disturbances and the same noise."""

from figures import Figure, bare_loop_seconds, cpu_seconds
from support.plants.absorber import STRATEGIES, TRIAL, absorber, trial

DRIFT = TRIAL[3][0]


def measure():
    scores = {strategy: trial(strategy) for strategy in STRATEGIES}
    for part in scores["classic"]:
        for strategy in STRATEGIES:
            score = scores[strategy][part]
            told = f"error {score.error:.3f} %·h, peak {score.peak:.2f} %, NOx {score.nox:.0f} kg"
            yield Figure(f"{part}, {strategy}", f"{told}, travel {score.travel:.0f} %, secondary air {score.air:.0f} t")
    classic, model, fuzzy = scores.values()
    yield Figure("error, model over classic", model["whole"].error / classic["whole"].error, at_most=0.5)
    yield Figure("error in the drift, fuzzy over model", fuzzy[DRIFT].error / model[DRIFT].error, at_most=1)
    yield Figure("NOx, fuzzy over model", fuzzy["whole"].nox / model["whole"].nox, at_most=1)

    run = absorber("fuzzy")
    hour = cpu_seconds(lambda: run.advance("1h"), 3)
    yield Figure("speed", 3600 / hour, "× real time", at_least=1000)
    yield Figure("one scan with its physics", hour / 3600 * 1e6, "µs", bare_loop_seconds() * 1e6, "a bare PID loop")
