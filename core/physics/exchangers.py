"""Heat exchangers by effectiveness, which holds where the log-mean difference does not."""

import math


def counterflow_effectiveness(transfer_units: float, capacity_ratio: float) -> float:
    """The share of the greatest possible heat flow that a counter-flow exchanger passes."""
    imbalance = 1 - capacity_ratio
    if imbalance < 1e-9:
        return transfer_units / (1 + transfer_units)
    approach = -math.expm1(-transfer_units * imbalance)
    return approach / (imbalance + capacity_ratio * approach)


def log_mean_difference(one_end: float, other_end: float) -> float | None:
    """Of the temperature differences at an exchanger's two ends; None unless both are above zero."""
    if one_end <= 0 or other_end <= 0:
        return None
    if math.isclose(one_end, other_end, rel_tol=1e-9):
        return one_end
    return (one_end - other_end) / math.log(one_end / other_end)


def counterflow_heat(
    conductance: float, hot_capacity: float, hot_inlet: float, cold_capacity: float, cold_inlet: float
) -> float:
    """kW from the hot side to the cold. The conductance (UA) and heat-capacity flows are in kW/K."""
    smaller, larger = (hot_capacity, cold_capacity) if hot_capacity < cold_capacity else (cold_capacity, hot_capacity)
    if smaller < 1e-9:
        return 0.0
    effectiveness = counterflow_effectiveness(conductance / smaller, smaller / larger)
    return effectiveness * smaller * (hot_inlet - cold_inlet)
