"""All that a meter said in one reading, and the value in it for each tag."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ...core.conversion import converter
from ...core.errors import InputError
from ...core.tags import Tag, Value
from .quantities import QUANTITIES
from .records import AT_BASE_CONDITIONS, FORWARD, REVERSE, UNCORRECTED, Record
from .settings import MbusPoint
from .telegrams import Telegram

# The qualifiers that leave a quantity what its name says, the plainest first.
_QUALIFIERS = {"forward": [(), (FORWARD,), (UNCORRECTED,), (AT_BASE_CONDITIONS,)], "reverse": [(REVERSE,)]}


@dataclass
class Readout:
    frames: list[Telegram]
    missing: str = ""  # why there are no more frames, though the meter says that there are

    @cached_property
    def records(self) -> list[Record]:
        return [record for frame in self.frames for record in frame.records]

    @cached_property
    def numbered(self) -> list[Record]:
        """Those whose places are sure, which they are not behind records that could not be counted."""
        sure = next((place + 1 for place, frame in enumerate(self.frames) if frame.hidden), len(self.frames))
        return [record for frame in self.frames[:sure] for record in frame.records]

    def find(self, point: MbusPoint) -> Record | None:
        if point.record is not None:
            return self.numbered[point.record] if point.record < len(self.numbered) else None
        if point.quantity == "serial-number":
            return Record(value=self.frames[0].identity[:8])
        if point.quantity == "status":
            return Record(value=Fraction(self.frames[0].status))
        wanted = (point.quantity, point.storage, point.tariff, point.subunit)
        alike = [each for each in self.records if (each.quantity, each.storage, each.tariff, each.subunit) == wanted]
        for qualifiers in _QUALIFIERS[point.direction]:
            for function in (point.function, "error"):  # a value in error takes the place of the one that is asked for
                for record in alike:
                    if (record.function, record.qualifiers) == (function, qualifiers):
                        return record
        return None

    def value(self, point: MbusPoint, tag: Tag) -> Value:
        """Raises `InputError` with the reason, where there is none."""
        if not (record := self.find(point)):
            raise InputError(self._why_absent(point))
        # Some meters send their error flags as a value in error, which is when they matter.
        if record.value is None or (record.fault and (point.quantity, record.function) != ("error-flags", "error")):
            raise InputError(record.fault)
        if isinstance(record.value, str):
            return tag.accept(record.value)
        unit = tag.unit or (QUANTITIES[point.quantity].unit if point.quantity else record.unit)
        if point.quantity and not record.unit:
            unit = ""
        number = converter(record.unit, unit, record.quantity == "temperature-difference")(record.value)
        return number if tag.kind == "number" else tag.accept(f"{number:.15g}" if tag.kind == "label" else number)

    def _why_absent(self, point: MbusPoint) -> str:
        what = point.quantity or f"record {point.record}"
        if cause := next((frame.hidden for frame in self.frames if frame.hidden), self.missing):
            return f"no {what} was read: {cause}"
        if others := [record for record in self.records if record.quantity == point.quantity]:
            keys = keys_for(others[0]) or {"record": self.records.index(others[0])}
            return f"the meter has no such {what}, but has one with {', '.join(f'{k}: {v}' for k, v in keys.items())}"
        return f"the meter has no {what}"


def keys_for(record: Record) -> dict[str, object]:
    """Those, beside `quantity`, that tell it from the present value."""
    keys: dict[str, object] = {"storage": record.storage, "tariff": record.tariff, "subunit": record.subunit}
    keys["function"] = record.function if record.function in ("maximum", "minimum") else ""
    keys["direction"] = "reverse" if record.qualifiers == (REVERSE,) else ""
    return {key: value for key, value in keys.items() if value}
