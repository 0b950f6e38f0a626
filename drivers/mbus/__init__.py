"""Wired M-Bus (EN 13757-2 and -3), as the master of a line of meters."""

import logging

# Importing pyMeterBus makes the whole program log to its terminal, unless a handler is there already.
logging.root.addHandler(_placeholder := logging.NullHandler())
try:
    from .client import MbusSerial, MbusTcp
finally:
    logging.root.removeHandler(_placeholder)

__all__ = ["MbusSerial", "MbusTcp"]
