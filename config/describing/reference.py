"""The reference pages, made from the same declarations that check a plant file."""

import json
import re
from collections import Counter
from inspect import cleandoc, getdoc
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ...controllers import Block
from ...controllers.declarations import REQUIRED, Declaration
from ...core.descriptions import descriptions_of
from ...core.units import format_duration, parse_duration
from ..catalogue import BLOCKS, DRIVERS, SIMULATORS
from ..scenario import ScenarioFile
from ..sections import AlarmEntry, PlantFile, SimulatorEntry, TagEntry
from .examples import Example, Values, jobs, spelt

_NOTICE = "Made by `make docs` from the declarations; edit those, not this page."


class _Page:
    """It prints each group of keys once. Where the group is used again, a link leads there."""

    def __init__(self, title: str) -> None:
        self.parts: list[str] = []
        self._anchors: Counter[str] = Counter()
        self._printed: dict[type[BaseModel], str] = {}  # the link to each
        self.heading(title, 1)
        self.parts.append(_NOTICE)

    def text(self) -> str:
        return "\n\n".join(self.parts) + "\n"

    def heading(self, title: str, level: int) -> str:
        """Returns a link to it."""
        anchor = re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
        self.parts.append(f"{'#' * level} {title}")
        self._anchors[anchor] += 1
        return f"[{title}](#{anchor}{f'-{self._anchors[anchor] - 1}' * (self._anchors[anchor] > 1)})"

    def keys(self, title: str, model: type[BaseModel], level: int = 2) -> None:
        fields = {field.alias or name: field for name, field in model.model_fields.items()}
        if model in self._printed:
            self.parts.append(f"{title} has the same keys as {self._printed[model]}.")
        elif fields:
            self._printed[model] = self.heading(title, level)
            self.parts += filter(
                None, [model.__doc__ and getdoc(model), _table(("key", "default", "meaning"), _rows(model))]
            )
            for name, field in fields.items():
                for inner in _models_in(field.annotation):
                    self.keys(f"`{name}`", inner, min(level + 1, 5))


def reference_pages() -> dict[str, str]:
    """Markdown, by file name."""
    return {"blocks.md": _blocks_page().text(), "keys.md": _keys_page().text()}


def _keys_page() -> _Page:
    page, drivers = _Page("Keys"), DRIVERS.bundled()
    page.keys("The plant file", PlantFile)
    page.keys("A tag", TagEntry)
    page.keys("An alarm", AlarmEntry)
    page.keys("`simulator`", SimulatorEntry)
    for name, simulator in SIMULATORS.bundled().items():
        page.keys(f"Parameters of the `{name}` simulator", simulator.Parameters)
    _devices(page)
    for point in dict.fromkeys(driver.Point for driver in drivers.values()):
        names = ", ".join(f"`{name}`" for name, driver in drivers.items() if driver.Point is point)
        page.keys(f"A tag's `input` or `output` on {names}", point)
    page.keys("A scenario", ScenarioFile)
    return page


def _devices(page: _Page) -> None:
    """The drivers of one protocol have most of their keys in common."""
    drivers = DRIVERS.bundled()
    for point in dict.fromkeys(driver.Point for driver in drivers.values()):
        family = {name: driver.Device for name, driver in drivers.items() if driver.Point is point}
        if len(family) == 1:
            ((name, device),) = family.items()
            page.keys(f"A device on `{name}`", device)
            continue
        users: dict[tuple[str, str, str], list[str]] = {}
        for name, device in family.items():
            for row in _rows(device):
                users.setdefault(row, []).append(f"`{name}`")
        page.heading(f"A device on {', '.join(f'`{name}`' for name in family)}", 2)
        rows = [(*row, "all" if len(names) == len(family) else ", ".join(names)) for row, names in users.items()]
        page.parts.append(_table(("key", "default", "meaning", "drivers"), rows))
        fields = {name: field for device in family.values() for name, field in device.model_fields.items()}
        for name, field in fields.items():
            for inner in _models_in(field.annotation):
                page.keys(f"`{name}`", inner, 3)


def _blocks_page() -> _Page:
    page, every = _Page("Blocks"), jobs()
    listed = [(job.title, ", ".join(f"[{name}](#{name})" for name in job.examples)) for job in every]
    page.parts += [
        "An input takes a tag, a value or an expression. An output that is not wired, and a parameter that can be set "
        "while running, is the tag `BLOCK.NAME`. Ports whose unit is the same `[group]` must agree.",
        "Each example is a whole plant file, to try with `heatloop demo`. The table under it shows what the block "
        "gives as the settings are changed in turn, and the tests check every row.",
        _table(("job", "blocks"), listed),
    ]
    for job in every:
        page.heading(job.title, 2)
        page.parts.append(job.about)
        for name, example in job.examples.items():
            _block(page, name, BLOCKS.bundled()[name], example)
    return page


def _block(page: _Page, name: str, block: type[Block], example: Example) -> None:
    def listed(values: Values) -> str:
        return ", ".join(f"`{tag}` = {spelt(value)}" for tag, value in values.items())

    declared = block.declared("input") + block.declared("output") + block.declared("parameter")
    rows = [
        (
            f"`{each.name}`",
            _role(each),
            each.unit and f"`{each.unit}`",
            "" if each.role == "output" else _default(each.default),
            _described(each.description, each.annotation),
        )
        for each in declared
    ]
    page.heading(name, 3)
    page.parts += [cleandoc(block.__doc__ or ""), f"*Example.* {example.shows}", f"```yaml\n{example.plant_text()}```"]
    page.parts += [f"`{file}`:\n\n```text\n{text}```" for file, text in example.files.items()]
    steps = [(listed(step.set), step.wait or "one scan", listed(step.gives)) for step in example.steps]
    page.parts += [
        _table(("set", "after", "it gives"), steps),
        _table(("key", "is", "unit", "default", "meaning"), rows),
    ]
    for each in block.declared("parameter"):
        for model in _models_in(each.annotation):
            page.keys(f"`{each.name}` of `{name}`", model, 4)


def _rows(model: type[BaseModel]) -> list[tuple[str, str, str]]:
    descriptions = descriptions_of(model)
    return [
        (
            f"`{field.alias or name}`",
            _default_of(field),
            _described(descriptions[name], field.annotation),
        )
        for name, field in model.model_fields.items()
    ]


def _default_of(field: FieldInfo) -> str:
    value = REQUIRED if field.is_required() else field.get_default(call_default_factory=True)
    is_duration = any(getattr(each, "func", None) is parse_duration for each in field.metadata)
    return _default(format_duration(value) if is_duration and isinstance(value, float) and value else value)


def _role(declared: Declaration) -> str:
    kind = "" if declared.role == "parameter" else f"{declared.kind or 'any'} "
    shape = {"one": "", "list": "s, listed", "dict": "s, by name"}[declared.shape] * bool(kind)
    return f"{kind}{declared.role}{shape}" + f", set by an {declared.write}" * bool(declared.write)


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for inner in get_args(annotation) for model in _models_in(inner)]


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _described(description: str, annotation: Any) -> str:
    choices = [f"`{choice}`" for choice in _choices(annotation)]
    listed = f" ({', '.join(choices)})" if any(choice not in description for choice in choices) else ""
    return description.rstrip(".") + listed


def _default(value: Any) -> str:
    if value is REQUIRED:
        return "required"
    parts = value.values() if isinstance(value, dict) else [value]
    if value is None or any(isinstance(part, BaseModel) for part in parts) or value in ("", (), {}, []):
        return ""
    return f"`{value:g}`" if isinstance(value, float) else f"`{json.dumps(value, default=str).replace(chr(34), '')}`"


def _table(header: tuple[str, ...], rows: list[Any]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        f"| {' | '.join(' '.join(cell.replace('|', '&#124;').split()) for cell in line)} |" for line in lines
    )


if __name__ == "__main__":
    from pathlib import Path

    for file, text in reference_pages().items():
        Path("docs", "reference", file).write_text(text, encoding="utf-8")
