"""False readings and failed valves in the boiler house: what the operator is told, and what is prevented."""

from functools import cache

import pytest

from support.plants.boiler_house import house


@cache
def warm(outdoor):
    return house({"sim.outdoor_temp": outdoor, "sim.heating_on": outdoor < 20})


def failed(faults, outdoor=-15):
    """The run, and the list that its alarms go to. A number is an offset."""
    run, raised = warm(outdoor).copy(), []
    run.on_event = lambda time, event: event.action == "raised" and raised.append(event.subject)
    for name, fault in faults.items():
        if name.startswith("sim.") or f"sim.{name}.fault" not in run.plant.slots:
            run.set(name, fault)
        elif isinstance(fault, str):
            run.set(f"sim.{name}.fault", fault)
        else:
            run.set(f"sim.{name}.fault_size", fault)
            run.set(f"sim.{name}.fault", "offset")
    return run, raised


@pytest.mark.parametrize(
    "faults", [{"boiler1.gas_valve": "on", "sim.boiler1.flame_failure": True}, {"boiler3.gas_valve": "on"}]
)
def test_gas_past_a_shut_valve_closes_the_main_valve_within_seconds(faults):
    run, raised = failed(faults)
    boiler = next(iter(faults)).partition(".")[0]
    run.advance("6s")
    assert (run["sim.house.main_gas_valve"], run["sim.house.gas_flow"]) == (False, 0)
    run.advance("1min")
    assert (raised[-1], len(raised) <= 2) == (f"{boiler}.gas_passing", True)
    assert (run[f"sim.{boiler}.gas_control"], run["boiler2.tripped"], run["boiler2.state"]) == (0, False, "off")


def test_a_seat_that_leaks_a_little_locks_out_its_own_burner_alone():
    run, raised = failed({"sim.boiler3.valve_leak": 0.2})
    run.advance("10s")
    assert (raised, run["boiler3.first_out"]) == (["boiler3.valve_unproved"], "valve not proved")
    assert (run["boiler1.gas_valve"], run["sim.house.main_gas_valve"]) == (True, True)


@pytest.mark.parametrize(
    ("faults", "within", "first_out"),
    [
        ({"boiler1.flame": "on", "sim.boiler1.flame_failure": True}, "20s", "no flame by oxygen"),
        ({"boiler1.draught": "stuck", "sim.boiler1.flue_blockage": 30}, "10s", "draught lost"),
        ({"boiler1.air_flow": 0.8, "boiler1.air_pressure": "stuck"}, "2min", "short of air"),
    ],
)
def test_a_second_instrument_trips_the_burner(faults, within, first_out):
    run, _ = failed(faults)
    run.advance(within)
    assert (run["boiler1.first_out"], run["sim.boiler1.gas_flow"]) == (first_out, 0)


def test_the_limit_thermometer_stops_a_boiler_whose_outlet_reads_low():
    run, raised = failed({"boiler1.outlet_temp": -50}, outdoor=20)
    hottest = 0
    for _ in range(60):
        run.advance("10s")
        hottest = max(hottest, run["sim.boiler1.outlet_temp"])
    assert (raised[0], 119 < hottest < 125) == ("boiler1.outlet_check.disagrees", True)


@pytest.mark.parametrize(
    ("faults", "within", "alarm"),
    [
        ({"network.supply_temp": "stuck", "sim.outdoor_temp": -8}, "3min", "network.supply_temp.frozen"),
        ({"network.supply_temp": 8}, "5min", "network.supply_check.disagrees"),
        ({"network.supply_temp": "dropout"}, "20s", "network.supply_temp.lost"),
        ({"network.pump_speed": -60}, "3min", "network.differential_low"),
        ({"network.differential": 100}, "2min", "network.mains_check.disagrees"),
        ({"network.return_pressure": 60}, "1min", "network.return_check.disagrees"),
        ({"makeup.pressure_loop.mode": "manual", "makeup.pressure_loop.manual_out": 100}, "10min", "pressure_high"),
        ({"outdoor.temp": "stuck"}, "3min", "outdoor.temp.frozen"),
        ({"house.inlet_temp": 20}, "2min", "house.inlet_check.disagrees"),
        ({"sim.boiler1.fouling": 50}, "2min", "boiler1.flue_hot"),
        ({"house.enable": False}, "11min", "house.frost"),
    ],
)
def test_one_fault_raises_the_alarm_that_names_it_and_one_more_at_most(faults, within, alarm):
    run, raised = failed(faults)
    run.advance(within)
    assert any(name.endswith(alarm) for name in raised), raised
    assert len(raised) <= 2, raised


def test_a_return_thermometer_that_reads_high_stops_no_boiler():
    run, raised = failed({"network.return_temp": 25})
    run.advance("20min")
    assert (raised, run["house.firing"]) == (["network.heat_check.disagrees"], 2)
    assert run["sim.network.supply_temp"] == pytest.approx(run["sim.network.needed_supply"], abs=1)
