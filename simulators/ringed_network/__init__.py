"""A two-pipe heat network with rings and several sources, which is never quite as it is described."""

from .town import RingedHeatNetwork

__all__ = ["RingedHeatNetwork"]
