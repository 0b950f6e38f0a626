"""Between an object's present value and its tag's."""

import contextlib
import math
import struct
from collections.abc import Callable

from bacpypes3.basetypes import EngineeringUnits
from bacpypes3.primitivedata import TagNumber

from ...core.conversion import converter, convertible
from ...core.errors import InputError, Refused, quoted
from ...core.tags import RELINQUISH, Tag, Value
from . import codec
from .settings import Form

_UNITS = """
    degrees-celsius degC, degrees-fahrenheit degF, degrees-kelvin K, delta-degrees-kelvin K,
    delta-degrees-fahrenheit degF, percent %, percent-relative-humidity %, parts-per-million ppm, hertz Hz,
    revolutions-per-minute rpm, pascals Pa, hectopascals hPa, kilopascals kPa, millibars mbar, bars bar,
    pounds-force-per-square-inch psi, inches-of-water inH2O, millimeters-of-water mmH2O, watts W, kilowatts kW,
    megawatts MW, btus-per-hour Btu/h, kilo-btus-per-hour kBtu/h, joules J, kilojoules kJ, megajoules MJ, watt-hours Wh,
    kilowatt-hours kWh, megawatt-hours MWh, btus Btu, kilo-btus kBtu, mega-btus MMBtu, therms therm, cubic-meters m3,
    liters l, cubic-feet ft3, us-gallons USgal, cubic-meters-per-hour m3/h, cubic-meters-per-minute m3/min,
    cubic-meters-per-second m3/s, liters-per-hour l/h, liters-per-minute l/min, liters-per-second l/s,
    cubic-feet-per-minute ft3/min, cubic-feet-per-hour ft3/h, us-gallons-per-minute USgal/min, kilograms kg,
    pounds-mass lb, kilograms-per-hour kg/h, kilograms-per-minute kg/min, kilograms-per-second kg/s,
    pounds-mass-per-hour lb/h, meters m, millimeters mm, feet ft, inches in, meters-per-second m/s,
    feet-per-minute ft/min, volts V, millivolts mV, kilovolts kV, amperes A, milliamperes mA, milliseconds ms,
    seconds s, minutes min, hours h, days d
"""
UNITS: dict[int, str] = {int(EngineeringUnits(name)): unit for name, unit in map(str.split, _UNITS.split(","))}
_DIFFERENCES = {int(EngineeringUnits(f"delta-degrees-{name}")) for name in ("kelvin", "fahrenheit")}
Conversion = Callable[[float], float]


def conversions(code: int | None, stated: str | None, tag: Tag) -> tuple[Conversion, Conversion]:
    """To the tag's unit and back. A value is taken as it is unless both units are known; a tag in K is a difference."""
    unit = UNITS.get(-1 if code is None else code, "") if stated is None else stated
    if not (convertible(unit) and convertible(tag.unit)):
        return float, float
    difference = tag.unit == "K" or (stated is None and code in _DIFFERENCES)
    try:
        return converter(unit, tag.unit, difference), converter(tag.unit, unit, difference)
    except InputError:
        raise InputError(
            f"the object is in {unit}, and the tag in {tag.unit}; if it is the right one, give its `unit`"
        ) from None


def decode(form: Form, raw: object, tag: Tag, convert: Conversion = float) -> Value:
    if not isinstance(raw, int | float) or not math.isfinite(raw):
        raise InputError(f"its value is {quoted(raw)}, which is no number")
    if form == "binary":
        if raw not in (0, 1):
            raise InputError(f"its value is {raw}, which is neither inactive nor active")
        return bool(raw)
    if form != "state":
        return convert(raw)
    if raw % 1 or not 1 <= raw <= (len(tag.labels) or raw):
        raise InputError(f"it is in state {raw}" + f", and the tag has {len(tag.labels)} labels" * bool(tag.labels))
    return tag.labels[int(raw) - 1] if tag.labels else float(raw)


def encode(form: Form, value: Value, tag: Tag, convert: Conversion = float) -> bytes:
    if value == RELINQUISH:
        return codec.NULL
    number = tag.labels.index(value) + 1 if isinstance(value, str) else convert(value)
    with contextlib.suppress(OverflowError):
        match form:
            case "real":
                return codec.application(TagNumber.real, struct.pack(">f", number))
            case "double":
                return codec.application(TagNumber.double, struct.pack(">d", number))
            case "binary":
                return codec.application(TagNumber.enumerated, int(number))
            case "integer":
                return codec.application(TagNumber.integer, round(number).to_bytes(4, signed=True))
            case "unsigned" if 0 <= round(number) < 2**32:
                return codec.application(TagNumber.unsigned, round(number))
            case "state" if 1 <= number < 2**32 and number == int(number):
                return codec.application(TagNumber.unsigned, int(number))
    raise Refused(f"{number:g} does not fit the object")
