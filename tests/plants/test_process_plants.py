"""Known answers, balances and restarts of the six process plants. Their scenarios cover the rest."""

import json

import pytest

from heatloop.core.frames import Command
from heatloop.runtime.field.simulated import SimulatedField
from heatloop.runtime.scan.continuity.memory import recall, remember
from heatloop.runtime.scan.engine import Engine
from heatloop.runtime.simulation import Simulation
from heatloop.simulators.process import AmmoniaReactor, Pasteuriser, RollHeater, SlotRegulator
from heatloop.simulators.process.sulfation_quality import Quality
from support import bundled

PLANTS = ("compressors", "ammonia-reactor", "pasteuriser", "sulfation", "slot-regulator", "roll-heater")


def driven(model, seconds, commands, step=None):
    """A simulator's true values after a time with its actuators held."""
    for actuator in model.actuators:
        actuator.place(commands.get(actuator.name, actuator.command))
    for _ in range(round(seconds / (step or seconds))):
        model.advance(step or seconds)
    return {tag.name[4:]: value for tag, value in zip(model.true_tags(), model.true_values(), strict=True)}


def started(kind, cold=True):
    model = kind()
    model.start(cold)
    return model


@pytest.mark.parametrize(
    ("load", "layers", "no_yield", "slip", "output"),
    [(0.6, (874, 899, 895), 0.9560, 9, 213.8), (1.3, (808, 892, 901), 0.9585, 291, 464.4)],
)
def test_the_ammonia_reactor_off_design(load, layers, no_yield, slip, output):
    air = 16.9 * load
    ammonia = air / 28.96 * 0.105 / 0.895 * 17.03
    held = {"air.blower": 4 * air, "ammonia.valve": 50 * ammonia, "ammonia.shutoff": True, "igniter.on": True}
    true = driven(started(AmmoniaReactor), 600, held)
    assert [true[f"layer{n}.temp"] for n in (1, 2, 3)] == pytest.approx(layers, abs=1)
    assert (true["no_yield"], true["slip"]) == (pytest.approx(no_yield, abs=0.0002), pytest.approx(slip, abs=1))
    assert true["output"] == pytest.approx(output, rel=0.001)


@pytest.mark.parametrize(("flow", "level", "bin_level", "jet"), [(8.023, 84, 202, 517), (8.457, 87, 362, 775)])
def test_the_slot_and_its_jet(flow, level, bin_level, jet):
    true = driven(started(SlotRegulator), 400, {"supply.valve": flow / 0.16, "supply.shutoff": True})
    assert true["tank.level"] == pytest.approx(level, rel=0.001)
    assert (true["bin.level"], true["jet.range"]) == pytest.approx((bin_level, jet), rel=0.005)


@pytest.mark.parametrize(
    ("header", "growth", "crown"),
    [(1, 0.237, 0.088), (2, 0.273, 0.124), (3, 0.28, 0.129), (4, 0.281, 0.108), (5, 0.281, 0.023)],
)
def test_a_roll_after_90_minutes(header, growth, crown):
    true = driven(started(RollHeater), 5400, {f"header{header}.open": True, "spray.pump": True})
    assert (true["growth"], true["crown"]) == pytest.approx((growth, crown), abs=0.0025)


@pytest.mark.parametrize("forward", [True, False])
def test_the_pasteuriser_conserves_heat(forward):
    model = started(Pasteuriser, cold=False)
    held = {"pump.run": True, "pump.speed": 50.0, "steam.valve": 20.0, "valve.forward": forward, "cooler.valve": 5.0}
    held |= {"heat_pump.run": forward, "heat_pump.load": 80.0}
    before, gained, product = model.stored_heat(), 0.0, 14.0
    for _ in range(300):
        true = driven(model, 1, held)
        gained += true["steam_heat"] + true["heat_pump.power"] - true["cooler_heat"]
        gained += forward * 1.012 * true["juice.flow"] * (14 - product)
        product = true["product.temp"]
    assert model.stored_heat() - before == pytest.approx(gained, abs=0.01)


def test_a_fouled_regenerator_needs_steam_as_well():
    run = Simulation(bundled("pasteuriser"), start={"sim.regenerator_ua": 40})
    duties = [run[f"sim.{tag}"] for tag in ("regenerated_heat", "steam_heat", "heat_pump.power", "cooler_heat")]
    assert duties == pytest.approx([314.4, 9.8, 14.6, 69.9], abs=0.4)


@pytest.mark.parametrize(
    ("amide", "ratio", "gas", "temps", "degree", "colour"),
    [
        (0, 1.06, 5, (40, 40), 94.4, 1),
        (0.1, 1.08, 4, (45, 32), 93.9, 2),
        (0.1, 1.1, 5.5, (40, 50), 90.7, 6),
        (0, 1.2, 5, (45, 60), 87.25, 8),  # beyond the ends of two tables
    ],
)
def test_the_degree_of_sulfation(amide, ratio, gas, temps, degree, colour):
    quality = Quality()
    quality.dose(0.5, 0.5, gas, temps[0], amide)
    quality.dose(ratio - 0.5, ratio, gas, temps[1], amide)
    assert (quality.degree, quality.colour) == (pytest.approx(degree), colour)


class Site:
    """A plant whose controller can be restarted while its process goes on."""

    def __init__(self, name):
        self.plant, self.tick = bundled(name), 0
        self.engine, self.field = Engine(self.plant), SimulatedField(self.plant)
        self.field.simulator.start(cold=True)

    def __getitem__(self, name):
        return self.frame.values[self.plant.slots[name]]

    def run(self, seconds, pressed=None):
        commands = [Command("write", pressed, True)] if pressed else []
        for _ in range(round(seconds / self.plant.period)):
            self.tick += 1
            self.frame = self.engine.scan(self.tick, 0.0, self.field.read(self.plant.period), commands)
            self.field.write(self.frame)
            commands = []
        return self

    def crash(self, unsaved):
        """What happened since the last save is forgotten."""
        saved = json.loads(json.dumps(remember(self.engine)))
        self.run(unsaved)
        self.field.write_safe(self.engine.safe_outputs())
        self.field.read(60)
        self.engine = Engine(self.plant)
        assert recall(self.engine, saved, 60.0, resume=False) == []
        return self.run(10)


@pytest.mark.parametrize("name", PLANTS)
def test_a_start_before_the_first_readings_trips_nothing(name):
    site = Site(name)
    events = site.engine.scan(0, 0.0).events
    assert [event.subject for event in events if event.action == "raised"] == []
    assert [alarm.name for alarm in site.run(20).frame.alarms if alarm.state != "suppressed"] == []


def test_a_crash_while_dosing_holds_the_batch_and_loses_no_so3():
    site = Site("sulfation").run(900, "batch.start").crash(unsaved=10)
    assert (site["batch.step"], site["sim.so3.flow"]) == ("held", 0)
    assert site["batch.so3"] == pytest.approx(site["sim.so3_fed"], abs=0.002) and site["sim.so3_fed"] > 10
    assert site.run(60, "batch.resume")["batch.step"] == "dose" and site["sim.so3.flow"] > 100


def test_a_crash_while_charging_loses_none_of_the_charge():
    site = Site("sulfation").run(60, "batch.start").crash(unsaved=10).run(600, "batch.resume")
    assert site["batch.step"] == "dose"
    assert (site["batch.fed"], site["batch.charged"]) == pytest.approx((1000, 1000), abs=1)


def test_a_roll_keeps_its_estimate_over_a_restart():
    site = Site("roll-heater").run(900, "chamber.start").crash(unsaved=0)
    assert site["chamber.state"] == "held"
    assert site["roll.growth"] == pytest.approx(site["sim.growth"], abs=0.005) and site["sim.growth"] > 0.1
    assert site.run(20, "chamber.start")["sim.band"] > 0
