"""The reference pages, made from the same declarations that check a plant file."""

import json
from inspect import cleandoc, getdoc
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from ...controllers import Block
from ...controllers.declarations import REQUIRED, Declaration
from ..catalogue import BLOCKS, DRIVERS, SIMULATORS
from ..scenario import ScenarioFile
from ..sections import AlarmEntry, PlantFile, SimulatorEntry, TagEntry

_NOTICE = "Made by `make docs` from the declarations; edit those, not this page."


def reference_pages() -> dict[str, str]:
    """Markdown, by file name."""
    blocks = [
        "An input takes a tag, a value or an expression. An output that is not wired, and a parameter that can be set "
        "while running, is the tag `BLOCK.NAME`. Ports whose unit is the same `[group]` must agree.",
        ", ".join(f"[{name}](#{name})" for name in BLOCKS.bundled()),
        *(part for name, block in BLOCKS.bundled().items() for part in _block(name, block)),
    ]
    keys = _model("The plant file", PlantFile) + _model("A tag", TagEntry) + _model("An alarm", AlarmEntry)
    keys += _model("`simulator`", SimulatorEntry)
    for name, simulator in SIMULATORS.bundled().items():
        keys += _model(f"Parameters of the `{name}` simulator", simulator.Parameters)
    for name, driver in DRIVERS.bundled().items():
        keys += _model(f"A `{name}` device", driver.Device)
    for point in dict.fromkeys(driver.Point for driver in DRIVERS.bundled().values()):
        names = ", ".join(f"`{name}`" for name, driver in DRIVERS.bundled().items() if driver.Point is point)
        keys += _model(f"A tag's `input` or `output` on {names}", point)
    keys += _model("A scenario", ScenarioFile)
    pages = {"blocks.md": ["# Blocks", _NOTICE, *blocks], "keys.md": ["# Keys", _NOTICE, *keys]}
    return {name: "\n\n".join(parts) + "\n" for name, parts in pages.items()}


def _block(name: str, block: type[Block]) -> list[str]:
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
    parts = [f"## {name}", cleandoc(block.__doc__ or ""), _table(("key", "is", "unit", "default", "meaning"), rows)]
    for each in block.declared("parameter"):
        for model in _models_in(each.annotation):
            parts += _model(f"`{each.name}` of `{name}`", model, 3)
    return parts


def _role(declared: Declaration) -> str:
    kind = "" if declared.role == "parameter" else f"{declared.kind or 'any'} "
    shape = {"one": "", "list": "s, listed", "dict": "s, by name"}[declared.shape] * bool(kind)
    return f"{kind}{declared.role}{shape}" + f", set by an {declared.write}" * bool(declared.write)


def _model(title: str, model: type[BaseModel], level: int = 2, seen: tuple[type, ...] = ()) -> list[str]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    if not fields or model in seen:
        return []
    rows = [
        (
            f"`{name}`",
            _default(REQUIRED if field.is_required() else field.get_default(call_default_factory=True)),
            _described(field.description or "", field.annotation),
        )
        for name, field in fields.items()
    ]
    parts = [f"{'#' * level} {title}", *filter(None, [model.__doc__ and getdoc(model)])]
    parts.append(_table(("key", "default", "meaning"), rows))
    for name, field in fields.items():
        for inner in _models_in(field.annotation):
            parts += _model(f"`{name}`", inner, min(level + 1, 4), (*seen, model))
    return parts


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
    if value is None or isinstance(value, BaseModel) or value in ("", (), {}, []):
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
