"""A gas-fired hot-water boiler house with flue-gas heat recovery, and the network that it serves."""

from .house import BoilerHouse

__all__ = ["BoilerHouse"]
