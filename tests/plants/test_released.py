"""Copies of the bundled plants of release 0.1, and a recording that it made."""

import zipfile
from pathlib import Path

import pytest

from support import heatloop

VERSION_1 = Path(__file__).parent / "version1"
NAMES = ["absorber", "air-handler", "boiler-house", "heat-network", "substation", "thermosiphon"]


@pytest.mark.parametrize("name", NAMES)
def test_a_copied_plant_still_runs_with_no_alarm(name, tmp_path):
    with zipfile.ZipFile(VERSION_1 / "plants.zip") as plants:
        plants.extractall(tmp_path)
    result = heatloop("simulate", tmp_path / f"{name}.yaml", "--for", "5min")
    assert (result.returncode, "Alarms raised: 0" in result.stdout) == (0, True), result.stdout + result.stderr


def test_a_recording_still_replays_with_no_difference():
    result = heatloop("replay", VERSION_1 / "boiler-house.rec")
    assert (result.returncode, "identical" in result.stdout) == (0, True), result.stdout + result.stderr
