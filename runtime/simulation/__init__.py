"""Running a plant against its simulator in virtual time, and what can be made of such a run."""

from .simulation import Simulation

__all__ = ["Simulation"]
