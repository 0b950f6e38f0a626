"""Wired M-Bus (EN 13757-2 and -3), as the master of a line of meters."""

from .client import MbusSerial, MbusTcp

__all__ = ["MbusSerial", "MbusTcp"]
