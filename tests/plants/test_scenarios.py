import pytest

from heatloop.config.scenario import BUNDLED_SCENARIOS, load_scenario
from heatloop.runtime.simulation.scenarios import play

PLANTS = {}


@pytest.mark.parametrize(
    "name", sorted(path.relative_to(BUNDLED_SCENARIOS).as_posix() for path in BUNDLED_SCENARIOS.rglob("*.yaml"))
)
def test_bundled_scenario(name):
    assert play(load_scenario(BUNDLED_SCENARIOS / name, PLANTS)).failure == ""
