"""What a block answers when it is asked why an output is as it is."""

from dataclasses import dataclass

from ..core.settings import Formula
from ..core.tags import Value


@dataclass(frozen=True)
class Earlier:
    """A cause that has done its work. What it reads now may no longer be what decided."""

    cause: "str | Formula"


#: An input, output or parameter by name; one entry of a list or dict port; or a formula among the parameters.
Cause = str | tuple[str, int | str] | Formula | Earlier


class Because:
    """A few words, and the causes to follow further: only those that decide the value now, the weightiest first.

    `announced` is how the block's line in the journal began, if it wrote one; the answer then gives its time.
    """

    def __init__(self, text: str, *causes: Cause, announced: str = "") -> None:
        self.text, self.causes, self.announced = text, causes, announced


def said(value: Value | None) -> str:
    if value is None:
        return "bad"
    if isinstance(value, bool | str):
        return value if isinstance(value, str) else str(value).lower()
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e12 else f"{value:.4g}"


def lasting(seconds: float) -> str:
    """Roughly, for a person."""
    for size, unit in ((86400, "d"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{round(seconds, 1 if seconds < 10 else 0):g} s"
