import json

import pytest

from heatloop.config.loader import bundled_plants
from heatloop.core.frames import Command
from heatloop.runtime.field.simulated import SimulatedField
from heatloop.runtime.scan.continuity.snapshot import resume, snapshot
from heatloop.runtime.scan.engine import Engine
from support import bundled


@pytest.mark.parametrize("name", bundled_plants())
def test_a_resumed_engine_gives_the_very_same_frames(name):
    """This also finds any block that keeps state which it has not declared."""
    plant = bundled(name)
    engine, field, twins = Engine(plant), SimulatedField(plant), []
    field.simulator.start(cold=False)
    free = min(  # a block's output, where every input is part of a protection
        (tag.source != "input", slot)
        for slot, tag in enumerate(plant.tags)
        if tag.source in ("input", "block") and tag.kind == "number" and not (tag.protection or tag.write)
    )[1]
    for tick in range(900):
        commands = []
        if tick == 397:
            commands = [
                Command(
                    "force", plant.tags[free].name, engine.values[free] or 0, reason="test", duration=9 * plant.period
                )
            ]
        samples = field.read(plant.period)
        frame = engine.scan(tick, 1000.0 + tick, samples, commands)
        field.write(frame)
        for twin in twins:
            other = twin.scan(tick, 1000.0 + tick, samples, commands)
            assert [
                tag.name
                for tag, *pair in zip(plant.tags, frame.values, other.values, strict=True)
                if pair[0] != pair[1]
            ] == []
            assert other == frame
        if tick % 200 == 1:
            twins = [resume(plant, json.loads(json.dumps(snapshot(engine))))]
