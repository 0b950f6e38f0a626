"""How well and how fast loops are tuned and diagnosed."""

import resource
import subprocess
import sys
import tempfile
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from figures import Figure, bare_loop_seconds, cpu_seconds
from heatloop.controllers.diagnosis.health import assess, logged_record
from heatloop.controllers.tuning.identify import identify
from heatloop.controllers.tuning.record import clean_record
from heatloop.controllers.tuning.rules import choose_gains
from heatloop.runtime.commissioning.monitor import WINDOW, LoopMonitor
from heatloop.runtime.simulation import Simulation
from support import COMMAND, make_plant, outside_data
from support.plants.retuning import DETUNED, retune
from support.processes import (
    FLAWS,
    LOOP_FAULTS,
    Process,
    flawed_step_test,
    random_loop,
    random_step_test,
    refinery_verdicts,
    tuned,
)

SEEDS = range(2000, 2100)  # none of these was used in choosing a threshold


def child_seconds(words):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def fits():
    errors = []
    for process, record in map(random_step_test, SEEDS):
        found = identify(clean_record(*record))
        model, gains = found.simple.model, choose_gains(found.cautious_model(found.record.interval))
        misses = (100 * abs(model.gain / process.gain - 1), 100 * abs(model.time_constant / process.lags[0] - 1))
        errors.append((*misses, process.peak_sensitivity(gains.gain, gains.integral_time)))
    gain, lag, peak = np.max(errors, axis=0).tolist()
    yield Figure("worst error in the gain", gain, "%", at_most=10)
    yield Figure("worst error in the time constant", lag, "%", at_most=10)
    yield Figure("worst true peak sensitivity", peak, at_most=1.7)
    for case in DETUNED:
        before, after, _ = retune(case)
        yield Figure(f"{case.loop}: error integral when retuned", after, "", before, "detuned")


def flawed():
    """500 records with a load in mid-test, clipping, interpolation or two of these, and 200 clean ones."""
    found = {
        flaw: [tuned(*flawed_step_test(flaw, 6000 + n)) for n in range(200 if flaw == "clean" else 125)]
        for flaw in FLAWS
    }
    for flaw, results in found.items():
        yield Figure(f"{len(results)} records, {flaw}", str(dict(Counter(verdict for verdict, _ in results))))
    every = [result for results in found.values() for result in results]
    yield Figure("with the wrong sign", sum(verdict == "wrong sign" for verdict, _ in every), at_most=0)
    yield Figure(
        "worst true peak sensitivity, unwarned", max(peak for said, peak in every if said == "confident"), at_most=2
    )
    yield Figure("warned, with a peak sensitivity above 2", sum(said == "warned" and peak > 2 for said, peak in every))
    accepted = [verdict == "confident" for verdict, _ in found["clean"]]
    yield Figure("clean records accepted with no warning", 100 * float(np.mean(accepted)), "%", at_least=95)


def diagnoses():
    for fault in LOOP_FAULTS:
        found = [assess(logged_record(*random_loop(fault, seed))) for seed in SEEDS]
        sticking, cycling = sum(each.stiction for each in found), sum(each.oscillating for each in found)
        yield Figure(f"{len(found)} simulated loops, {fault}", f"{sticking} stiction, {cycling} oscillating")


def speed():
    time, op, pv = Process(2, (300,), 40).record(np.arange(100_000.0), {5000: 10, 40_000: -15, 70_000: 5})
    dates = [f"{datetime(2024, 1, 30) + timedelta(seconds=each):%d.%m.%Y %H:%M:%S}" for each in time]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for name, times in (("seconds", time), ("dates", dates)):
            path.write_text("t,op,pv\n" + "".join(map("{},{:.2f},{:.4f}\n".format, times, op, pv)))
            bare = child_seconds([sys.executable, "-c", f"import csv, numpy; list(csv.reader(open({str(path)!r})))"])
            taken = child_seconds([*COMMAND, "tune", path, "--time", "t", "--op", "op", "--pv", "pv"])
            yield Figure(f"tune on 100,000 rows with {name}", taken, "s", bare, "reading them with csv", at_most=3)

    tags = "".join(f"  t{n}: {{initial: 50, write: operator}}\n" for n in range(5000))
    blocks = "".join(f"  c{n}: {{type: pid, pv: t{n}, sp: 50, gain: 1, initial: 50}}\n" for n in range(5000))
    run = Simulation(make_plant(f"tasks: {{main: 1s}}\ntags:\n{tags}blocks:\n{blocks}"))
    monitor, random = LoopMonitor(run.plant), np.random.default_rng(0)
    slots = [slot for n, loop in enumerate(monitor.loops) for slot in (run.plant.slots[f"t{n}"], loop.slot("out"))]
    values, sampling = np.array(run.frame.values, object), 0.0
    for second in range(WINDOW):
        values[slots] = random.normal(50, 0.1, len(slots)).tolist()
        frame = run.frame._replace(time=second, values=tuple(values))
        sampling += cpu_seconds(lambda frame=frame: monitor.sample(frame)) / WINDOW
    scan = bare_loop_seconds() * 5000 * 1e3
    yield Figure("sampling 5,000 loops' health", sampling * 1e3, "ms", scan, "a bare scan of them")
    yield Figure("judging them all once", cpu_seconds(monitor.judge_all) * 1e3, "ms", scan, "a bare scan of them")


def outside():
    time, op, pv, _ = np.loadtxt(outside_data("step-tests/ecam_open_loop_MV.txt"), delimiter=",", skiprows=1).T
    model = identify(clean_record(time, op, pv)).simple.model
    ours = Process(model.gain, (model.time_constant,), model.dead_time).residuals(time, op, pv)
    theirs = Process(0.561, (166,), 1.7).residuals(time, op, pv)
    for level, our, their in zip(("the best resting level", "the first sample"), ours, theirs, strict=True):
        yield Figure(f"lab heater: residual from {level}", our, "K", their, "published", at_most=their)
    verdicts = refinery_verdicts()
    found, cleared = float(np.mean(verdicts["stiction"])), 1 - float(np.mean(verdicts["no_stiction"]))
    yield Figure(f"refinery: found, of {len(verdicts['stiction'])} sticking loops", 100 * found, "%")
    yield Figure(f"refinery: cleared, of {len(verdicts['no_stiction'])} others", 100 * cleared, "%")
    yield Figure("refinery: balanced accuracy", 50 * (found + cleared), "%", at_least=80)


def measure():
    for part in (fits, flawed, diagnoses, speed, outside):
        yield from part()
