"""Each study's function, against known answers, independent sums and its own balances."""

import fluids
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iapws import IAPWS97

from heatloop.core.physics import water
from heatloop.runtime.commissioning.studies.facade import facade
from heatloop.runtime.commissioning.studies.gas_blast import gas_blast
from heatloop.runtime.commissioning.studies.orifice import MeterRun, orifice
from heatloop.runtime.commissioning.studies.payback import Project, payback
from heatloop.runtime.commissioning.studies.pinch import Stream, pinch
from heatloop.runtime.commissioning.studies.study import Impossible, studies
from heatloop.runtime.commissioning.studies.utiliser import utiliser

quick = settings(max_examples=60, deadline=None, derandomize=True)
EVAPORATOR = studies()["pinch"].example.streams


def example(kind, **changes):
    case = studies()[kind].example
    given = case.model_dump()
    return type(case)(**given | {key: given[key] | new if type(new) is dict else new for key, new in changes.items()})


@pytest.mark.parametrize(
    ("approach", "hot", "cold"), [(10, 1385.9, 1015.0), (15, 2261.1, 1890.2), (20, 2313.4, 1942.6)]
)
def test_the_evaporator(approach, hot, cold):
    found = pinch(EVAPORATOR, approach)
    assert (found.hot_utility, found.cold_utility) == pytest.approx((hot, cold), abs=0.06)


@st.composite
def streams(draw):
    kind, ends = draw(st.sampled_from(["hot", "cold"])), sorted(draw(st.integers(-4, 12)) * 2.5 for _ in range(2))
    return Stream("", kind, *(ends if kind == "cold" else ends[::-1]), draw(st.floats(0.01, 1e4)))


def deficit_above(given, approach, level):
    """Stream by stream, with no table."""
    total = 0
    for _, kind, supply, target, duty in given:
        low, high = sorted(end + (approach if kind == "cold" else -approach) / 2 for end in (supply, target))
        share = low > level if low == high else min(max((high - level) / (high - low), 0), 1)
        total += duty * share * (1 if kind == "cold" else -1)
    return total


@quick
@given(st.lists(streams(), min_size=1, max_size=8), st.sampled_from([0, 5, 10]))
def test_the_targets_balance_and_are_the_least(given, approach):
    found, wider = pinch(given, approach), pinch(given, approach + 1)
    assert found.hot_utility + found.offered == pytest.approx(found.cold_utility + found.needed, abs=1e-3)
    assert 0 <= found.recovered <= min(found.offered, found.needed) + 1e-3
    assert wider.hot_utility >= found.hot_utility - 1e-3
    levels = [step * 2.5 + side for step in range(-8, 17) for side in (-1e-9, 1e-9)]
    assert found.hot_utility == pytest.approx(max(deficit_above(given, approach, level) for level in levels), abs=1e-3)


def test_vapour_just_the_approach_above_a_boiling_stream_heats_it():
    given = [Stream("vapour", "hot", 100.3, 100.3, 50), Stream("boiling", "cold", 90.1, 90.1, 50)]
    assert (pinch(given, 10.2).recovered, pinch(given, 10.21).recovered) == (50, 0)


def test_with_one_utility_there_is_no_pinch():
    found = pinch([Stream("gas", "hot", 300, 100, 500), Stream("water", "cold", 20, 60, 200)])
    assert (found.hot_utility, found.cold_utility, found.pinch) == (0, 300, None)
    assert "no pinch" in found.warnings[0]


def test_the_utiliser():
    size = utiliser(example("utiliser"))
    assert (size.duty, size.gas_out, size.coefficient, size.area) == pytest.approx((167, 135.8, 61, 23.4), rel=0.03)
    assert size.plates * 1.3 * 0.15 >= size.area > (size.plates - 1) * 1.3 * 0.15
    assert ["dew point" in warning for warning in size.warnings] == [False, True]
    assert utiliser(example("utiliser", water={"inlet": 65, "outlet": 110, "speed": 0.3})).warnings == []


@quick
@given(st.floats(0.05, 1.5), st.floats(25, 130), st.floats(0.02, 2))
def test_the_gas_gives_what_the_water_takes(flow, outlet, speed):
    try:
        size = utiliser(example("utiliser", water={"flow": flow, "outlet": outlet, "speed": speed}))
    except Impossible:
        assert flow * 4.19 * (outlet - 20) >= 3.48 * 1.088 * (180 - 20)
    else:
        assert 3.48 * 1.088 * (180 - size.gas_out) == pytest.approx(flow * 4.19 * (outlet - 20))
        assert size.coefficient * size.area * size.mean_difference == pytest.approx(1000 * size.duty)
        assert 20 < size.coldest_wall < size.gas_out


@pytest.mark.parametrize("temperature", [1, 30, 70, 110, 150])
def test_the_water_that_they_use(temperature):
    true = IAPWS97(T=temperature + 273.15, x=0)
    assert water.boiling_pressure(temperature) == pytest.approx(1000 * true.P, rel=0.001)
    assert water.conductivity(temperature) == pytest.approx(true.k, rel=0.005)
    assert water.prandtl(temperature) == pytest.approx(true.Prandt, rel=0.04)


@quick
@given(st.floats(50, 1000), st.floats(0.5, 2.5), st.floats(15, 100), st.sampled_from(["corner", "flange", "d-and-d/2"]))
def test_the_orifice_against_fluids(pipe, speed, differential, taps):
    flow = speed * 3.14 / 4 * (pipe / 1000) ** 2 * 980
    plate = orifice(example("orifice", pipe=pipe, flow=3.6 * flow, differential=differential, taps=taps))
    liquid = {"rho": plate.density, "mu": plate.viscosity / 1000, "k": 1e12, "P1": 785e3}
    liquid |= {"D": pipe / 1000, "P2": 785e3 - 1000 * differential, "taps": "D" if "/" in taps else taps}
    bore = fluids.differential_pressure_meter_solver(m=flow, meter_type="ISO 5167 orifice", **liquid)
    loss = fluids.dP_orifice(pipe / 1000, bore, liquid["P1"], liquid["P2"], plate.discharge_coefficient)
    assert (plate.bore, plate.pressure_loss) == pytest.approx((1000 * bore, loss / 1000), rel=1e-4)


def test_an_orifice_outside_the_standard_says_so():
    assert orifice(example("orifice")).warnings == []
    small = orifice(MeterRun(pipe=25, temperature=10, pressure=300, flow=0.3, differential=10))
    assert [warning.split("needs ")[1][:6] for warning in small.warnings] == ["a pipe", "a bore", "a Reyn"]


def test_the_utiliser_project():
    worth = payback(example("payback"))
    assert (worth.npv, worth.irr, worth.payback) == pytest.approx((-79.0, 4.28, 4.58), abs=0.011)
    assert worth.discounted_payback is None
    dearer = [worth.cash_flows[0], *(flow * (1 + worth.break_even / 100) for flow in worth.cash_flows[1:])]
    assert payback(Project(rate=16, cash_flows=dearer)).irr == pytest.approx(16)


@quick
@given(st.floats(1, 1e7), st.lists(st.floats(0.01, 3), min_size=1, max_size=40))
def test_the_present_value_is_zero_at_the_rate_of_return(outlay, shares):
    flows = [-outlay, *(outlay * share for share in shares)]
    rate = payback(Project(rate=5, cash_flows=flows)).irr
    assert payback(Project(rate=rate, cash_flows=flows)).npv == pytest.approx(0, abs=1e-6 * outlay)


def test_flows_that_turn_negative_again():
    two_rates = payback(Project(rate=15, cash_flows=[-100, 230, -132]))
    assert (two_rates.irr, two_rates.payback) == (None, None)
    assert "10 % and 20 %" in two_rates.warnings[0]
    assert payback(Project(rate=5, cash_flows=[-100, 120, -60, 80])).payback == 2.5


def test_only_the_saving_moves_with_the_price():
    worth = payback(Project(rate=0, cash_flows=[-100, -5, -5], saving={"years": 3, "price": 0.5, "amount": 100}))
    assert worth.cash_flows == [-100, 45, 45, 50]
    assert {each.change: each.npv for each in worth.gas_price}[10] == pytest.approx(55)


def test_the_gas_blast():
    blast = gas_blast(example("gas-blast"))
    found = (blast.mass, blast.overpressure, blast.zone_radius, blast.heat_flux)
    assert found == pytest.approx((24.9, 30.2, 28.7, 24.8), abs=0.1)
    assert "does not replace a hazard assessment" in blast.warnings[0]
    cupboard = gas_blast(example("gas-blast", room=20))
    assert (cupboard.overpressure, "too little air" in cupboard.warnings[1]) == (pytest.approx(799 / 3), True)


@pytest.mark.parametrize(
    ("changes", "answers"),
    [
        ({}, (0.523, 39.4, 6.38)),
        ({"wind": 3}, (1.179, 35.8, 5.24)),
        ({"skin_sun": 0, "wall_sun": 288, "outdoor": 0, "room": 20}, (0.621, 12.2, 4.74)),
    ],
)
def test_the_facade(changes, answers):
    wall = facade(example("facade", **changes))
    assert (wall.air_speed, wall.air_out, wall.room_gain) == pytest.approx(answers, rel=0.004)


@settings(quick, max_examples=8)
@given(st.floats(-40, 45), st.floats(0, 900), st.floats(0, 900), st.none() | st.floats(0, 900), st.floats(-1, 1))
def test_the_sun_that_a_facade_absorbs_goes_somewhere(outdoor, skin, wall, blind, wind):
    suns = {"skin_sun": skin, "wall_sun": wall, "blind_sun": blind}
    found = facade(example("facade", outdoor=outdoor, wind=2, wind_coefficient=wind, **suns))
    assert found.air_gain + found.outdoor_loss + found.room_gain == pytest.approx(skin + wall + (blind or 0), abs=0.01)


def test_air_falls_along_a_cool_wall_and_rests_by_a_level_one():
    cool = facade(example("facade", skin_sun=0, outdoor=35))
    assert cool.air_speed < 0 and cool.profiles.air[0] < cool.profiles.air[-1] < 35
    level = facade(example("facade", skin_sun=0, outdoor=24))
    assert (level.air_speed, level.room_gain) == pytest.approx((0, 0), abs=1e-4)
