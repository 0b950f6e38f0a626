"""A picture's bindings, checked against the plant."""

import math
import re
from typing import Any

from ....config import Plant
from ....config.reading.svg import Shape, read_svg
from ....core.errors import InputError, quoted, unknown
from ....core.tags import Tag

_COMPARISON = re.compile(r"([^\s=!<>]+)\s*(==|!=|<=|>=|<|>)\s*(.+)")


class Picture:
    """A faulty binding is listed in `problems` and drawn as bad. It never keeps a plant from running."""

    def __init__(self, plant: Plant, text: str) -> None:
        self._plant = plant
        self.tags: set[str] = set()
        shape, left_out = read_svg(text)
        self.problems = [f"<{name}> is not drawn" for name in sorted(left_out)]
        self.drawing = self._bound(shape)

    def _bound(self, shape: Shape) -> dict[str, Any]:
        bindings = {}
        for key, text in shape.data.items():
            try:
                if key in ("value", "level", "on", "show", "alert", "alarm", "block"):
                    bindings[key] = self._binding(key, text.strip(), shape)
            except InputError as error:
                bindings["broken"] = True
                self.problems.append(f"data-{key}={quoted(text)}: {error}")
        children = [child if isinstance(child, str) else self._bound(child) for child in shape.children]
        return {"name": shape.name, "attributes": shape.attributes, "bindings": bindings, "children": children}

    def _binding(self, key: str, text: str, shape: Shape) -> Any:
        match key:
            case "value":
                digits = shape.data.get("digits")
                if digits is not None and not re.fullmatch(r"[0-9]", digits):
                    raise InputError("data-digits must be from 0 to 9")
                return {"tag": self._tag(text).name, "digits": digits and int(digits), "unit": shape.data.get("unit")}
            case "level":
                return self._level(self._tag(text), shape)
            case "block":
                for name in text.split():
                    if name not in self._plant.blocks:
                        raise InputError(unknown("block", name, self._plant.blocks))
                return text.split()
            case "alarm":
                for name in text.split():
                    alarms = self._plant.alarms
                    if not name.startswith("system") and not any(f"{each}.".startswith(f"{name}.") for each in alarms):
                        raise InputError(unknown("alarm", name, alarms))
                return text.split()
        return self._condition(text)

    def _tag(self, name: str) -> Tag:
        tag = self._plant.lookup(name)[1]
        self.tags.add(name)
        return tag

    def _level(self, tag: Tag, shape: Shape) -> dict[str, Any]:
        if shape.name != "rect" or tag.kind != "number":
            raise InputError("a level is a number, drawn on a <rect>")
        try:
            low, high = map(float, shape.data.get("range", "0 100").replace(",", " ").split())
        except ValueError:
            low = high = 0.0
        if low == high or not math.isfinite(high - low):
            raise InputError("data-range must be two different numbers")
        return {"tag": tag.name, "range": [low, high], "right": shape.data.get("direction") == "right"}

    def _condition(self, text: str) -> dict[str, Any]:
        if not (comparison := _COMPARISON.fullmatch(text)):
            tag = self._tag(text.removeprefix("not ").strip())
            if tag.kind != "boolean":
                raise InputError(f"{tag.name} is a {tag.kind}; compare it with something")
            return {"tag": tag.name, "test": "==", "value": not text.startswith("not ")}
        tag, test, written = self._tag(comparison[1]), comparison[2], comparison[3].strip("'\"")
        if tag.kind != "number" and test not in ("==", "!="):
            raise InputError(f"a {tag.kind} is compared with == or !=")
        return {"tag": tag.name, "test": test, "value": Tag(tag.name, tag.kind, labels=tag.labels).parse(written)}


def picture_of(plant: Plant) -> Picture | None:
    file = plant.settings.dashboard.picture
    return file and Picture(plant, file.text)
