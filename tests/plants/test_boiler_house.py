import json
import random

import pytest

from heatloop.core.errors import Refused
from heatloop.core.frames import Command
from heatloop.runtime.scan.continuity.memory import recall, remember
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.station.alarm_figures import most_within
from support.plants.boiler_house import BOILERS, balance_errors, control_quality, house, means, throttling, weather_from


def test_mass_and_energy_balance_through_a_trip_and_a_change_of_weather():
    run = house({"sim.outdoor_temp": -21})
    run.set("sim.boiler1.flame_failure", True)
    run.set("sim.outdoor_temp", -8)
    assert balance_errors(run, 900) == pytest.approx((0, 0), abs=0.005)
    assert sum(run[f"sim.consumer{n}.flow"] for n in (1, 2, 3)) == pytest.approx(run["sim.network.flow"], rel=0.005)


def test_the_meters_agree_with_the_truth():
    run = house({"sim.outdoor_temp": -21})
    true = means(run, ["sim.house.gas_flow", "sim.utiliser.heat", "sim.network.flow", "network.flow"], 600)
    assert run["meter.gas"] == pytest.approx(true["sim.house.gas_flow"] * 600, rel=0.01)
    assert run["meter.heat_recovered"] == pytest.approx(true["sim.utiliser.heat"] / 6000, rel=0.01)
    assert true["network.flow"] == pytest.approx(true["sim.network.flow"], rel=0.002)
    assert true["sim.utiliser.heat"] == pytest.approx(440, rel=0.03)
    assert run["meter.gas_saved"] == pytest.approx(true["sim.utiliser.heat"] / (34600 * 0.9) * 600, rel=0.01)
    assert (run["boiler1.hours"], run["boiler1.starts"], run["boiler3.hours"]) == (pytest.approx(1 / 6, rel=0.01), 0, 0)


def test_a_slice_of_the_coldest_week():
    quality = control_quality(house(weather=weather_from("2001-01-07 05:00")), 2 * 3600)
    assert quality["within"] >= 0.98
    assert 10 <= quality["draught"][0] <= quality["draught"][1] <= 50
    assert quality["least_excess_air"] >= 1.02


def test_with_a_fixed_speed_pump_the_heat_shifts_to_the_neighbours():
    neighbours_flow, share_saved = throttling(fixed_speed=True)
    assert neighbours_flow > 0.05
    assert share_saved < 0.9


@pytest.mark.parametrize(
    "fault", [("sim.boiler1.flame_failure", True), ("sim.room.methane", 30), ("sim.house.voltage", 0)]
)
def test_a_trip_does_not_flood_the_operator(fault):
    run, raised = house({"sim.outdoor_temp": -21}), []
    run.on_event = lambda time, event: event.action == "raised" and raised.append(time)
    run.set(*fault)
    run.advance("20min")
    assert 1 <= most_within(raised, 600) <= 10


def test_after_a_restart_a_trip_is_still_latched_and_no_burner_skips_its_purge():
    run = house({"sim.outdoor_temp": -21})
    run.set("sim.boiler1.flame_failure", True)
    run.advance("5s")
    for resume in (True, False):
        engine = Engine(run.plant)
        assert recall(engine, json.loads(json.dumps(remember(run._engine))), 1.0, resume) == []
        values = dict(zip(run.plant.slots, engine.scan(0, 0.0).values, strict=True))
        assert (values["boiler1.first_out"], values["boiler2.first_out"]) == ("flame lost", "none")
        assert (values["boiler2.state"], values["boiler2.gas_valve"]) == ("off", False)


MISCHIEF = [
    *((f"sim.{boiler}.{name}", True, False) for boiler in BOILERS for name in ("flame_failure", "fan_failure")),
    *(
        (f"sim.{boiler}.{name}.fault", "dropout", "none")
        for boiler in BOILERS
        for name in ("water_flow", "air_pressure", "flame")
    ),
    *(
        (f"sim.{boiler}.{name}.fault", "stuck", "none")
        for boiler in BOILERS
        for name in ("fan_speed", "water_valve", "damper")
    ),
    *((f"{boiler}.enable", False, True) for boiler in BOILERS),
    *(
        (f"{boiler}.{loop}.mode", "manual", "cascade")
        for boiler in BOILERS
        for loop in ("air_loop", "gas_loop", "power")
    ),
    ("house.enable", False, True),
    ("sim.house.voltage", 0, 400),
    ("sim.house.gas_pressure", 5, 20),
    ("sim.room.methane", 40, 0),
    ("sim.network.pump1.failure", True, False),
    ("sim.network.pump2.failure", True, False),
]


class Witness:
    """Judges one burner from its signals alone, knowing nothing of its sequence."""

    def __init__(self, boiler):
        self.boiler, self.lightings = boiler, 0
        self.air_for = self.open_for = self.low_flow_for = 0.0
        self.purged = self.lit = False

    def watch(self, run, dt):
        gas, flame, flow, air, tripped = (
            run[f"{self.boiler}.{name}"] for name in ("gas_valve", "flame", "water_flow", "air_pressure", "tripped")
        )
        self.air_for = self.air_for + dt if (air or 0) > 2 and not gas else 0.0
        self.low_flow_for = 0.0 if (flow or 0) >= 22 else self.low_flow_for + dt
        if not gas:
            self.purged = (self.purged or self.air_for >= 45) and not (self.open_for or tripped)
            self.open_for, self.lit = 0.0, False
            return
        self.lightings += not self.open_for
        self.open_for += dt
        assert self.purged
        assert not tripped
        assert self.low_flow_for <= 2
        assert flame or (not self.lit and self.open_for <= 5)
        self.lit = self.lit or flame


@pytest.mark.parametrize("seed", range(4))
def test_gas_never_flows_without_proved_flow_purge_and_flame(seed):
    chance, run = random.Random(seed), house({"sim.outdoor_temp": -21}, cold=True, seed=seed)
    witnesses, mends = [Witness(boiler) for boiler in BOILERS], {}
    for scan in range(9000):
        if chance.random() < 0.012:
            tag, harm, advice = chance.choice(MISCHIEF)
            run.set(tag, harm)
            mends.setdefault(scan + chance.choice([1, 4, 30, 200]), []).append((tag, advice))
        for tag, advice in mends.pop(scan, ()):
            run.set(tag, advice)
        if chance.random() < 0.02:
            run.set(chance.choice(["house.reset", *(f"{boiler}.reset" for boiler in BOILERS)]), True)
        run.advance(0.5)
        for witness in witnesses:
            witness.watch(run, 0.5)
    assert sum(witness.lightings for witness in witnesses) >= 4


@pytest.mark.parametrize("tag", ["boiler1.gas_valve", "boiler1.flame", "boiler1.burner.needs_flame", "room.methane"])
def test_the_burners_signals_cannot_be_forced_or_written(tag):
    run = house(cold=True)
    for action in ("force", "write"):
        run.command(Command(action, tag, 1, reason="test", duration=60))
        with pytest.raises(Refused):
            run.advance(1)
