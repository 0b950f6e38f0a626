"""A totaliser's `per`, from the units of its rate and its total: 30 kW for an hour is 30 kWh."""

import math
import re
from collections.abc import Mapping

from ...controllers.blocks.dynamics import Totaliser
from ...core.units import format_duration
from ..expressions import Expression
from ..plant import BlockPlan
from ..reading.document import Document
from .tag_table import TagTable

_TIMES = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0, "day": 86400.0}
_PREFIXES = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_ENERGIES = {"J": 1.0, "Wh": 3600.0, "cal": 4.1868}
#: What each measures, and its size.
_AMOUNTS = {prefix + unit: ("J", many * size) for prefix, many in _PREFIXES.items() for unit, size in _ENERGIES.items()}
_AMOUNTS |= {"mg": ("kg", 1e-6), "g": ("kg", 1e-3), "kg": ("kg", 1.0), "t": ("kg", 1e3)}
_AMOUNTS |= {"ml": ("m3", 1e-6), "mL": ("m3", 1e-6), "l": ("m3", 1e-3), "L": ("m3", 1e-3), "m3": ("m3", 1.0)}


def settle_totals(document: Document, blocks: Mapping[str, BlockPlan], table: TagTable) -> None:
    for plan in blocks.values():
        if issubclass(plan.type, Totaliser) and ("input", None) in plan.inputs and ("out", None) in plan.outputs:
            rate, total = plan.inputs["input", None], table.tags[plan.outputs["out", None]].unit
            counts = re.fullmatch(r"\s*count\([^()]*\)\s*", rate.text)
            per, given = _TIMES.get(total) if counts else implied_per(rate.unit, total), plan.parameters.get("per")
            if per and given is None:
                plan.parameters["per"] = per
            elif per and given and not math.isclose(per, given, rel_tol=0.002):
                needs = f"{rate.unit or 'a count'} into {total} needs `per: {format_duration(per)}`"
                document.warn(("blocks", plan.name, "per"), f"{needs}; leave it out, and the units settle it")
            elif given is None and _in_doubt(rate, total, table):
                advice = "give `per`, such as 1h for kW into kWh, or give the rate and the total their units"
                document.warn(("blocks", plan.name), f"the rate is taken to be for each second; {advice}")


def implied_per(rate: str, total: str) -> float | None:
    """The seconds for which a rate of one must last to make a total of one, if the units tell."""
    total = re.sub(r"[ ·*.]", "", total)
    for time, seconds in _TIMES.items():
        if rate and total == rate + time:
            return seconds
    amount, _, time = rate.rpartition("/")
    if rate.endswith("W") and not amount:
        amount, time = f"{rate[:-1]}J", "s"
    if not (amount and total and time in _TIMES):
        return None
    (what, size), (other, whole) = (_AMOUNTS.get(unit, (unit, 1.0)) for unit in (amount, total))
    return _TIMES[time] * whole / size if what == other else None


def _in_doubt(rate: Expression, total: str, table: TagTable) -> bool:
    if rate.unit:
        return bool(total) or not rate.unit.endswith("/s")
    numbers = [each for each in rate.arguments if type(each) is float and each]
    if any(number % 60 == 0 for number in numbers):
        return False  # the time is converted by hand
    units = [table.tags[slot].unit for slot in rate.reads]
    if any(unit.endswith("/s") for unit in units) and not total.endswith("h"):
        return False
    return total not in ("", "s") or any(unit.endswith(("W", "/h", "/min", "/d")) for unit in units)
