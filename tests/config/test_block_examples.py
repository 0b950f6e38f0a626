import pytest

from heatloop.config.catalogue import BLOCKS
from heatloop.config.describing.examples import jobs
from heatloop.runtime.simulation import Simulation
from support import make_plant

EXAMPLES = [(name, example) for job in jobs() for name, example in job.examples.items()]


def test_every_block_has_one_job():
    assert sorted(name for name, _ in EXAMPLES) == sorted(BLOCKS.bundled())


@pytest.mark.parametrize(("name", "example"), EXAMPLES, ids=dict(EXAMPLES))
def test_an_example_gives_what_the_reference_says(name, example):
    plant = make_plant(example.plant_text(), example.files)
    assert name in [plan.type.type_name for plan in plant.blocks.values()]
    run = Simulation(plant)
    for place, step in enumerate(example.steps):
        for tag, value in step.set.items() if place else ():
            run.set(tag, value)
        run.advance(step.wait or plant.period)
        for tag, value in step.gives.items():
            assert run[tag] == (pytest.approx(value, rel=0.01) if isinstance(value, float) else value), tag
