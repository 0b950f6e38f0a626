import gc
import os
import time
from asyncio.selector_events import _SelectorTransport

import pytest
from hypothesis import HealthCheck, settings

from support import ROOT, plant_text

settings.register_profile(
    "quick", max_examples=150, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does: idle workers spin
os.environ["PYTHONPATH"] = str(ROOT / "tests")  # so that a child process finds `support.blocks`


@pytest.fixture(autouse=True)
def nothing_is_left_open():
    """A leak fails the test that caused it, and not whichever is running when the garbage is next collected."""
    opened, create = [], _SelectorTransport.__init__

    def noting(transport, *arguments, **keywords):
        create(transport, *arguments, **keywords)
        opened.append((transport, transport.get_extra_info("socket")))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_SelectorTransport, "__init__", noting)
        yield
    deadline = time.monotonic() + 10  # a server in another thread closes its end a moment later
    while (leaked := [repr(each) for each, socket in opened if socket.fileno() != -1]) and time.monotonic() < deadline:
        time.sleep(0.01)
    opened.clear()
    gc.collect()  # any other file or socket warns now, and a warning is an error
    gc.freeze()  # so that the next collection walks only what the next test makes
    assert not leaked, "left open"


@pytest.fixture
def plant_file(tmp_path):
    def write(text, name="plant.yaml"):
        (tmp_path / name).write_text(plant_text(text), encoding="utf-8")
        return tmp_path / name

    return write
