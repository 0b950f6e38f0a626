"""A ventilated wall in the steady state, for each metre of its width."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from ....core.settings import Settings
from ...support.reports import Report
from .study import Impossible, Result, Study, figure

AirTemperature = Annotated[float, Field(ge=-70, le=70)]
Sun = Annotated[float, Field(ge=0, le=1400)]
_KELVIN, _GRAVITY, _STEFAN_BOLTZMANN = 273.15, 9.81, 5.670374e-8
_AIR_HEAT, _AIR_DENSITY_TIMES_KELVIN = 1005.0, 353.0  # J/(kg·K), and kg·K/m³
_CELLS = 30  # up the channel
_FASTEST_FILM = 5.0  # m/s up to which h = 4 + 4 v holds


class Facade(Settings):
    outdoor: AirTemperature
    """In °C."""
    room: AirTemperature
    """In °C."""
    skin_sun: Sun = 0.0
    """S₁, the sun absorbed by the outer skin, W/m². Nearly all of it, if the skin is opaque."""
    wall_sun: Sun = 0.0
    """S₂, the sun absorbed by the wall, W/m². Nearly all of it, behind glass."""
    blind_sun: Sun | None = None
    """The sun absorbed by a blind in the middle of the channel, W/m². Unless given, there is no blind."""
    wind: float = Field(default=0.0, ge=0, le=60)
    """In m/s."""
    wind_coefficient: float = Field(default=0.5, ge=-3, le=3)
    """Δn, the wind's pressure coefficient at the lower opening less that at the upper."""
    height: float = Field(ge=0.1, le=200)
    """Of the channel, m."""
    depth: float = Field(ge=0.002, le=3)
    """Of the channel, from the skin to the wall, m."""
    transmittance: float = Field(gt=0, le=20)
    """U, from the wall's outer face to the room, W/(m²·K)."""
    outer_film: float = Field(default=20.0, ge=1, le=200)
    """From the skin to the outdoor air, W/(m²·K)."""
    emissivity: float = Field(default=0.82, ge=0, le=1)
    """Effective, between two faces across the channel."""
    openings: float = Field(default=2.5, ge=0.1, le=1e6)
    """ξ, the loss coefficient of both openings together."""
    friction: float = Field(default=0.04, ge=0, le=10)
    """f, the channel's friction factor."""


@dataclass(frozen=True)
class Profiles:
    """In °C, at each height in m."""

    height: list[float]
    skin: list[float]
    air: list[float]
    wall: list[float]
    blind: list[float] | None


@dataclass(frozen=True, kw_only=True)
class Ventilation(Result):
    wind_pressure: float = figure("wind pressure", "Pa", "Δn ρ_e w² / 2")
    stack_pressure: float = figure("stack pressure", "Pa", "g H (ρ_e − ρ), with ρ = 353 / T at the air's mean")
    air_speed: float = figure("air speed v, upwards", "m/s", "(ξ + f H / 2d) ρ v² / 2 = wind + stack")
    film: float = figure("film coefficient h", "W/(m²·K)", "4 + 4 v")
    air_out: float = figure("air leaves at", "°C", "c ρ v d · dT_a/dx = h (T₁ + T₂ − 2 T_a)")
    air_gain: float = figure("heat carried off by the air", "W/m²", "c ρ v d (T_out − T_e) / H")
    outdoor_loss: float = figure("heat from the skin to outdoors", "W/m²", "h_out (T₁ − T_e), over the height")
    room_gain: float = figure("heat to the room", "W/m²", "U (T₂ − T_room), over the height")
    sealed_gain: float = figure("the same with the channel sealed", "W/m²", "with v = 0")
    profiles: Profiles


class _Channel(NamedTuple):
    """Temperatures in K, in the air's direction."""

    faces: np.ndarray  # a row for each cell: the skin, any blind, and the wall
    air: np.ndarray  # each cell's mean
    air_out: float
    density: float


def _film(speed: float) -> float:
    return 4 + 4 * abs(speed)


def _channel(case: Facade, speed: float) -> _Channel:
    """Radiation is made linear about the last pass's temperatures, so that each cell has an exact solution."""
    outdoor, film = case.outdoor + _KELVIN, _film(speed)
    suns = np.array([case.skin_sun, *([] if case.blind_sun is None else [case.blind_sun]), case.wall_sun])
    count = len(suns)
    to_air, outwards = np.full(count, 2 * film), np.zeros(count)  # a blind has air on both sides
    to_air[[0, -1]], outwards[[0, -1]] = film, (case.outer_film, case.transmittance)
    sources = suns + outwards * np.linspace(outdoor, case.room + _KELVIN, count)
    sides = np.broadcast_to(np.column_stack([sources, to_air]), (_CELLS, count, 2))
    faces, air = np.full((_CELLS, count), outdoor), np.full(_CELLS, outdoor)
    for _ in range(200):
        balance = np.tile(np.diag(to_air + outwards), (_CELLS, 1, 1))
        for gap in range(count - 1):
            near, far = faces[:, gap], faces[:, gap + 1]
            radiation = case.emissivity * _STEFAN_BOLTZMANN * (near**2 + far**2) * (near + far)
            balance[:, gap : gap + 2, gap : gap + 2] += radiation[:, None, None] * np.array([[1, -1], [-1, 1]])
        # A face is at `alone + follows × air`, so the air draws towards `still`.
        alone, follows = np.linalg.solve(balance, sides).transpose(2, 0, 1)
        conductance = (1 - follows) @ to_air
        density = _AIR_DENSITY_TIMES_KELVIN / float(air.mean())
        capacity = max(_AIR_HEAT * density * abs(speed) * case.depth, 1e-12)
        entering, means = outdoor, []
        transfer_units = conductance * case.height / _CELLS / capacity
        for still, units in zip((alone @ to_air / conductance).tolist(), transfer_units.tolist(), strict=True):
            rise = (still - entering) * -math.expm1(-units)
            means.append(still - rise / units)
            entering += rise
        air, before = np.array(means), faces
        faces = alone + follows * air[:, None]
        if np.abs(faces - before).max() < 1e-7:
            return _Channel(faces, air, entering, density)
        faces = (faces + before) / 2 if np.abs(faces - before).max() > 5 else faces  # a hot face would overshoot
    raise Impossible("the temperatures do not settle; check the sun and the transmittance")


def _pressures(case: Facade, speed: float) -> tuple[float, float, float]:
    """In Pa: the wind's, the stack's, and what is lost at this speed."""
    density, outdoor = _channel(case, speed).density, _AIR_DENSITY_TIMES_KELVIN / (case.outdoor + _KELVIN)
    gap = case.depth if case.blind_sun is None else case.depth / 2
    loss = (case.openings + case.friction * case.height / (2 * gap)) * density * speed * abs(speed) / 2
    return case.wind_coefficient * outdoor * case.wind**2 / 2, _GRAVITY * case.height * (outdoor - density), loss


def _steady_speeds(case: Facade) -> list[float]:
    """Each speed to which the flow would return if disturbed. Where wind opposes the stack, there may be two."""

    def speeds_up(speed: float) -> bool:
        wind, stack, loss = _pressures(case, speed)
        return wind + stack > loss

    upwards, found = [0.002 * 1.5**step for step in range(33)], []
    tried = [(speed, speeds_up(speed)) for speed in (*(-speed for speed in reversed(upwards)), *upwards)]
    for (low, rises), (high, still_rises) in pairwise(tried):
        if rises and not still_rises:
            while high - low > 1e-7:
                middle = (low + high) / 2
                low, high = (middle, high) if speeds_up(middle) else (low, middle)
            found.append(round((low + high) / 2, 6) + 0.0)
    return found


def facade(case: Facade) -> Ventilation:
    *others, speed = sorted(_steady_speeds(case), key=abs)
    channel, (wind, stack, _) = _channel(case, speed), _pressures(case, speed)
    warnings = [f"The wind opposes the stack, and the flow could also settle at {other:.3g} m/s." for other in others]
    if speed < 0:
        warnings.append("The air flows downwards: it enters at the top and leaves at the foot.")
    if abs(speed) > _FASTEST_FILM:
        warnings.append(f"The air speed is outside the film coefficient's range, which ends at {_FASTEST_FILM:g} m/s.")
    upwards = slice(None, None, -1 if speed < 0 else 1)
    skin, *blind, wall = (channel.faces[upwards] - _KELVIN).T.tolist()
    heights = [(cell + 0.5) * case.height / _CELLS for cell in range(_CELLS)]
    air_out = channel.air_out - _KELVIN

    def room_gain(channel: _Channel) -> float:
        return case.transmittance * (float(channel.faces[:, -1].mean()) - _KELVIN - case.room)

    return Ventilation(
        wind_pressure=wind,
        stack_pressure=stack,
        air_speed=speed,
        film=_film(speed),
        air_out=air_out,
        air_gain=_AIR_HEAT * channel.density * abs(speed) * case.depth * (air_out - case.outdoor) / case.height,
        outdoor_loss=case.outer_film * (sum(skin) / _CELLS - case.outdoor),
        room_gain=room_gain(channel),
        sealed_gain=room_gain(_channel(case, 0.0)),
        profiles=Profiles(heights, skin, (channel.air[upwards] - _KELVIN).tolist(), wall, blind[0] if blind else None),
        warnings=warnings,
    )


def draw(case: Facade, answer: Ventilation, report: Report) -> None:
    profiles = {name: getattr(answer.profiles, name) for name in ("skin", "air", "wall", "blind")}
    lines = [{"name": name, "x": profile, "y": answer.profiles.height} for name, profile in profiles.items() if profile]
    report.heading("Temperatures up the wall")
    report.plot(lines, "°C", "height, m", height=450)


STUDY = Study(
    "Ventilated façade: air flow and heat gain",
    "The steady heat balances of the skin, the wall and the air are marched along the channel, at the speed that wind "
    "and stack drive. The air enters at the outdoor temperature. The film coefficient holds up to 5 m/s.",
    Facade(outdoor=30, room=24, skin_sun=420, height=3, depth=0.05, transmittance=0.4),
    lambda case, _: facade(case),
    draw,
)
