"""A tag is a named value with a unit. A bad value is `None`, so it can never pass for a number."""

import math
import sys
from enum import StrEnum
from typing import Literal

from .errors import Refused, quoted, unknown
from .records import record

Value = float | bool | str
Kind = Literal["number", "boolean", "label"]
Role = Literal["operator", "engineer"]
Source = Literal["input", "block", "setting", "constant", "simulator", "system"]

SIMULATOR_PREFIX = "sim."
#: What people write for true and false. They stay text, since they are usual labels too.
SWITCH_WORDS = {"on": "true", "yes": "true", "off": "false", "no": "false"}
#: A safe value that is no value: the output is handed back to its device. It never stands in a tag.
RELINQUISH = "(relinquish)"
FINITE = (-sys.float_info.max, sys.float_info.max)
NOT_WRITABLE = {
    "input": "it is read from the field",
    "block": "a block writes it",
    "constant": "the plant file gives it no `write`",
    "simulator": "it is a result of the simulation",
    "system": "the runtime writes it",
}


class Quality(StrEnum):
    GOOD = "good"
    UNCERTAIN = "uncertain"
    BAD = "bad"


@record
class Tag:
    name: str
    kind: Kind = "number"
    unit: str = ""
    description: str = ""
    source: Source = "constant"
    range: tuple[float, float] | None = None
    labels: tuple[str, ...] = ()
    initial: Value | None = None
    write: Role | None = None
    momentary: bool = False
    safe: Value | None = None
    protection: bool = False
    allow_force: bool = False  # of a protection tag
    heartbeat: bool = False

    def accept(self, value: object) -> Value:
        """`value` as this tag holds it, or a refusal that says why it does not fit."""
        if self.kind == "boolean":
            if isinstance(value, int | float) and value in (0, 1):
                return bool(value)
            raise Refused(f"{self.name} takes true or false, not {quoted(value)}")
        if self.kind == "label":
            if not isinstance(value, str):
                choices = f" ({', '.join(self.labels)})" if self.labels else ""
                raise Refused(f"{self.name} takes a label{choices}, not {quoted(value)}")
            if self.labels and value not in self.labels:
                raise Refused(f"{self.name}: {unknown('label', value, self.labels)}")
            return value
        if isinstance(value, bool) or not isinstance(value, int | float):
            switch = "; for a switch, write true or false" * (str(value).lower() in SWITCH_WORDS)
            raise Refused(f"{self.name} takes a number, not {quoted(value)}{switch}")
        if not FINITE[0] <= value <= FINITE[1]:
            raise Refused(f"{self.name} takes a finite number")
        low, high = self.range or (-math.inf, math.inf)
        if not low <= value <= high:
            raise Refused(f"{self.name} takes {low:g} to {high:g} {self.unit}".rstrip() + f", not {value:g}")
        return float(value)

    def parse(self, text: str) -> Value:
        """The same, from what a person typed."""
        text = text.strip()
        if self.kind == "label":
            return self.accept(text)
        if text.lower() in ("true", "false"):
            return self.accept(text.lower() == "true")
        try:
            number = float(text)
        except ValueError:
            return self.accept(text)
        return self.accept(number)


def kind_of(value: Value) -> Kind:
    return "boolean" if isinstance(value, bool) else "label" if isinstance(value, str) else "number"
