"""The least heating and cooling that a set of streams needs, by the problem table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from ..errors import InputError

Curve = list[tuple[float, float]]  # °C and kW, from the hottest point down


class Stream(NamedTuple):
    """Equal temperatures mean a change of phase."""

    name: str
    kind: Literal["hot", "cold"]
    supply: float  # °C
    target: float  # °C
    duty: float  # kW

    def check(self) -> None:
        if self.kind not in ("hot", "cold"):
            raise InputError("its kind must be hot or cold")
        if not -273.15 < self.supply < 1e4 or not -273.15 < self.target < 1e4:
            raise InputError("its temperatures must lie between absolute zero and 10,000 °C")
        if self.supply != self.target and (self.supply > self.target) != (self.kind == "hot"):
            change = "warm" if self.kind == "hot" else "cool"
            raise InputError(f"a {self.kind} stream cannot {change}, from {self.supply:g} to {self.target:g} °C")
        if not 0 <= self.duty <= 1e12:
            raise InputError("its heat must be from 0 to 1e12 kW; its kind gives the direction")


class Targets(NamedTuple):
    hot_utility: float  # kW
    cold_utility: float  # kW
    recovered: float  # kW
    pinches: list[float]  # shifted °C, hottest first
    cascade: Curve  # the heat that flows down past each shifted temperature: the grand composite curve


def surplus(streams: Iterable[Stream], approach: float = 0.0) -> Curve:
    """What the hot streams give, less what the cold ones take, above each shifted temperature."""
    slopes: dict[float, float] = defaultdict(float)  # the change in kW/K on passing down through a temperature
    latent: dict[float, float] = defaultdict(float)
    for stream in streams:
        if not stream.duty:
            continue
        sign = 1 if stream.kind == "hot" else -1
        # Rounded, so that two streams that are just the approach apart meet, whatever binary fractions say.
        low, high = sorted(round(end - sign * approach / 2, 6) for end in (stream.supply, stream.target))
        if low == high:
            latent[high] += sign * stream.duty
        else:
            slopes[high] += sign * stream.duty / (high - low)
            slopes[low] -= sign * stream.duty / (high - low)
    curve: Curve = []
    heat = slope = 0.0
    for temperature in sorted(slopes.keys() | latent.keys(), reverse=True):
        heat += slope * (curve[-1][0] - temperature) if curve else 0.0
        curve.append((temperature, heat))
        if temperature in latent:
            heat += latent[temperature]
            curve.append((temperature, heat))
        slope += slopes.get(temperature, 0.0)
    return curve


def targets(streams: Sequence[Stream], approach: float) -> Targets:
    """`approach` is the least difference in K across any exchanger."""
    curve = surplus(streams, approach)
    if not curve:
        return Targets(0.0, 0.0, 0.0, [], [])
    offered, needed = (sum(stream.duty for stream in streams if stream.kind == kind) for kind in ("hot", "cold"))
    rounding = 1e-9 * (offered + needed)

    def settled(heat: float) -> float:
        return heat if heat > rounding else 0.0

    hot = settled(-min(heat for _, heat in curve))
    cold = settled(hot + offered - needed)
    cascade = [(temperature, settled(heat + hot)) for temperature, heat in curve]
    # Where one utility is not needed, the cascade ends in zero, but nothing is pinched there.
    ends = () if hot and cold else (curve[0][0], curve[-1][0])
    pinches = dict.fromkeys(temperature for temperature, heat in cascade if not heat and temperature not in ends)
    return Targets(hot, cold, settled(needed - hot), list(pinches), cascade)
