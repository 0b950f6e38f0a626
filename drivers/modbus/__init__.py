"""Modbus, as client and as server."""

from .client import ModbusRtu, ModbusRtuOverTcp, ModbusTcp

__all__ = ["ModbusRtu", "ModbusRtuOverTcp", "ModbusTcp"]
