"""A plant's heat-recovery target, from its live streams."""

from typing import Literal, Self

from pydantic import model_validator

from ....core.errors import InputError
from ....core.physics.pinch import Stream, targets
from ....core.settings import Quantity, Settings
from ... import Block, Input, Output, Parameter


class Temperature(Quantity):
    unit = "degC"


class Heat(Quantity):
    unit = "kW"


class CapacityFlow(Quantity):
    unit = "kW/K"


class LiveStream(Settings):
    kind: Literal["hot", "cold"]
    """A hot stream gives heat, and a cold one takes it."""
    supply: Temperature
    """Where it starts, in °C."""
    target: Temperature
    """Where it must end, in °C."""
    cp: CapacityFlow | None = None
    """Its flow times its specific heat, in kW/K."""
    duty: Heat | None = None
    """Instead of `cp`, its heat in kW. A change of phase needs this."""

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if (self.cp is None) == (self.duty is None):
            raise InputError("give either `cp` or `duty`")
        if self.cp and self.supply == self.target:
            raise InputError("equal temperatures mean a change of phase, which needs a `duty`")
        return self

    def now(self, name: str, tolerance: float) -> Stream | None:
        """None if a value is bad, or cannot be true."""
        amount = next(given for given in (self.cp, self.duty) if given).read()
        if amount == 0:  # a stream that stands still may be at any temperature
            return Stream(name, self.kind, 0.0, 0.0, 0.0)
        supply, target = self.supply.read(), self.target.read()
        if None in (amount, supply, target) or amount < 0:
            return None
        span = supply - target if self.kind == "hot" else target - supply
        if span < -tolerance:
            return None
        return Stream(
            name, self.kind, supply, target if span > 0 else supply, amount * max(span, 0) if self.cp else amount
        )


class PinchTarget(Block):
    """The least heating and cooling that these streams need, and how far the plant runs above that.

    The outputs are bad while a flowing stream has a bad value, a negative flow, or temperatures that run the wrong way.
    """

    type_name = "pinch-target"

    heating: float | None = Input("The heating that the plant really uses", unit="kW", default=None)
    hot_utility: float | None = Output("The least heating", unit="kW")
    cold_utility: float | None = Output("The least cooling", unit="kW")
    recovered: float | None = Output("The most heat that can be recovered", unit="kW")
    pinch: float | None = Output("The shifted pinch temperature; bad where there is no pinch", unit="degC")
    excess: float | None = Output("`heating` less the least heating", unit="kW")
    streams: dict[str, LiveStream] = Parameter("The streams, by name", min_length=1, max_length=200)
    approach: float = Parameter("The least difference across an exchanger", default=10.0, unit="K", ge=0, le=1000)
    tolerance: float = Parameter("A stream reversed by no more than this is level", default=1.0, unit="K", ge=0)

    def step(self, dt: float) -> None:
        streams = [now for name, stream in self.streams.items() if (now := stream.now(name, self.tolerance))]
        if len(streams) < len(self.streams):
            self.hot_utility = self.cold_utility = self.recovered = self.pinch = self.excess = None
            return
        self.hot_utility, self.cold_utility, self.recovered, pinches, _ = targets(streams, self.approach)
        self.pinch = pinches[0] if pinches else None
        self.excess = None if self.heating is None else self.heating - self.hot_utility
