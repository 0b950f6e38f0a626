"""How a plant file addresses an OPC UA server."""

from typing import Literal

from pydantic import Field

from ..core.settings import Settings
from .driver import Address, Driver


class OpcUaDevice(Settings):
    url: str = Field(pattern=r"^opc\.tcp://")
    security: Literal["none"]


class OpcUaPoint(Address):
    node: str


class OpcUa(Driver):
    """An OPC UA server."""

    type_name = "opcua"
    Device = OpcUaDevice
    Point = OpcUaPoint
