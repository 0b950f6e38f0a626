"""A branched two-pipe heat network, with its consumers, its measuring stations, and the ways in which it leaks."""

from .district import HeatNetwork

__all__ = ["HeatNetwork"]
