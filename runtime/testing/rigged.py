"""A rig and a controller, started for one test. They talk over the plant's own protocols, in real time."""

import contextlib
import os
import pickle
import socket
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ...config import Plant
from ...config.services.servers import Servers
from ...core.errors import InputError
from ...drivers.bacnet.settings import BacnetDevice
from ...drivers.mbus.settings import MbusTcpDevice
from ...drivers.modbus.settings import ModbusTcpDevice
from ...drivers.mqtt.settings import MqttDevice
from ...drivers.opcua.settings import OpcUaDevice
from ..support.client import Unreachable
from .remote import RemoteTarget
from .target import Setup, Unavailable

READY = "ready at "
_START, _STOP = 180.0, 30.0  # s


class RiggedTarget(RemoteTarget):
    def __init__(self, setup: Setup) -> None:
        for name, value in setup.start.items():
            setup.plant.settable(name).accept(value)
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="heatloop-rig-")))
            (folder / "setup").write_bytes(pickle.dumps(replace(setup, plant=_on_loopback(setup))))
            # Both warm up side by side, but the controller starts to scan only once the rig answers.
            rig, control = (stack.enter_context(_Child(role, folder)) for role in ("rig", "control"))
            rig_address = rig.start()
            self._children = contextlib.ExitStack()
            super().__init__(replace(setup, start={}), control.start(), rig_address)
            self._children = stack.pop_all()

    def close(self) -> None:
        self._originals.clear()  # there is nothing left to put them back in
        super().close()
        self._children.close()


def reserved_port() -> int:
    """A free loopback port. A closed connection lingers on it, so for a minute only who names it can get it."""
    with socket.create_server(("127.0.0.1", 0)) as listener, socket.create_connection(listener.getsockname()):
        listener.accept()[0].close()
        return listener.getsockname()[1]


def _on_loopback(setup: Setup) -> Plant:
    """The plant with its devices moved to free ports here, so that no real device, SCADA or database is reached."""
    plant, devices, ports = setup.plant, {}, defaultdict(reserved_port)
    if not plant.devices:
        raise Unavailable(f"{plant.name} has no `devices` for a rig to stand in for")
    for name, device in plant.devices.items():
        settings = device.settings
        if isinstance(settings, ModbusTcpDevice | MbusTcpDevice):
            moved: dict[str, Any] = {"host": "127.0.0.1", "port": ports[settings.host, settings.port]}
        elif isinstance(settings, BacnetDevice):
            moved = {"host": "127.0.0.1", "port": ports[settings.host, settings.port], "local_port": None}
        elif isinstance(settings, MqttDevice):
            moved = {"host": "127.0.0.1", "port": ports[settings.host, settings.port], "tls": False}
            moved |= {"user": None, "password": None}
        elif isinstance(settings, OpcUaDevice):
            url = f"opc.tcp://127.0.0.1:{ports[urlsplit(settings.url).netloc]}"
            moved = {"url": url, "security": "none", "user": None, "password": None}
        else:
            raise Unavailable(f"device {name} is not on TCP; start `rig` and `run` yourself, and give their addresses")
        devices[name] = replace(device, settings=settings.model_copy(update=moved))
    simulator = plant.simulator
    if simulator and setup.seed is not None:
        simulator = replace(simulator, entry=simulator.entry.model_copy(update={"seed": setup.seed}))
    alone = plant.settings.model_copy(update={"export": None, "servers": Servers()})
    return replace(plant, devices=devices, simulator=simulator, settings=alone)


class _Child(contextlib.AbstractContextManager["_Child"]):
    """It ends when its standard input closes, and so with this process, however that ends."""

    def __init__(self, role: str, folder: Path) -> None:
        self._role, self._log = role, folder / f"{role}.log"
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        with self._log.open("wb") as log:
            command = [sys.executable, "-m", "heatloop.runtime", "rig-child", role, str(folder)]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=environment)

    def start(self) -> str:
        """Returns the address of its API."""
        assert self._process.stdin
        with contextlib.suppress(OSError):
            os.write(self._process.stdin.fileno(), b"\n")
        deadline = time.monotonic() + _START
        while True:
            code, said = self._process.poll(), self._log.read_text(encoding="utf-8", errors="replace")
            if code is not None or time.monotonic() > deadline:
                raise (InputError if code == 2 else Unreachable)(f"the {self._role} did not start: {said.strip()}")
            address, whole, _ = said.partition(READY)[2].partition("\n")
            if whole:
                return address.strip()
            time.sleep(0.05)

    def __exit__(self, *_: object) -> None:
        assert self._process.stdin
        self._process.stdin.close()
        try:
            self._process.wait(_STOP)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
