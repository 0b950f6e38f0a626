"""Six process plants, each after a published design."""

from .ammonia_reactor import AmmoniaReactor
from .compressors import Compressors
from .pasteuriser import Pasteuriser
from .roll_heater import RollHeater
from .slot_regulator import SlotRegulator
from .sulfation import Sulfation

__all__ = ["AmmoniaReactor", "Compressors", "Pasteuriser", "RollHeater", "SlotRegulator", "Sulfation"]
