"""The BACnet driver reading 1,000 points each second from the rig, which is another process."""

import tempfile
import time
from pathlib import Path

from bacpypes3.apdu import APDU, APCISequence
from bacpypes3.basetypes import StatusFlags
from bacpypes3.pdu import PDU
from bacpypes3.primitivedata import Real

from figures import Figure, cpu_seconds
from heatloop.config import load_plant
from support import HEAD, free_port, wait_until
from support.field import Driven
from support.live import Live

POINTS, BATCH, POLLS = 1000, 50, 15


def measure():
    lines = [
        "devices:",
        f"  d: {{driver: bacnet, host: 127.0.0.1, port: {free_port()}, instance: 1, poll: 1s}}",
        "tags:",
    ]
    lines += [f'  t{n}: {{unit: degC, input: {{device: d, object: "analog-input:{n}"}}}}' for n in range(POINTS)]
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "plant.yaml")).write_text(HEAD + "\n".join(lines))
        with Live("rig", file), Driven(load_plant(file)) as field:
            wait_until(lambda: field[f"t{POINTS - 1}"] == 0)
            field.polls(1)
            polls, begun, used = field.health()["polls"], time.monotonic(), time.process_time()
            for _ in range(POLLS):
                time.sleep(1)
                field.field.read(1.0)
            used, health = time.process_time() - used, field.health()
            polls, lasted = health["polls"] - polls, time.monotonic() - begun
    yield Figure("points read", POINTS * polls / lasted, "a second", at_least=0.9 * POINTS)
    yield Figure("failed polls", health["failures"], at_most=0)
    bare = cpu_seconds(decode_with_bacpypes3, 3)
    yield Figure("1,000 points a second", used / polls, "of a core", bare, "bacpypes3 only decoding them", at_most=0.25)


def decode_with_bacpypes3():
    result = bytes.fromhex("0c00000001 1e 2955 4e 4441ac0000 4f 296f 4e 820400 4f 1f")
    for _ in range(POINTS // BATCH):
        for each in APCISequence.decode(APDU.decode(PDU(b"\x30\x01\x0e" + result * BATCH))).listOfReadAccessResults:
            for found, kind in zip(each.listOfResults, (Real, StatusFlags), strict=True):
                found.readResult.propertyValue.cast_out(kind)
