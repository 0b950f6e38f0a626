"""Blocks that shape a number, with no memory."""

from itertools import pairwise
from statistics import fmean, median
from typing import Any, Literal

from ...core.errors import InputError
from ...core.physics.curves import interpolate
from ...core.units import Limits
from .. import Block, Input, Output, Parameter
from ..adjustable import AdjustableNumber, current
from ..reasons import Because


class Curve(Block):
    """Straight lines between points, level beyond both ends. A tag in the place of a number lets someone move it."""

    type_name = "curve"

    input: float = Input("Where to read the curve")
    out: float | None = Output("The curve there")
    points: list[tuple[AdjustableNumber, AdjustableNumber]] = Parameter(
        "Pairs of [input, output], inputs rising", min_length=2
    )

    def prepare(self) -> None:
        self._fixed = all(isinstance(number, float) for point in self.points for number in point)
        self._columns: list[Any] = list(zip(*self.points, strict=True))
        for earlier, later in pairwise(each for each in self._columns[0] if isinstance(each, float)):
            if later <= earlier:
                raise InputError(f"the inputs of the points must rise, but {later:g} follows {earlier:g}")

    def step(self, dt: float) -> None:
        if self._fixed:
            self.out = interpolate(self.input, self._columns[0], self._columns[1])
            return
        points: list[Any] = [(current(where), current(what)) for where, what in self.points]
        if any(None in point for point in points):
            self.out = None
        else:  # someone may have moved one point past another
            self.out = interpolate(self.input, *zip(*sorted(points), strict=True))


class Select(Block):
    """The lowest, highest, middle or mean of several signals."""

    type_name = "select"

    inputs: list[float | None] = Input("The signals", unit="[signal]", answers={"reset_feedback": "out"})
    out: float | None = Output("The one chosen", unit="[signal]")
    choose: Literal["lowest", "highest", "median", "mean"] = Parameter("Which to pass on")
    needs: int | None = Parameter("How many inputs must be good; all, unless given", default=None, ge=1)

    def prepare(self) -> None:
        self._pick = {"lowest": min, "highest": max, "median": median, "mean": fmean}[self.choose]
        if self.inputs and (self.needs or 0) > len(self.inputs):
            raise InputError(f"needs {self.needs} good inputs, but has only {len(self.inputs)}")

    def step(self, dt: float) -> None:
        good: list[Any] = self.inputs
        if None in good:
            good = [value for value in good if value is not None]
        enough = good and len(good) >= (self.needs or len(self.inputs))
        self.out = self._pick(good) if enough else None

    def explain(self, port: str, key: str | None = None) -> Because | None:
        places = [place for place, value in enumerate(self.inputs) if value == self.out]
        if self.out is None:
            return Because("too few of its inputs are good", *(("inputs", place) for place in places))
        if places and self.choose != "mean":
            return Because(f"input {places[0] + 1} is the {self.choose}", ("inputs", places[0]))
        good = [("inputs", place) for place, value in enumerate(self.inputs) if value is not None]
        return Because(f"it is the {self.choose} of {len(good)} inputs", *good)


class Ratio(Block):
    """Keeps one flow in proportion to another: input × ratio + bias."""

    type_name = "ratio"

    input: float = Input("The leading flow")
    ratio: float = Input("Output for each unit of input")
    bias: float = Input("Added to the product", unit="[out]", default=0.0)
    out: float = Output("The following flow's setpoint", unit="[out]")
    ratio_limits: Limits | None = Parameter("The ratio is kept within these", default=None)

    def step(self, dt: float) -> None:
        ratio = self.ratio
        if self.ratio_limits:
            ratio = min(max(ratio, self.ratio_limits[0]), self.ratio_limits[1])
        self.out = self.input * ratio + self.bias


class SplitRange(Block):
    """One demand shared between two final elements. Write a span backwards for one that closes as it rises."""

    type_name = "split-range"

    input: float = Input("The demand")
    first: float = Output("The first element", unit="%")
    second: float = Output("The second element", unit="%")
    first_span: tuple[float, float] = Parameter("Demands at which it is 0 and 100 %", default=(0.0, 50.0))
    second_span: tuple[float, float] = Parameter("Demands at which it is 0 and 100 %", default=(50.0, 100.0))

    def prepare(self) -> None:
        if any(shut == wide for shut, wide in (self.first_span, self.second_span)):
            raise InputError("the two ends of a span must differ")

    def step(self, dt: float) -> None:
        self.first = self._opening(*self.first_span)
        self.second = self._opening(*self.second_span)

    def _opening(self, shut: float, wide: float) -> float:
        return 100 * min(max((self.input - shut) / (wide - shut), 0.0), 1.0)
