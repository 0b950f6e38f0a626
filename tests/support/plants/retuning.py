"""Boiler-house loops that are detuned, and then retuned through the guided path."""

from dataclasses import dataclass

from heatloop.runtime.commissioning.tuner import Tuner
from heatloop.runtime.simulation import Simulation

from .. import bundled


@dataclass(frozen=True)
class Detuned:
    loop: str
    gain: float
    integral_time: float
    test: dict
    pv: str
    setpoint: str
    step: float
    watch: int  # s


DETUNED = [
    Detuned("heater.loop", 0.3, 90, {"size": 5, "duration": 300}, "heater.temp", "heater.loop.setpoint", 2, 300),
    Detuned(
        "inlet.temperature", 0.5, 60, {"size": 5, "duration": 200}, "house.inlet_temp", "house.inlet_setpoint", 2, 300
    ),
    Detuned(
        "network.pressure_loop",
        0.2,
        1.5,
        {"kind": "relay", "size": 3, "duration": 120},
        "network.differential",
        "network.differential_setpoint",
        15,
        120,
    ),
]


def error_after_step(run, case):
    """The integral of the true absolute error, over a setpoint step up and back."""
    base, total = run[case.setpoint], 0.0
    for setpoint in (base + case.step, base):
        run.set(case.setpoint, setpoint)
        for _ in range(case.watch):
            run.advance(1)
            total += abs(run[f"sim.{case.pv}"] - setpoint)
    return total


def retune(case):
    """The error before, the error after, and the proposal."""
    run = Simulation(bundled("boiler-house"))
    tuner = Tuner(run, case.loop)
    tuner.apply(case.gain, case.integral_time)
    before = error_after_step(run, case)
    assert tuner.test(**case.test)["state"] == "done"
    proposal = tuner.proposal()
    tuner.apply(**proposal["proposed"])
    run.advance(case.watch)
    return before, error_after_step(run, case), proposal
