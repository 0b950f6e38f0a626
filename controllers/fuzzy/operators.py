"""Fuzzy AND, OR and hedges. Apart from MIN and MAX, each operator takes numbers or arrays alike."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

Norm = Callable[[Any, Any], Any]

AND: dict[str, Norm] = {
    "MIN": min,
    "PROD": lambda a, b: a * b,
    "BDIF": lambda a, b: (a + b - 1) * (a + b > 1),
    "DPROD": lambda a, b: a * b * ((a >= 1) | (b >= 1)),
    "EPROD": lambda a, b: a * b / (2 - a - b + a * b),
    "HPROD": lambda a, b: a * b / (a + b - a * b + 1e-300),
    "NMIN": lambda a, b: np.minimum(a, b) * (a + b > 1),
}


def _dual(conjunction: Norm) -> Norm:
    return lambda a, b: 1 - conjunction(1 - a, 1 - b)


OR: dict[str, Norm] = {
    "MAX": max,
    "ASUM": lambda a, b: a + b - a * b,
    "BSUM": lambda a, b: np.minimum(a + b, 1.0),
    "DSUM": lambda a, b: np.where((a > 0) & (b > 0), 1.0, a + b),
    "ESUM": lambda a, b: (a + b) / (1 + a * b),
    "HSUM": _dual(AND["HPROD"]),
    "NMAX": _dual(AND["NMIN"]),
    "SUM": lambda a, b: a + b,
    "NSUM": lambda a, b: a + b,  # dividing the whole set by its height moves no result
}
#: De Morgan's pairs: where a file gives one, the other follows.
OR_FOR = dict(zip(AND, OR, strict=False))
AND_FOR = dict(zip(OR, AND, strict=False))
FOR_ARRAYS: dict[str, Norm] = AND | OR | {"MIN": np.minimum, "MAX": np.maximum}

METHODS = ("COG", "COGS", "COGSS", "COA", "LM", "RM", "MM")
SYNONYMS = {
    "MINIMUM": "MIN", "PRODUCT": "PROD", "ALGEBRAICPRODUCT": "PROD", "BOUNDEDDIFFERENCE": "BDIF", "DMIN": "DPROD",
    "DRASTICPRODUCT": "DPROD", "EINSTEINPRODUCT": "EPROD", "HAMACHER": "HPROD", "HAMACHERPRODUCT": "HPROD",
    "NIPMIN": "NMIN", "NILPOTENTMINIMUM": "NMIN",
    "MAXIMUM": "MAX", "PROBOR": "ASUM", "ALGEBRAICSUM": "ASUM", "BOUNDEDSUM": "BSUM", "DMAX": "DSUM",
    "DRASTICSUM": "DSUM", "EINSTEIN": "ESUM", "EINSTEINSUM": "ESUM", "HAMACHERSUM": "HSUM", "NIPMAX": "NMAX",
    "NILPOTENTMAXIMUM": "NMAX", "UNBOUNDEDSUM": "SUM", "NORMALIZEDSUM": "NSUM",
    "CENTROID": "COG", "COGF": "COGS", "WEIGHTEDAVERAGE": "COGS", "WEIGHTEDSUM": "COGSS", "BIS": "COA",
    "BISECTOR": "COA", "SOM": "LM", "SMALLESTOFMAXIMUM": "LM", "LOM": "RM", "LARGESTOFMAXIMUM": "RM", "MOM": "MM",
    "MEANOFMAXIMUM": "MM",
}  # fmt: skip

HEDGES: dict[str, Callable[[float], float]] = {
    "NOT": lambda degree: max(1 - degree, 0.0),
    "VERY": lambda degree: degree * degree,
    "SOMEWHAT": math.sqrt,
    "EXTREMELY": lambda degree: 2 * degree * degree if degree <= 0.5 else max(1 - 2 * (1 - degree) ** 2, 0.0),
    "SELDOM": lambda degree: math.sqrt(degree / 2) if degree <= 0.5 else 1 - math.sqrt(max(1 - degree, 0.0) / 2),
}
