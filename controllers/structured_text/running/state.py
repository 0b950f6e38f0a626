"""Carrying a program's variables over to another version of it, by name and type.

The state is saved as its bytes, with an outline that says what lies where. The outline is JSON: a list of types,
which name each other by their places in it, and of which the last is the whole state.
"""

import json
import struct
from collections.abc import Callable
from typing import Any

from ..checking.linking import Linked
from ..model.images import code_of, decode, encode
from ..model.tree import Unit
from ..model.types import Array, Scalar, Text, Type

Outline = list[dict[str, Any]]
_Carrier = Callable[[int, int], None]  # from an old address to a new one


class _Outliner:
    def __init__(self) -> None:
        self.outline: Outline = []
        self._places: dict[Type, int] = {}
        self._holders: set[int] = set()  # the types that are or hold instances of blocks

    def place(self, type: Type) -> int:
        if type not in self._places:
            own = self._entry(type)
            inner = [own["array"]] if "array" in own else [field[0] for field in own.get("fields", {}).values()]
            if isinstance(type, Unit) or self._holders.intersection(inner):
                self._holders.add(len(self.outline))
            self._places[type] = len(self.outline)
            self.outline.append(own | {"size": type.size})
        return self._places[type]

    def _entry(self, type: Type) -> dict[str, Any]:
        if isinstance(type, Scalar):
            labels = {key: number for key, (_, number) in (type.labels or {}).items()}
            name = type.name if labels and not type.name.startswith("(") else type.plain.name
            limits = {"range": [type.low, type.high]} if type.base else {}
            return {"value": name.upper(), "code": code_of(type), "labels": labels} | limits
        if isinstance(type, Text):
            return {"text": type.capacity}
        if isinstance(type, Array):
            return {"array": self.place(type.element), "bounds": [type.low, type.high]}
        fields = {}
        for key, field in type.fields.items():
            if not field.indirect:
                number = self.place(field.type)
                may_change = field.written or type.kind in ("STRUCT", "UNION") or number in self._holders
                fields[key] = [number, field.offset, field.retain, may_change]
        return {"structure": type.name.upper(), "fields": fields}


def outline_of(program: Linked) -> str:
    outliner = _Outliner()
    outline = outliner.outline
    fields = outline[outliner.place(program.state)]["fields"]
    if len(program.instances) == 1:  # what the block runs keeps its variables, whatever it is called
        key = next(key for key, field in program.state.fields.items() if field is program.instances[0])
        fields[""] = fields.pop(key)
    return json.dumps(outline, separators=(",", ":"))


def carry_over(old_outline: str, old: bytes, new_outline: str, new: bytearray, retained_only: bool) -> None:
    """`new` comes with the initial values. A variable that neither version writes keeps the new one of those."""
    before, after = json.loads(old_outline), json.loads(new_outline)
    if len(old) != before[-1]["size"]:
        raise ValueError("the saved variables are damaged")
    if carrier := _Planner(before, old, after, new).plan(
        len(before) - 1, len(after) - 1, not retained_only, retained_only
    ):
        carrier(0, 0)


class _Planner:
    """Works out once for each pair of types how to carry it, so that a large array is quick."""

    def __init__(self, before: Outline, old: bytes, after: Outline, new: bytearray) -> None:
        self._before, self._old, self._after, self._new = before, old, after, new
        self._plans: dict[tuple[int, int, bool], _Carrier | None] = {}

    def plan(self, was: int, now: int, kept: bool, retained_only: bool, any_name: bool = False) -> _Carrier | None:
        if (key := (was, now, kept)) not in self._plans:
            old, new, plan = self._before[was], self._after[now], None
            if "structure" in new and "structure" in old and (any_name or old["structure"] == new["structure"]):
                plan = self._fields(old["fields"], new["fields"], kept, retained_only)
            elif "array" in new and "array" in old:
                plan = self._elements(old, new, kept, retained_only)
            elif kept and "text" in new and "text" in old:
                plan = self._text(Text(old["text"]), Text(new["text"]))
            elif kept and "value" in new and old.get("value") == new["value"]:
                plan = self._copy(new["size"]) if old == new else self._value(old, new)
            self._plans[key] = plan
        return self._plans[key]

    def _copy(self, size: int) -> _Carrier:
        old, new = self._old, self._new

        def carry(source: int, target: int) -> None:
            new[target : target + size] = old[source : source + size]

        return carry

    def _text(self, was: Text, now: Text) -> _Carrier:
        old, new = self._old, self._new

        def carry(source: int, target: int) -> None:
            new[target : target + now.size] = encode(now, decode(was, old, source))

        return carry

    def _value(self, was: dict[str, Any], now: dict[str, Any]) -> _Carrier:
        """An enumeration's value goes by its name. One that its new type lacks is not carried."""
        old, new = self._old, self._new
        renumbered = {number: now["labels"].get(key) for key, number in was["labels"].items()}

        def carry(source: int, target: int) -> None:
            (value,) = struct.unpack_from("<" + was["code"], old, source)
            value = renumbered.get(value) if was["labels"] or now["labels"] else value
            low, high = now.get("range", (value, value))
            if value is not None and low <= value <= high:
                struct.pack_into("<" + now["code"], new, target, value)

        return carry

    def _fields(self, was: dict[str, Any], now: dict[str, Any], kept: bool, retained_only: bool) -> _Carrier | None:
        steps = []
        for key, (type, offset, retain, written) in now.items():
            if key in was and (written or was[key][3]):
                own = retain if retained_only and retain is not None else kept
                if plan := self.plan(was[key][0], type, own, retained_only, any_name=not key):
                    steps.append((plan, was[key][1], offset))

        def carry(source: int, target: int) -> None:
            for plan, old_offset, new_offset in steps:
                plan(source + old_offset, target + new_offset)

        return carry if steps else None

    def _elements(self, was: dict[str, Any], now: dict[str, Any], kept: bool, retained_only: bool) -> _Carrier | None:
        old, new = self._before[was["array"]], self._after[now["array"]]
        (old_low, old_high), (new_low, new_high) = was["bounds"], now["bounds"]
        first = max(old_low, new_low)
        count = min(old_high, new_high) - first + 1
        if count <= 0 or not (plan := self.plan(was["array"], now["array"], kept, retained_only)):
            return None
        old_start, new_start = (first - old_low) * old["size"], (first - new_low) * new["size"]
        if "value" in new and old == new:
            plan, count = self._copy(count * new["size"]), 1

        def carry(source: int, target: int) -> None:
            for place in range(count):
                plan(source + old_start + place * old["size"], target + new_start + place * new["size"])

        return carry
