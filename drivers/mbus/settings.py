"""How a plant file addresses a meter and its values."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from ...core.conversion import converter
from ...core.errors import InputError, quoted, unknown
from ...core.settings import Settings
from ...core.tags import Kind, Tag
from ...core.units import Duration, Period
from ..driver import Address
from .quantities import QUANTITIES

LAST_PRIMARY, SELECTED, ANY_METER = 250, 253, 254
Function = Literal["present", "maximum", "minimum", "error"]


def _secondary(text: str) -> str:
    digits = text.upper().replace(" ", "")
    if digits.isdigit():  # YAML has dropped its leading zeros
        digits = digits.zfill(8 if len(digits) <= 8 else 16)
    if not re.fullmatch(r"[0-9A-F]{8}([0-9A-F]{8})?", digits):
        raise InputError(f"{quoted(text)} is not a secondary address: give the 8 digits of the serial number")
    return digits.ljust(16, "F")


class MbusDevice(Settings):
    address: int | None = None
    """The primary address, 0 to 250. The only meter of a line also answers to 254."""
    secondary: Annotated[str, AfterValidator(_secondary)] | None = None
    """In place of `address`: the serial number's 8 digits, or all 16 as `browse-mbus` prints them. F matches any."""
    poll: Period = 900.0
    """How often it is read. A meter on a battery may allow only a few readings an hour."""
    timeout: Period = 1.5
    """How long the line may stay silent before or within a reply."""
    quiet: Duration | None = None
    """The silence awaited after a missed or garbled reply, in which a late one is dropped. By default `timeout`."""
    frames: int = Field(16, ge=1, le=250)
    """The most frames that are fetched in one reading."""
    application_reset: int | None = Field(None, ge=0, le=255)
    """If given, each reading starts with an application reset that has this subcode, which picks the meter's data."""

    @field_validator("address")
    @classmethod
    def _primary(cls, address: int | None) -> int | None:
        if address is not None and not 0 <= address <= LAST_PRIMARY and address != ANY_METER:
            raise InputError("must be 0 to 250, or 254; a serial number goes under `secondary`")
        return address

    @model_validator(mode="after")
    def _one_address(self) -> Self:
        if (self.address is None) == (self.secondary is None):
            raise InputError("needs either `address` or `secondary`")
        return self

    def matches(self, identity: str) -> bool:
        """Whether the meter with these 16 digits answers to `secondary`."""
        return selects(self.secondary or "", identity)


def selects(mask: str, identity: str) -> bool:
    """In the serial number each F is a wildcard. The maker, version and medium are wildcards only as a whole."""
    parts = [*(slice(place, place + 1) for place in range(8)), slice(8, 12), slice(12, 14), slice(14, 16)]
    return all(mask[part] == identity[part] or set(mask[part]) == {"F"} for part in parts)


class MbusTcpDevice(MbusDevice):
    host: str = Field(max_length=253, pattern=r"^[A-Za-z0-9_.:%-]+$")
    """The name or IP address of a gateway that passes the line's bytes unchanged."""
    port: int = Field(10001, ge=1, le=65535)
    """Its TCP port."""


class MbusSerialDevice(MbusDevice):
    port: str = Field(pattern=r"^[^\x00]+$")
    """The serial port of the level converter, such as `/dev/ttyUSB0` or `COM3`."""
    baud: int = Field(2400, ge=300, le=115_200)
    """Bits a second."""
    parity: Literal["none", "even", "odd"] = "even"
    """The parity bit, which on M-Bus is even."""


class MbusPoint(Address):
    quantity: str | None = Field(None, json_schema_extra={"enum": [*QUANTITIES, None]})
    """What is measured, such as `energy` or `flow-temperature`. It is the present value, unless other keys say."""
    storage: int = Field(0, ge=0)
    """The storage number of a value from the past; 1 is usually the last billing date's."""
    tariff: int = Field(0, ge=0)
    """The tariff register; 0 is the total."""
    subunit: int = Field(0, ge=0)
    """A part of the meter, such as a pulse input; 0 is the meter itself."""
    function: Literal["present", "maximum", "minimum"] = "present"
    """Which value of the quantity."""
    direction: Literal["forward", "reverse"] = "forward"
    """`reverse` is the total of negative contributions, such as a heat and cooling meter's cooling."""
    record: int | None = Field(None, ge=0)
    """In place of all those: the record's place in the reply, counted from zero."""

    @model_validator(mode="before")
    @classmethod
    def _picks_one_way(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("record") is not None:
            if others := [key for key in cls.model_fields if key in keys and key not in ("device", "record")]:
                raise InputError(f"`record` picks the value alone, so it has no `{others[0]}`")
        elif isinstance(keys, dict) and keys.get("quantity") is None:
            raise InputError("needs a `quantity`, such as energy, or a `record`")
        return keys

    @field_validator("quantity")
    @classmethod
    def _known(cls, quantity: str | None) -> str | None:
        if quantity is not None and quantity not in QUANTITIES:
            raise InputError(unknown("quantity", quantity, QUANTITIES))
        return quantity

    def kind(self) -> Kind | None:
        return QUANTITIES[self.quantity].kind if self.quantity else None

    def check_output(self) -> None:
        raise InputError("a meter is only read")

    def check_tag(self, tag: Tag, output: bool) -> None:
        if self.quantity and tag.unit and (unit := QUANTITIES[self.quantity].unit):
            try:
                converter(unit, tag.unit)
            except InputError as error:
                raise InputError(f"{self.quantity} does not fit the tag's unit: {error}") from None
