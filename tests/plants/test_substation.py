import numpy as np
import pytest

from heatloop.simulators.exchanger import Holdup
from support.plants.boiler_house import weather_from
from support.plants.heat_recovery import (
    bundled_plates,
    fitted_area_factor,
    outlets,
    simulate,
    valve_gain,
    watch,
    worst_table_error,
)


def test_one_factor_from_the_first_column_gives_the_makers_whole_table():
    assert bundled_plates().area_factor == pytest.approx(fitted_area_factor(), abs=0.005)
    assert worst_table_error() < 0.5


def test_the_exchanger_survives_what_the_log_mean_does_not():
    plates = bundled_plates()
    cold, hot = outlets(plates, 3.6)
    assert 110 - cold == pytest.approx(hot - 70)  # equal end differences
    assert outlets(plates, 3.6, hot_inlet=70) == pytest.approx((70, 70))
    assert outlets(plates, 3.6, hot_inlet=70, cold_inlet=110) == pytest.approx((hot, cold), abs=0.1)
    assert outlets(plates, 0) == pytest.approx((70, 70), abs=0.1)
    assert outlets(plates, 3.6, cold_flow=0) == pytest.approx((110, 110), abs=0.1)
    assert outlets(plates, 0, cold_flow=0) == (20, 20)
    assert outlets(plates, 5e-324) == pytest.approx((70, 70), abs=0.1)


def test_a_holdup_given_too_long_a_step_goes_to_its_steady_state():
    holdup = Holdup(mass=10, specific_heat=4)
    holdup.step(100, flow=2, inlet_temp=50, heat=80)
    assert holdup.temp == 60


def test_energy_balances_through_a_cold_start():
    run = simulate("substation", cold=True)
    stored = run["sim.stored_heat"]
    names = ("primary.flow", "primary.supply_temp", "primary.return_temp", "radiators.heat")
    flow, supply, back, emitted = watch(run, 1800, *(f"sim.{name}" for name in names))
    taken = (4.19 * flow * (supply - back)).sum() * 2
    assert emitted.sum() * 2 + run["sim.stored_heat"] - stored == pytest.approx(taken, rel=0.002)


def test_the_valve_does_most_at_low_load():
    assert valve_gain(15.9) > 1.5 * valve_gain(-21) > 0


@pytest.mark.parametrize("outdoor", [-30, -21, 0, 10, 17])
def test_a_warm_start_is_settled(outdoor):
    run = simulate("substation", {"sim.outdoor_temp": outdoor})
    supply, setpoint, heat = watch(
        run, 1200, "sim.secondary.supply_temp", "secondary.supply_setpoint", "sim.radiators.heat"
    )
    assert np.abs(supply - setpoint).max() < 0.2
    assert heat[-1] == pytest.approx(heat[0], rel=0.01)
    assert not run.raised


def test_real_weather_raises_no_alarm_until_a_fifth_of_the_conductance_is_lost():
    run = simulate("substation", weather=weather_from("2001-01-26 10:00"))
    supply, setpoint = watch(run, 6 * 3600, "sim.secondary.supply_temp", "secondary.supply_setpoint")
    assert np.abs(supply - setpoint).max() < 1
    assert not run.raised
    run.set("sim.exchanger.fouling", 20)
    run.advance("4h")
    assert list(run.raised) == ["exchanger.fouled"]
