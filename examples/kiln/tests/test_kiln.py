from heatloop_kiln.ramp_soak import RampSoak


def test_the_block_by_itself():
    programme = RampSoak(peak=100, rate=6, soak="1min", run=True, temperature=20.0)
    programme.step(1.0)
    programme.step(10.0)
    assert (programme.phase, programme.setpoint) == ("ramp", 21.0)


def test_an_open_door_holds_the_programme_back(plant):
    plant.set("kiln.fire", True)
    plant.wait_until("kiln.temp > 200", within="15min")
    plant.set("sim.door_open", True)
    plant.advance("1min")
    held = plant["programme.setpoint"]
    plant.expect(lambda: plant["programme.setpoint"] == held, held_for="2min")


def test_a_broken_thermocouple_turns_the_heater_off(plant):
    plant.set("kiln.fire", True)
    plant.wait_until("kiln.heater > 10", within="1min")
    plant.inject("kiln.temp", "dropout")
    plant.wait_until("sim.kiln.heater == 0", within="2s")
