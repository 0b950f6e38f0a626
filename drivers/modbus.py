"""How a plant file addresses a Modbus device."""

from typing import Literal

from pydantic import Field

from ..core.errors import InputError
from ..core.settings import Settings
from ..core.tags import Kind
from ..core.units import Period
from .driver import Address, Driver

Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]


class ModbusTcpDevice(Settings):
    host: str
    port: int = Field(502, ge=1, le=65535)
    unit: int = Field(1, ge=0, le=255)
    poll: Period = 1.0
    timeout: Period = 1.0


class ModbusPoint(Address):
    table: Literal["coil", "discrete", "input", "holding"]
    address: int = Field(ge=0, le=65535)
    """Counted from zero, as on the wire."""
    type: Literal["int16", "uint16", "int32", "uint32", "float32"] = "uint16"
    order: Order = "ABCD"
    scale: float = 1.0

    def kind(self) -> Kind | None:
        return "boolean" if self.table in ("coil", "discrete") else None

    def check_output(self) -> None:
        if self.table in ("discrete", "input"):
            raise InputError(f"the {self.table} table is read-only; an output needs `coil` or `holding`")


class ModbusTcp(Driver):
    """Modbus over TCP."""

    type_name = "modbus-tcp"
    Device = ModbusTcpDevice
    Point = ModbusPoint
