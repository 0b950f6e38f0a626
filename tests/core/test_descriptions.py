from pydantic import Field

from heatloop.core.descriptions import descriptions_of
from heatloop.core.settings import Settings


class Pump(Settings):
    head: float = 1.0
    """In metres,
    at no flow."""
    speed: float = 1.0
    """Of every pump."""
    start: float = Field(0.0, alias="from")
    """When it starts."""


class Booster(Pump):
    speed: float = 2.0
    stages: int = Field(1, description="In series.")


def test_a_key_is_described_by_the_class_that_declares_it():
    told = {"head": "In metres,\nat no flow.", "speed": "", "start": "When it starts.", "stages": "In series."}
    assert descriptions_of(Booster) == told
    keys = Booster.model_json_schema()["properties"]
    assert keys["from"]["description"] == "When it starts." and "description" not in keys["speed"]
