import statistics

import pytest

from support.plants.physics import Rig


def readings(rig, command, seconds, sensor=0, **faults):
    rig.valve.command = command
    for name, (fault, size) in faults.items():
        rig.disturb(f"sim.{name}.fault", fault)
        rig.disturb(f"sim.{name}.fault_size", size)
    return [rig.advance(1)[sensor] for _ in range(seconds)]


def test_an_actuator_takes_its_travel_time():
    assert readings(Rig(), 250, 11) == [*range(10, 101, 10), 100]


def test_a_sensor_lags_is_noisy_and_is_rounded():
    shown = readings(Rig(), 100, 3000, sensor=1)
    assert shown[10] < 50
    assert (statistics.mean(shown[200:]), statistics.stdev(shown[200:])) == pytest.approx((100, 0.5), abs=0.04)
    assert all(value % 0.25 == 0 for value in shown)


@pytest.mark.parametrize(
    ("fault", "size", "shown"),
    [
        ("stuck", 0, [10, 10]),
        ("dropout", 0, [None, None]),
        ("offset", 3, [23, 33]),
        ("drift", 3600, [21, 32]),
        ("spike", 50, [70, 30]),
    ],
)
def test_sensor_faults(fault, size, shown):
    rig = Rig()
    readings(rig, 100, 1)
    assert readings(rig, 100, 2, clean=(fault, size)) == pytest.approx(shown)
    assert readings(rig, 100, 1, clean=("none", 0)) == [40]


def test_a_sticky_valve_waits_and_then_jumps():
    rig = Rig()
    assert [readings(rig, command, 1, valve=("sticky", 3))[0] for command in (2, 3, 4, 2, 0)] == [0, 0, 4, 4, 0]
    assert readings(rig, 90, 2, valve=("stuck", 0)) == [0, 0]


def test_a_fault_leaves_the_noise_on_other_sensors_as_it_was():
    assert readings(Rig(), 50, 600, sensor=1, clean=("spike", 9)) == readings(Rig(), 50, 600, sensor=1)
