"""A checked expression, and what its code needs in order to run."""

import math
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

from ...core.frames import Frame
from ...core.records import record
from ...core.tags import Kind, Tag, Value, kind_of

Reader = Callable[[], Any]


def _or_bad(function: Callable[..., float]) -> Callable[..., float | None]:
    def guarded(first: float, second: float | None = None) -> float | None:
        try:
            result = function(first) if second is None else function(first, second)
        except (ArithmeticError, ValueError):
            return None
        return result if math.isfinite(result) and math.isfinite(first) and math.isfinite(second or 0.0) else None

    return guarded


#: The functions of one number that may have no value.
PARTIAL = {"sqrt": math.sqrt, "exp": math.exp, "ln": math.log, "log10": math.log10}
PARTIAL |= {"round": lambda x: float(math.floor(x + 0.5)), "floor": lambda x: float(math.floor(x))}
HELPERS: dict[str, Any] = {name: _or_bad(function) for name, function in PARTIAL.items()} | {
    "power": _or_bad(math.pow),
    "remainder": _or_bad(lambda a, b: a % b),
    "min": min,
    "max": max,
    "abs": abs,
    "float": float,
    "__builtins__": {},
}


@dataclass(slots=True)
class ScanState:
    """What an expression can ask of the scan, beyond the tags' values."""

    dt: float | None = None  # s since the running task's last scan
    active: Container[str] = ()  # alarms
    doubts: Sequence[Container[int]] = ()  # the uncertain slots, for each cause
    forced: Container[int] = ()

    def uncertain(self, *slots: int) -> bool:
        for doubted in self.doubts:
            for slot in slots if doubted else ():
                if slot in doubted:
                    return True
        return False

    def follow(self, frame: Frame) -> "ScanState":
        """Outside the scan, a frame stands in for it."""
        self.active, self.doubts = {alarm.name for alarm in frame.alarms if alarm.active}, (frame.uncertain,)
        return self


_NO_SCAN = ScanState()


@record
class Expression:
    text: str
    kind: Kind
    unit: str
    labels: tuple[str, ...]
    reads: tuple[int, ...]  # slots read as they are now
    reads_previous: tuple[int, ...]  # slots read as the last scan left them
    code: str
    arguments: tuple[int | Value, ...]
    constants: tuple[tuple[str, Value], ...] = ()  # the named ones that it uses
    alarms: tuple[str, ...] = ()  # those that it asks about
    timed: bool = False  # it reads `dt`
    needs: tuple[int, ...] = ()  # slots, read either way, of which one bad value makes it bad whatever the rest are

    @property
    def slot(self) -> int | None:
        """The tag's slot, if the whole expression is one tag."""
        return self.reads[0] if self.code == "values[a0]" else None

    @property
    def constant(self) -> bool:
        return not (self.reads or self.reads_previous or self.alarms or self.timed)

    def bind(self, values: Sequence[Any], previous: Any = None, scan: ScanState = _NO_SCAN) -> Reader:
        """A function that gives the value now, or None if it is bad."""
        code, used = _compiled(self.code, len(self.arguments))
        return FunctionType(code, HELPERS, None, (*(values, previous, scan)[:used], *self.arguments))


@lru_cache(maxsize=4096)
def _compiled(code: str, arguments: int) -> tuple[CodeType, int]:
    """With how many of `values`, `previous` and `scan` it takes. Defaults are smaller and quicker than a closure."""
    used = 3 if "scan." in code else 2 if "previous[" in code else 1
    names = (*("values", "previous", "scan")[:used], *(f"a{place}" for place in range(arguments)))
    return eval(f"lambda {', '.join(names)}: {code}", HELPERS).__code__, used


def tag_expression(slot: int, tag: Tag) -> Expression:
    slots = (slot,)
    return Expression(tag.name, tag.kind, tag.unit, tag.labels, slots, (), "values[a0]", slots, needs=slots)


def literal_expression(value: Value) -> Expression:
    return Expression(str(value), kind_of(value), "", (), (), (), "a0", (value,))
