"""The blocks' worked examples, which also sort the blocks by job. Each file in `jobs` is one part of the reference."""

import json
from pathlib import Path
from textwrap import indent

from ...core.settings import Settings
from ..reading.yaml_tree import parse_yaml

Values = dict[str, bool | float | str]


class ExampleStep(Settings):
    set: Values = {}
    wait: str = ""
    gives: Values


class Example(Settings):
    shows: str
    blocks: str
    files: dict[str, str] = {}
    steps: tuple[ExampleStep, ...]
    scan: str = ""  # for a slow block, so that its hours pass quickly

    def plant_text(self) -> str:
        """The first step's values are the plant's settings."""
        first = self.steps[0].set.items()
        tags = "".join(f"  {name}: {{initial: {spelt(value)}, write: operator}}\n" for name, value in first)
        tasks = f"tasks: {{main: {self.scan}}}\n" * bool(self.scan)
        return f"version: 1\nname: example\n{tasks}tags:\n{tags}blocks:\n{indent(self.blocks, '  ')}"


class Job(Settings):
    title: str
    about: str
    examples: dict[str, Example]


def jobs() -> list[Job]:
    paths = sorted((Path(__file__).parent / "jobs").glob("*.yaml"))
    return [Job.model_validate(parse_yaml(path.read_text(encoding="utf-8"), str(path))) for path in paths]


def spelt(value: bool | float | str) -> str:
    return f"{value:g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False).strip('"')
