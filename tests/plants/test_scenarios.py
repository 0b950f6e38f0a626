import pytest

from heatloop.config.scenario import bundled_scenarios, load_scenario
from heatloop.runtime.testing.scenarios import play

PLANTS = {}
SCENARIOS = bundled_scenarios()


@pytest.mark.parametrize("name", SCENARIOS)
def test_bundled_scenario(name):
    assert play(load_scenario(SCENARIOS[name], PLANTS)).failure == ""
