import pytest

from heatloop.core.errors import InputError
from heatloop.runtime.simulation import Simulation
from support import make_plant

PLANT = """
tags:
  waste: {unit: degC, initial: 70, write: operator}
  flow: {initial: 5, write: operator}
blocks:
  target:
    type: pinch-target
    heating: 284
    streams:
      waste: {kind: hot, supply: waste if waste < 200 else waste / (flow - flow), target: 20, cp: flow}
      fresh: {kind: cold, supply: 10, target: 81, duty: 284}
"""


@pytest.mark.parametrize(
    ("waste", "flow", "least"),
    [(70, 5, 84), (91, 5, 0), (19.5, 5, 284), (15, 5, None), (15, 0, 284), (70, -1, None), (300, 5, None)],
)
def test_the_target_follows_the_streams_and_is_bad_when_one_cannot_be_true(waste, flow, least):
    run = Simulation(make_plant(PLANT), start={"waste": waste, "flow": flow})
    run.advance("2s")
    assert run["target.hot_utility"] == pytest.approx(least)
    assert run["target.excess"] == pytest.approx(None if least is None else 284 - least)


def test_a_stream_in_another_unit_is_refused():
    with pytest.raises(InputError, match="is in degC, not kW/K"):
        make_plant(PLANT.replace("cp: flow", "cp: waste"))
