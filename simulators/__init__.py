"""Plant physics behind imperfect instruments. Nothing here does I/O or reads a clock.

A class with a `type_name` in any module or package here is found by that name.
"""

from .instruments import Actuator, Sensor, Variable
from .simulator import Simulator

__all__ = ["Actuator", "Sensor", "Simulator", "Variable"]
