"""What a meter's records can measure, by the names that a plant file uses."""

from typing import NamedTuple

from ...core.tags import Kind

# Added to a code that follows one of the two extension bytes, as in pyMeterBus's table.
AFTER_FD, AFTER_FB = 0x100, 0x200


class Quantity(NamedTuple):
    unit: str  # of a tag that gives none
    usual_unit: str  # in a listing
    codes: tuple[int, ...]  # of the value information field; those in `unit` first, and the finest of them first
    kind: Kind | None = "number"


def _span(*ends: int) -> tuple[int, ...]:
    return tuple(code for first, last in zip(ends[::2], ends[1::2], strict=True) for code in range(first, last + 1))


QUANTITIES = {
    "energy": Quantity("Wh", "kWh", _span(0x00, 0x0F, 0x200, 0x201, 0x208, 0x209, 0x20C, 0x20F)),
    "volume": Quantity("m3", "m3", _span(0x10, 0x17, 0x210, 0x211, 0x221, 0x223)),
    "mass": Quantity("kg", "kg", _span(0x18, 0x1F, 0x218, 0x219)),
    "power": Quantity("W", "kW", _span(0x28, 0x37, 0x228, 0x229, 0x230, 0x231)),
    "volume-flow": Quantity("m3/h", "m3/h", _span(0x38, 0x4F, 0x224, 0x226)),
    "mass-flow": Quantity("kg/h", "kg/h", _span(0x50, 0x57)),
    "flow-temperature": Quantity("degC", "degC", _span(0x58, 0x5B, 0x258, 0x25B)),
    "return-temperature": Quantity("degC", "degC", _span(0x5C, 0x5F, 0x25C, 0x25F)),
    "temperature-difference": Quantity("K", "K", _span(0x60, 0x63, 0x260, 0x263)),
    "external-temperature": Quantity("degC", "degC", _span(0x64, 0x67, 0x264, 0x267)),
    "pressure": Quantity("bar", "bar", _span(0x68, 0x6B)),
    "humidity": Quantity("%", "%", _span(0x21A, 0x21B)),
    "voltage": Quantity("V", "V", _span(0x140, 0x14F)),
    "current": Quantity("A", "A", _span(0x150, 0x15F)),
    "on-time": Quantity("s", "h", _span(0x20, 0x23)),
    "operating-time": Quantity("s", "h", _span(0x24, 0x27)),
    "battery-life": Quantity("d", "d", (0x174,)),
    "heat-cost-units": Quantity("", "", (0x6E,)),
    "error-flags": Quantity("", "", (0x117,)),
    "digital-input": Quantity("", "", (0x11B,), None),
    "digital-output": Quantity("", "", (0x11A,), None),
    "fabrication-number": Quantity("", "", (0x78,), None),
    "date": Quantity("", "", (0x6C,), "label"),
    "date-time": Quantity("", "", (0x6D,), "label"),
    # These two are in the header of every reply.
    "serial-number": Quantity("", "", (), "label"),
    "status": Quantity("", "", ()),
}
QUANTITY_OF = {code: name for name, quantity in QUANTITIES.items() for code in quantity.codes}
