"""A branched two-pipe heat network, with its consumers, its metering points, and the ways in which it leaks."""

from .district import HeatNetwork

__all__ = ["HeatNetwork"]
