import math

import fluids
import ht
import pytest
from iapws import IAPWS97

from heatloop.core.physics.exchangers import counterflow_effectiveness, counterflow_heat, log_mean_difference
from heatloop.core.physics.orifice import OrificePlate
from heatloop.core.physics.pipes import PlugFlowPipe
from heatloop.core.physics.water import SPECIFIC_HEAT, density, viscosity


@pytest.mark.parametrize("temperature", [5, 20, 60, 100, 140])
def test_water_agrees_with_iapws(temperature):
    water = IAPWS97(T=temperature + 273.15, P=0.6)
    assert density(temperature) == pytest.approx(water.rho, rel=5e-4)
    assert viscosity(temperature) == pytest.approx(water.mu, rel=0.025)
    assert temperature > 100 or pytest.approx(water.cp, rel=0.007) == SPECIFIC_HEAT


@pytest.mark.parametrize("units", [0.01, 0.5, 3, 40])
@pytest.mark.parametrize("ratio", [0.01, 0.5, 0.999999, 1])
def test_effectiveness_agrees_with_ht(units, ratio):
    assert counterflow_effectiveness(units, ratio) == pytest.approx(ht.effectiveness_from_NTU(units, ratio))


def test_an_exchanger_survives_no_flow_and_reversed_temperatures():
    assert counterflow_heat(5, 0, 90, 4, 20) == 0
    assert counterflow_heat(5, 3, 20, 4, 90) == pytest.approx(-counterflow_heat(5, 3, 90, 4, 20))
    assert log_mean_difference(10, 10) == 10
    assert log_mean_difference(10, -1) is None


@pytest.mark.parametrize(("differential", "tonnes_an_hour"), [(10, 223.1), (25, 352.3)])
def test_the_orifice_gives_the_reference_flows(differential, tonnes_an_hour):
    plate = OrificePlate(0.270, 0.165)
    assert plate.flow(differential, 60) * 3.6 == pytest.approx(tonnes_an_hour, rel=5e-4)
    assert plate.differential(plate.flow(differential, 60), 60) == pytest.approx(differential)


@pytest.mark.parametrize(("pipe", "bore"), [(0.05, 0.02), (0.1, 0.07), (0.5, 0.2)])
def test_the_discharge_coefficient_agrees_with_fluids(pipe, bore):
    plate, flow = OrificePlate(pipe, bore), 300 * pipe**2
    expected = fluids.C_Reader_Harris_Gallagher(pipe, bore, density(40), viscosity(40), flow, taps="corner")
    assert plate.discharge_coefficient(plate.reynolds(flow, 40)) == pytest.approx(expected, rel=1e-4)


def test_a_pipe_delays_cools_and_keeps_its_accounts():
    pipe = PlugFlowPipe(mass=1000, cooling_time=5000, ground_temp=5)
    pipe.fill(50, 10)
    stored, outlets = pipe.stored_heat, [pipe.step(90, 10, 1) for _ in range(200)]
    assert outlets[98] == pytest.approx(5 + 45 * math.exp(-100 / 5000), abs=0.02)
    assert outlets[101] == pytest.approx(5 + 85 * math.exp(-100 / 5000), abs=0.02)
    carried_in = sum(10 * SPECIFIC_HEAT * (90 - outlet) for outlet in outlets)
    assert carried_in == pytest.approx(pipe.stored_heat - stored + pipe.lost_heat)
