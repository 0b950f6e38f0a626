from heatloop.controllers.blocks.equipment.staging import DutyStandby, Staging

UNITS = ("a", "b", "c")


def staging(**keys):
    return Staging(capacity=100, available=dict.fromkeys(UNITS, True), running=dict.fromkeys(UNITS, False), **keys)


def run(block, minutes, obeying=UNITS, **inputs):
    """The units that are called at the end. Those in `obeying` deliver one step after they are called."""
    for name, value in inputs.items():
        setattr(block, name, value)
    for _ in range(round(minutes * 6)):
        block.step(10.0)
        block.running = {unit: called and unit in obeying for unit, called in block.run.items()}
    return "".join(unit for unit, called in block.run.items() if called)


def test_it_stages_up_above_90_per_cent_of_the_mean_load_after_ten_minutes():
    block = staging()
    assert run(block, 60, load=89) == "a"
    assert run(block, 10.5, load=94) == "a"  # the mean passes 90 after a minute
    assert run(block, 1) == "ab"


def test_it_stages_down_below_80_per_cent_and_the_most_hours_leave():
    block = staging()
    run(block, 5, load=50)
    run(block, 30, load=120)
    assert run(block, 60, load=81) == "ab"
    assert run(block, 10.5, load=76) == "ab"
    assert run(block, 1) == "b"
    assert run(block, 30, load=120) == "bc"


def test_it_starts_in_the_stage_that_the_load_needs():
    assert run(staging(), 1, load=170) == "ab"


def test_a_cold_supply_stages_up_after_fifteen_minutes():
    block = staging()
    assert run(block, 14.5, load=50, shortfall=6) == "a"
    assert run(block, 1) == "ab"


def test_a_lost_unit_is_replaced_at_once_and_a_bad_load_holds_the_stage():
    block = staging()
    run(block, 30, load=150)
    assert run(block, 1 / 6, available={"a": False, "b": True, "c": True}) == "bc"
    assert run(block, 60, load=None) == "bc"
    assert (run(block, 1 / 6, available={"a": False, "b": None, "c": True}), block.short) == ("c", True)


def test_the_lead_rotates_and_leaves_only_once_its_relief_delivers():
    block = staging(rotate_after="1h")
    assert run(block, 70, obeying="a", load=50) == "ab"
    assert run(block, 1) == "b"


def test_a_pump_that_stops_or_never_starts_is_latched_out_until_a_reset():
    pumps = DutyStandby(running={"a": False, "b": False}, proving_time="20s")
    assert run(pumps, 1) == "a"
    assert (run(pumps, 2 / 6, obeying="b"), pumps.failed_units) == ("b", "a")
    assert (run(pumps, 1, obeying=""), pumps.all_failed) == ("", True)
    run(pumps, 1 / 6, reset=True)
    assert (len(run(pumps, 1, reset=False)), pumps.any_failed) == (1, False)


def test_one_wild_reading_leaves_the_mean_load_once_it_has_passed():
    block = staging()
    run(block, 6, load=150)
    run(block, 1 / 6, load=3e38)
    assert run(block, 30, load=150) == "ab"
    assert block.mean_load == 150


def test_no_unit_leaves_while_what_they_deliver_shows_that_the_load_is_there():
    block = staging()
    assert run(block, 30, load=150) == "ab"
    assert run(block, 60, load=40, delivered=150) == "ab"
    assert len(run(block, 11, delivered=45)) == 1
