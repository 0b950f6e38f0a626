"""The description, the hydraulics and the simulator."""

import numpy as np
import pytest
from fluids.friction import friction_factor
from iapws import IAPWS97

from heatloop.controllers.blocks.leaks.arrays import CELLS, carry
from heatloop.core.errors import InputError
from heatloop.core.physics import water
from heatloop.core.physics.hydraulics import Tree
from heatloop.core.physics.pipes import BuriedPipe
from heatloop.simulators.heat_network import HeatNetwork
from support import make_plant
from support.plants.heat_network import SMALL, minute_plant


def simulator(seed=0, outdoor=-5.0, **keys):
    parameters = minute_plant().simulator.parameters.model_copy(update=keys)
    model = HeatNetwork(parameters, seed)
    model.disturb("sim.outdoor_temp", outdoor)
    model.start(cold=False)
    return model


def truth(model):
    return dict(zip((tag.name.removeprefix("sim.") for tag in model.true_tags()), model.true_values(), strict=True))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[mill, farm]", "[mil, farm]", "section 30: unknown node 'mil'; did you mean 'mill'"),
        ("[mill, farm]", "[farm, farm]", "disconnected: no section leads .* to node 'farm' or to section 30"),
        ("mill, farm, school]", "mill, farm, school, pond]", "disconnected: .* node 'pond'"),
        ("[mill, farm]", "[school, works]", "section (30|10) closes a ring"),
        ("{node: farm,", "{node: form,", "consumer 'farm': unknown node 'form'"),
        ("{section: 20, node: school}", "{section: 21, node: school}", "metering point 'end': there is no section 21"),
        ("{section: 20, node: school}", "{section: 20, node: farm}", "metering point 'end' is at 'farm', but"),
        ("{section: 20, node: school}", "{section: 10, node: works}", "metering point 'end' stands in the same place"),
        ("{section: 10, node: works}", "{section: 10, node: mill}", "section 10 leaves the source"),
        ("node: works}", "node: works, return_temp: null}", "'head' is at the source, so it needs both temperatures"),
        ("length: 500", "length: -500", "sections > 20 > length"),
        ("30: {", "0: {", "numbers start at 1"),
    ],
)  # fmt: skip
def test_a_mistake_in_the_description_is_named(old, new, message):
    assert old in SMALL
    with pytest.raises(InputError, match=message):
        make_plant(SMALL.replace(old, new))


def test_sums_over_the_tree():
    tree = Tree(minute_plant().simulator.parameters.network)
    numbers = np.array(tree.numbers, dtype=float)
    assert tree.beyond(numbers)[tree.place[3]] == 3 + 4 + 5 + 11
    assert tree.along(numbers)[tree.place[10]] == 1 + 2 + 9 + 10
    assert tree.children(numbers)[tree.place[6]] == 7 + 12


@pytest.mark.parametrize("flow", [0.05, 3.0, 100.0])
def test_friction_agrees_with_fluids_and_iapws(flow):
    tree, hot = Tree(minute_plant().simulator.parameters.network), IAPWS97(T=363.15, P=0.6)
    speed = flow / hot.rho / tree.area[0]
    factor = friction_factor(hot.rho * speed * tree.bore[0] / hot.mu, tree.roughness[0] / tree.bore[0])
    expected = factor * tree.length[0] / tree.bore[0] * hot.rho * speed**2 / 2000
    assert tree.friction(np.full(12, flow), np.full(12, 90.0))[0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("temp", [10, 50, 90, 140])
def test_sound_and_expansion_agree_with_iapws(temp):
    reference = IAPWS97(T=temp + 273.15, P=0.6)
    assert water.sound_speed(temp) == pytest.approx(reference.w, rel=0.005)
    assert water.expansivity(temp) == pytest.approx(reference.alfav, rel=0.03)


def test_a_buried_pipe_keeps_its_books_when_its_insulation_fails():
    pipe = BuriedPipe(10_000, 200_000, 5)
    pipe.fill(90, 10)
    pipe.insulate(20_000)
    for _ in range(100):
        outlet = pipe.step(90, 10, 60)
    assert outlet == pytest.approx(pipe.steady_outlet(90, 10), abs=0.05)
    assert pipe.present_temp == pytest.approx((90 + outlet) / 2, abs=0.3)


@pytest.mark.parametrize("moved", [0.0, 0.01, 0.3, 2.5])
def test_the_detectors_pipe_conserves_heat(moved):
    cells = np.random.default_rng(0).uniform(40, 90, (3, CELLS))
    after, left = carry(cells, np.full(3, 70.0), np.full(3, moved))
    assert after.mean(axis=1) - cells.mean(axis=1) == pytest.approx(moved * (70 - left), abs=1e-4)


def test_the_design_point():
    model, flows = simulator(outdoor=-21.0), []
    for _ in range(24 * 6):
        model.advance(600)
        flows.append((true := truth(model))["station1.supply_flow"])
    assert np.mean(flows) == pytest.approx(100, rel=0.05)
    assert max(flows) - min(flows) > 15  # tap water
    assert true["network.water_mass"] / 972 == pytest.approx(900, rel=0.02)
    assert true["network.water_loss"] == pytest.approx(3, rel=0.06)
    sent, back = (true[f"station1.{pipe}_flow"] * true[f"station1.{pipe}_temp"] for pipe in ("supply", "return"))
    taken = true["network.delivered_heat"] + true["network.ground_loss"] + 4.19 * 80 * true["network.water_loss"]
    assert 4.19 * (sent - back) == pytest.approx(taken, rel=0.1)  # the rest is passing in or out of store


def test_water_is_conserved_as_it_expands_and_leaks():
    model = simulator()
    model.advance(60)
    before, fed = truth(model)["network.water_mass"], 0.0
    model.actuators[0].command += 10
    model.disturb("sim.leak.section", 4.0)
    model.disturb("sim.leak.flow", 2.0)
    for _ in range(90):
        model.advance(60)
        fed += 60 * ((true := truth(model))["makeup.flow"] - true["network.water_loss"])
    assert fed == pytest.approx(true["network.water_mass"] - before, abs=1e-3)
    assert fed < -1500


def test_a_leak_follows_the_pressure():
    model = simulator()
    for name, value in {"section": 1.0, "flow": 2.0, "pipe": "return", "position": 0.0}.items():
        model.disturb(f"sim.leak.{name}", value)
    model.advance(60)
    assert truth(model)["leak.actual_flow"] == pytest.approx(2)
    model.actuators[2].command = 432.0
    model.advance(600)
    assert truth(model)["leak.actual_flow"] == pytest.approx(2 * (432 / 300) ** 0.5)


def test_meters_are_noisy_and_disagree_and_links_drop():
    model = simulator(seed=3, dropouts=20)
    places = [place for place, sensor in enumerate(model.sensors) if sensor.name.endswith("_flow")]
    rows = []
    for _ in range(200):
        readings = np.array(model.advance(60), dtype=float)
        rows.append(readings[places] / [model.sensors[place].true for place in places] - 1)
    assert np.nanstd(rows, axis=0).mean() == pytest.approx(0.005, rel=0.15)
    assert 0.007 < np.abs(np.nanmean(rows, axis=0)).max() < 0.0115
    assert 0.05 < np.isnan(rows).mean() < 0.35
