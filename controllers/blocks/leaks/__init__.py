"""Blocks that notice a loss of water or heat from a network, and say where it is."""

from .crew import PressureTest, SensingWire
from .insulation import InsulationMonitor
from .locator import LeakLocator
from .makeup import LossPattern, MakeupBalance
from .meters import MeterBalance
from .water import MainsWater, NetworkWater

__all__ = [
    "InsulationMonitor",
    "LeakLocator",
    "LossPattern",
    "MainsWater",
    "MakeupBalance",
    "MeterBalance",
    "NetworkWater",
    "PressureTest",
    "SensingWire",
]
