"""The two processes of a test on the rig. `rigged` starts each with its role and their folder."""

import asyncio
import os
import pickle
import signal
import socket
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from ...scan.link import StationEntry
from ...support.logs import start_logging
from ..rigged import READY
from ..target import Setup
from .bench import Bench


def run_child(role: str, folder: Path, station: StationEntry) -> None:
    setup: Setup = pickle.loads((folder / "setup").read_bytes())
    # Each runs the same warm-up. The rig keeps its physics, and the controller the state of its logic.
    bench = Bench(setup.plant, setup.start, setup.cold)
    start_logging()
    with socket.create_server(("127.0.0.1", 0)) as listener:

        def announce() -> None:
            print(f"{READY}http://127.0.0.1:{listener.getsockname()[1]}", flush=True)

        if role == "rig":
            _serve_rig(bench, listener, announce)
        else:
            _control(bench, setup, folder / "data", station, listener, announce)


def _serve_rig(bench: Bench, listener: socket.socket, announce: Callable[[], None]) -> None:
    from .serving import Ports, run_rig

    _await_word()
    asyncio.run(run_rig(bench, Ports(), listener, [(0.0, announce)]))


def _control(
    bench: Bench, setup: Setup, data: Path, station: StationEntry, listener: socket.socket, announce: Callable[[], None]
) -> None:
    from ....core.frames import Command
    from ...control.control import Control, run_until_signalled
    from ...field.devices import DeviceField
    from ...scan.continuity.memory import recall, remember_settings

    def create() -> Control:
        control = Control(setup.plant, DeviceField(setup.plant), data, station, listener)
        if not setup.cold and setup.plant.simulator and setup.plant.simulator.entry.warm_up:
            recall(control.engine, remember_settings(bench.engine) | {"blocks": {}}, 0.0, True)
            for name, running in control.engine.blocks.items():  # not as after a restart, which would stop a burner
                warm = bench.engine.blocks[name]
                for parameter in warm.retuned:
                    control.engine.tell(running, parameter, getattr(warm.block, parameter))
                running.block.restore(warm.block.save())
                control.engine.publish(running)
        else:
            for name, value in setup.start.items():
                if setup.plant.lookup(name)[1].source not in ("simulator", "input"):
                    control.tell(Command("write", name, value))
        return control

    _await_word()
    run_until_signalled(create, announce)


def _await_word() -> None:
    """Wait for a byte on standard input, and from then on stop as soon as that closes."""

    def stop_at_its_end() -> None:
        os.read(0, 1)
        signal.raise_signal(signal.SIGINT)

    if not os.read(0, 1):
        sys.exit()
    threading.Thread(target=stop_at_its_end, daemon=True).start()
