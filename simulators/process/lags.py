"""What the process plants share."""

import math


def lagged(value: float, target: float, dt: float, time_constant: float) -> float:
    """Where a first-order lag is after `dt`."""
    return target + (value - target) * math.exp(-dt / time_constant)
