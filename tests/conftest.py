import os

import pytest
from hypothesis import HealthCheck, settings

from support import ROOT, plant_text

settings.register_profile(
    "quick", max_examples=150, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
os.environ["PYTHONPATH"] = str(ROOT / "tests")  # so that a child process finds `support.blocks`


@pytest.fixture
def plant_file(tmp_path):
    def write(text, name="plant.yaml"):
        (tmp_path / name).write_text(plant_text(text), encoding="utf-8")
        return tmp_path / name

    return write
