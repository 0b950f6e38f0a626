"""What a pipe's wall, by giving a little, does to the water in it."""

import math

from .water import COMPRESSIBILITY, density, expansivity, sound_speed

#: Young's modulus in GPa. Those of plastics are for sound, and vary by a third with make and temperature.
MODULUS = {
    "steel": 207.0, "ductile-iron": 170.0, "cast-iron": 110.0, "copper": 120.0,
    "asbestos-cement": 24.0, "pvc": 3.3, "polyethylene": 1.2,
}  # fmt: skip
_STEEL_EXPANSIVITY = 2 * 12e-6  # per K, in cross-section; the ground holds its length


def _give(material: str, bore: float, wall: float) -> float:
    """The share by which the cross-section grows for each kPa."""
    return bore / wall / (MODULUS[material] * 1e6)


def sound_speed_in_pipe(material: str, bore: float, wall: float, temperature: float) -> float:
    """m/s, by Korteweg's equation. `bore` and `wall` are in the same unit."""
    free = sound_speed(temperature)
    return free / math.sqrt(1 + density(temperature) * free**2 / 1000 * _give(material, bore, wall))


def shut_in_compliance(bore: float, wall: float) -> float:
    """The share of a full steel pipe's water that must leave for its pressure to fall by 1 kPa."""
    return COMPRESSIBILITY + _give("steel", bore, wall)


def shut_in_pressure_per_kelvin(bore: float, wall: float, temperature: float) -> float:
    """kPa by which a full, shut steel pipe's pressure follows its temperature."""
    return (expansivity(temperature) - _STEEL_EXPANSIVITY) / shut_in_compliance(bore, wall)
