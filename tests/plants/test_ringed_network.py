"""The ringed network: its description, its physics, and the placing of a leak."""

import math

import numpy as np
import pytest
from typer.testing import CliRunner

from heatloop.core.errors import InputError
from heatloop.core.physics.hydraulics import friction
from heatloop.core.physics.rings.mesh import Mesh
from heatloop.core.physics.water import SPECIFIC_HEAT, USUAL_DENSITY
from heatloop.runtime.cli import application
from heatloop.runtime.simulation import Simulation
from heatloop.simulators.ringed_network.heat import carry_heat
from support import bundled, make_plant
from support.plants.heat_network import SMALL
from support.plants.ringed_network import edited


def network_of(plant):
    return plant.simulator.parameters.network


@pytest.fixture(scope="module")
def mesh():
    return Mesh(network_of(bundled("ringed-network")))


@pytest.fixture(scope="module")
def warm():
    return Simulation(edited(("fast: 10s", "fast: 60s")), seed=7, start={"sim.shut.section": 12})


def leaking(run, minutes, section=27):
    run.set("sim.leak.section", section)
    run.set("sim.leak.flow", 5)
    run.advance(60 * minutes)
    return run


def active(run):
    return {alarm.name for alarm in run.frame.alarms if alarm.active}


def test_every_node_balances_and_every_section_obeys_its_friction(mesh):
    draws, shut = np.random.default_rng(1).uniform(-2, 8, (3, len(mesh.node_place))), np.array(mesh.numbers) == 4
    temp, others = np.full((3, 1), 80.0), np.arange(draws.shape[1]) != mesh.source
    solution = mesh.solve(draws, temp, shut)
    arriving = solution.flow @ (np.eye(draws.shape[1])[mesh.second] - np.eye(draws.shape[1])[mesh.first])
    assert arriving[:, others] == pytest.approx(draws[:, others])
    head = solution.pressure + 971.8 * 9.80665e-3 * mesh.height
    lost = friction(solution.flow, temp, mesh.length, mesh.bore, mesh.roughness)
    assert (head[:, mesh.first] - head[:, mesh.second])[:, ~shut] == pytest.approx(lost[:, ~shut], abs=0.01)
    assert np.abs(solution.flow[:, shut]).max() < 1e-3


def test_heat_is_conserved_however_the_water_flows(mesh):
    draw = np.random.default_rng(2)
    draws, before = draw.uniform(-4, 8, len(mesh.node_place)), draw.uniform(40, 90, len(mesh.numbers))
    draws[mesh.source] -= draws.sum()
    flow, fed = mesh.solve(draws, before, mesh.shut).flow, np.maximum(-draws, 0)
    after, at_nodes = carry_heat(mesh, 600.0, before, flow, fed, np.full_like(fed, 95.0), 5.0)
    stored = mesh.volume @ (after - before) * USUAL_DENSITY / 600
    lost = mesh.conductance @ (after - 5) / SPECIFIC_HEAT
    assert 95 * fed.sum() - np.maximum(draws, 0) @ at_nodes == pytest.approx(stored + lost, rel=1e-6)


def test_the_make_up_is_what_is_lost_or_taken_up(warm):
    run = leaking(warm.copy(), 1)
    run.set("sim.outdoor_temp", -20)
    masses, kept = [], []
    for _ in range(20):
        run.advance("1min")
        masses.append(run["sim.network.water_mass"])
        kept.append(60 * (run["sim.makeup.flow"] - run["sim.network.water_loss"]))
    assert masses[-2] - masses[0] == pytest.approx(sum(kept[2:])) and abs(sum(kept)) > 20


def test_a_leak_is_placed_and_the_shut_valve_is_found_and_a_copy_agrees(warm):
    run = leaking(warm.copy(), 10)
    twin = run.copy()  # in the middle of a round
    assert run.advance("12min").values == twin.advance("12min").values
    assert "27" in run["place.stretch"].split(", ") and run["place.width"] < 25
    assert (run["place.pipe"], run["place.shut"]) == ("supply", 12)
    assert math.isclose(sum(run[f"place.likelihood_{number}"] for number in range(1, 41)), 100, abs_tol=1)


@pytest.mark.parametrize(
    ("instrument", "fault"),
    [
        ("makeup.flow", "stuck"),
        ("makeup.flow", "offset"),
        ("source.supply_flow", "stuck"),
        ("source.supply_flow", "offset"),
        ("source.return_temp", "dropout"),
        ("source.supply_pressure", "dropout"),
        ("logger2.supply_pressure", "offset"),
        ("house20.flow", "dropout"),
    ],
)
def test_one_failed_instrument_neither_makes_nor_hides_a_leak(warm, instrument, fault):
    run = warm.copy()
    run.set(f"sim.{instrument}.fault_size", 8)
    run.set(f"sim.{instrument}.fault", fault)
    for _ in range(20):
        run.advance("1min")
        assert "network.leak" not in active(run)
        assert fault == "offset" or not run["leak.detected"]
    assert "network.leak" in active(leaking(run, 15))
    run.advance("10min")
    assert "27" in run["place.stretch"].split(", ")


def test_a_table_as_a_gis_exports_it_gives_the_same_network():
    plant = bundled("ringed-network")
    rows = [line.split(",") for line in plant.files["sections.csv"].splitlines()[1:]]
    lines = [f"x;{a};{b};{int(length) / 1000};{bore};{number}".replace(".", ",") for number, a, b, length, bore in rows]
    table = "Layer;FROM_NODE;TO_NODE;SHAPE_LENGTH (KM);DI;FID\r\n" + "\r\n".join(lines)
    other = edited(
        ("sections: sections.csv", "sections: {file: sections.csv, columns: {bore: DI}}"), sections_csv=table
    )
    ours, theirs = Mesh(network_of(plant)), Mesh(network_of(other))
    for part in ("numbers", "first", "second", "length", "bore"):
        assert getattr(theirs, part) == pytest.approx(getattr(ours, part))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("bore [mm]", "DN", "no column is known to give `bore`"),
        ("bore [mm]", "bore [in]", "unknown unit 'in'"),
        ("\n2,B2", "\n1,B2", "sections.csv:3: 1 is there twice"),
        ("\n2,B2,C2,400", "\n2,B2,C2,", "sections.csv:3: '' in column"),
        ("\n2,B2,C2", "\n2,B2,C9", "section 2: unknown node 'C9'"),
        ("\n2,B2,C2", "\n2,B2,B2", "starts and ends at 'B2'"),
        ("\n30,B1,A1", "\n30,B1,B2", "no open section leads from the source to node 'A1'"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        edited(sections_csv=bundled("ringed-network").files["sections.csv"].replace(old, new))


def test_a_branched_network_comes_from_tables_too():
    text, tables = SMALL, {"pipes.csv": "id,from,to,length,bore\n-,,,km,[mm]\n10,works,mill,0.8,150\n"}
    tables["pipes.csv"] += "20,school,mill,0.5,100\n30,mill,farm,0.4,80\n"
    text = text[: text.index("sections:")] + "sections: pipes.csv\n      " + text[text.index("consumers:") :]
    assert network_of(make_plant(text, tables)).sections == network_of(make_plant(SMALL)).sections


def test_each_further_logger_is_expected_to_narrow_the_stretch():
    lines = CliRunner().invoke(application(), ["loggers", "ringed-network", "--add", "2"]).stdout.splitlines()[1:]
    widths = [int(line.split("%")[0]) for line in lines]
    assert widths == sorted(widths, reverse=True) and widths[0] > widths[2] and "one more at B3" in lines[1]
