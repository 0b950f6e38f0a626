"""What the tests and the benchmarks share."""

import os
import shutil
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from textwrap import dedent

import pytest

from heatloop.config import load_plant
from heatloop.config.loader import plant_from
from heatloop.config.reading.document import Document
from heatloop.runtime.testing.rigged import reserved_port

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "heatloop.runtime"]
HEAD = "version: 1\nname: test\n"
TANK = (ROOT / "tests" / "support" / "tank.yaml").read_text(encoding="utf-8")
WEATHER = "weather/chicago_ohare_tmy3_hourly.csv"

bundled = cache(load_plant)
free_port = reserved_port


def plant_text(text):
    """A whole plant file from its sections."""
    text = dedent(text).lstrip("\n")
    return text if text.startswith("version") else HEAD + text


def make_plant(text, files=None):
    return plant_from(Document(Path("plant.yaml"), plant_text(text), files))


def heatloop(*arguments, cwd=None, timeout=300):
    """Run the command line as a user would."""
    result = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", cwd=cwd, timeout=timeout
    )
    assert "Traceback" not in result.stderr, result.stderr
    return result


def outside_data(name):
    """A file of other people's data, which is kept beside the checkout or at $HEATLOOP_TEST_DATA."""
    path = Path(os.environ.get("HEATLOOP_TEST_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"the outside data {name} is not on this machine")
    return path


def outside_program(name):
    """Its path. A missing one fails CI, and is a skip anywhere else."""
    if found := shutil.which(name):
        return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


def wait_until(condition, timeout=60.0):
    """Returns what `condition` gave, once that is true."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still not true after {timeout} s"
        time.sleep(0.02)
    return result
