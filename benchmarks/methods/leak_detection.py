"""Leaks in the unkind simulated network under real weather, beside a plain make-up threshold. It takes minutes."""

import random
from functools import partial
from statistics import median

from figures import Figure
from support.plants.heat_network import district, leak_trial, minute_plant, rig_detection, sound_running, weather_on
from support.plants.makeup import KINDS, Watched, log_minute, plant_with

FIRST_SEED = 7000  # the detector was developed on seeds below 300
LEAK_FREE_SPELLS = (15, 100, 195)  # days of the year at which ten days of leak-free running begin
LEAKS = (0.2, 0.3, 0.5, 1.0, 1.0, 1.0, 2.0, 5.0)  # kg/s
LONGEST = 120  # minutes
MINUTES_ALLOWED = {0.3: 120, 1.0: 15}


def spread(minutes):
    found = [each for each in minutes if each <= LONGEST]
    times = f", median {median(found):g} min, worst {max(found)} min" if found else ""
    return f"{len(found)} of {len(minutes)}{times}"


def measure():
    yield Figure("real leak-free pipe: false alarms", int(rig_detection(0) is not None), at_most=0)
    smallest = next(share for share in range(1, 100) if rig_detection(share / 1000) is not None)
    yield Figure("real leak-free pipe: smallest added loss found", smallest / 10, "% of the flow")
    for share in (smallest / 1000, 0.02, 0.03, 0.05):
        yield Figure(f"real leak-free pipe: {share:.1%} is found after", str(rig_detection(share)), "s")

    weather_on(0)  # skips here, if the data is absent
    logs = {day: [] for day in LEAK_FREE_SPELLS}
    plant = minute_plant(unkind=True)
    spells = [sound_running(FIRST_SEED + day, 10, day, plant, partial(log_minute, log)) for day, log in logs.items()]
    yield Figure("30 leak-free days: false alarms", sum(len(alarms) for alarms, _, _ in spells), at_most=0)
    yield Figure("30 leak-free days: most evidence", max(evidence for _, evidence, _ in spells), "% of the threshold")
    threshold = max(makeup for _, _, makeup in spells)
    yield Figure("lowest plain threshold that they do not cross", threshold, "kg/s")

    yield from kinds_of_makeup(list(logs.values()))
    yield from leaks(threshold)


def kinds_of_makeup(logs):
    """The whole plant runs the same days with each kind. The smallest leak is sought by adding to the logged demand."""
    for name, kind in KINDS.items():
        if kind.equipment:
            spells = [sound_running(FIRST_SEED + day, 10, day, plant_with(kind)) for day in LEAK_FREE_SPELLS]
            alarms = [alarm for raised, _, _ in spells for alarm in raised]
            yield Figure(f"{name}: false alarms in 30 days", len(alarms), ", ".join(sorted(set(alarms))), at_most=0)
        starts = []
        for seed, log in enumerate(logs):
            watched = Watched(kind, FIRST_SEED + seed)
            for day in range(9):
                watched.detections(log[day * 1440 : (day + 1) * 1440])
                if day % 2 == 0:
                    starts.append((watched.copy(), log[(day + 1) * 1440 : (day + 2) * 1440]))
        sizes = [max(watched.smallest_found(log[: 60 * hours]) for watched, log in starts) for hours in (1, 6, 24)]
        text = ", ".join(f"{size:.2f}" for size in sizes)
        yield Figure(f"{name}: smallest leak found in 1, 6 and 24 h from each of {len(starts)} starts", text, "kg/s")


def leaks(threshold):
    """One network for each month, with its own seed, springs each of the leaks in turn. Each meets every section."""
    chance, placed, done = random.Random(FIRST_SEED), [], {size: [] for size in LEAKS}
    plan = [(size, chance.sample(range(1, 13), 12)) for size in LEAKS]
    for month in range(12):
        run = district(
            seed=FIRST_SEED + 1000 + month, unkind=True, weather=weather_on(30 * month + chance.randrange(25))
        )
        for size, sections in chance.sample(plan, len(plan)):
            case = sections[month], chance.choice(("supply", "return"))
            done[size].append((case, leak_trial(run, chance, size, *case, threshold, LONGEST)))
    for size, results in done.items():
        (cases, trials), count = zip(*results, strict=True), len(results)
        right = [trial.section == section for trial, (section, _) in zip(trials, cases, strict=True)]
        named = [trial.pipe == pipe for trial, (_, pipe) in zip(trials, cases, strict=True) if trial.pipe != "unsure"]
        placed += right * (size >= 1)
        name = f"{size:g} kg/s"
        yield Figure(f"{name}: found", spread([trial.minutes for trial in trials]))
        yield Figure(f"{name}: by the plain threshold", spread([trial.plain_minutes for trial in trials]))
        yield Figure(f"{name}: alarms before the leak", sum(trial.early for trial in trials), at_most=0)
        if size in MINUTES_ALLOWED:
            yield Figure(f"{name}: slowest", max(each.minutes for each in trials), "min", at_most=MINUTES_ALLOWED[size])
        worst = 100 * max(trial.size_error for trial in trials)
        yield Figure(f"{name}: worst error in size an hour later", worst, "%", at_most=20 if size >= 0.3 else None)
        yield Figure(
            f"{name}: right section", f"{sum(right)} of {count}; right pipe {sum(named)} of {len(named)} named"
        )
    yield Figure("1 kg/s and more: right section first", 100 * sum(placed) / len(placed), "%", at_least=95)
