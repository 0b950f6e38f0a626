"""Three small plants, each built round one heat exchanger."""

from .air_handler import AirHandler
from .substation import Substation
from .thermosiphon import Thermosiphon

__all__ = ["AirHandler", "Substation", "Thermosiphon"]
