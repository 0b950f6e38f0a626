"""Converting a value whose source states its own unit, as a meter does, to the unit of its tag."""

import re
from collections.abc import Callable
from fractions import Fraction

from .errors import InputError
from .units import standard_unit

Dimension = tuple[int, ...]
Measure = tuple[Fraction, Dimension]  # its size in SI units, and the powers of m, kg, s, K and A

_ENERGY, _POWER, _PRESSURE = (2, 1, -2, 0, 0), (2, 1, -3, 0, 0), (-1, 1, -2, 0, 0)
_VOLUME, _MASS, _TIME = (3, 0, 0, 0, 0), (0, 1, 0, 0, 0), (0, 0, 1, 0, 0)
_PREFIXES = {"m": "1e-3", "": "1", "h": "1e2", "k": "1e3", "M": "1e6", "G": "1e9", "T": "1e12"}
_PREFIXED: dict[Dimension, dict[str, str]] = {
    _ENERGY: {"J": "1", "Wh": "3600", "cal": "4.1868", "Btu": "1055.05585262"},
    _POWER: {"W": "1"},
    _PRESSURE: {"Pa": "1", "bar": "1e5"},
    _VOLUME: {"l": "1e-3", "L": "1e-3"},
    _MASS: {"g": "1e-3"},
    (1, 0, 0, 0, 0): {"m": "1"},
    (2, 1, -3, 0, -1): {"V": "1"},
    (0, 0, 0, 0, 1): {"A": "1"},
}
_PLAIN: dict[Dimension, dict[str, str]] = {
    _ENERGY: {"MMBtu": "1055055852.62", "therm": "105505585.262"},
    _PRESSURE: {"psi": "6894.757293168", "inH2O": "249.08891", "mmH2O": "9.80665"},
    _VOLUME: {"m3": "1", "dm3": "1e-3", "ft3": "0.028316846592", "USgal": "0.003785411784"},
    _MASS: {"t": "1e3", "lb": "0.45359237"},
    (1, 0, 0, 0, 0): {"ft": "0.3048", "in": "0.0254"},
    _TIME: {"ms": "1e-3", "s": "1", "min": "60", "h": "3600", "d": "86400"},
    (0, 0, 0, 1, 0): {"K": "1", "degC": "1", "degF": "5/9"},
}
_MEASURES: dict[str, Measure] = {
    prefix + name: (Fraction(size) * Fraction(factor), dimension)
    for dimension, units in _PREFIXED.items()
    for name, size in units.items()
    for prefix, factor in _PREFIXES.items()
    if prefix + name != "MBtu"  # a thousand to some, and a million to others
} | {name: (Fraction(size), dimension) for dimension, units in _PLAIN.items() for name, size in units.items()}
_ZEROS = {"K": Fraction(0), "degC": Fraction("273.15"), "degF": Fraction("459.67") * 5 / 9}  # K


def _measure(unit: str) -> Measure | None:
    """Of a unit such as `kWh`, or a quotient of two such as `l/min`."""
    parts = [_MEASURES.get(part) for part in re.split(r" */ *", unit)]
    match parts:
        case [(size, dimension)]:
            return size, dimension
        case [(size, dimension), (divisor, other)]:
            return size / divisor, tuple(mine - theirs for mine, theirs in zip(dimension, other, strict=True))
    return None


def convertible(unit: str) -> bool:
    return _measure(standard_unit(unit)) is not None


def converter(source: str, target: str, difference: bool = False) -> Callable[[float | Fraction], float]:
    """From one unit to another, rounded only once. A `difference` of temperatures has no offset."""
    source, target = standard_unit(source), standard_unit(target)
    if source == target:
        return float
    given, wanted = _measure(source), _measure(target)
    if not (given and wanted and given[1] == wanted[1]):
        strange = [unit for unit, measure in ((source, given), (target, wanted)) if unit and not measure]
        why = f"{strange[0]} is not a known unit" if strange else "they measure different things"
        raise InputError(f"cannot convert {source or 'a plain number'} to {target or 'a plain number'}: {why}")
    factor, offset = given[0] / wanted[0], Fraction(0)
    if source in _ZEROS and target in _ZEROS and not difference:
        offset = (_ZEROS[source] - _ZEROS[target]) / wanted[0]
    return lambda value: float(Fraction(value) * factor + offset)
