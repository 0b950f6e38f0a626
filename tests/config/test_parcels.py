import pickle

import pytest

from heatloop.config.parcels import Parcelled
from support import bundled, make_plant

MANY = "blocks:\n" + "".join(f"  loop{n}: {{type: pid, pv: {n}, sp: 60, gain: 2}}\n" for n in range(501))


@pytest.mark.parametrize("load", [lambda: bundled("boiler-house"), lambda: make_plant(MANY), lambda: make_plant("")])
def test_a_plant_arrives_whole_and_in_order(load):
    plant = load()
    arrived = pickle.loads(pickle.dumps(Parcelled(plant, pause=lambda: None)))
    assert arrived == plant
    for part in ("slots", "blocks", "alarms"):
        assert list(getattr(arrived, part)) == list(getattr(plant, part))
