"""Parameters that are either fixed, or name a tag, whose `write` and `range` say who may set them and how far."""

import re
from typing import Annotated, Any

from pydantic import PlainValidator

from ..core.settings import Formula, Quantity
from ..core.tags import Tag
from ..core.units import parse_duration


class Seconds(Quantity):
    unit = "s"


def _is_formula(given: object) -> bool:
    return isinstance(given, str) and bool(re.match(r"\s*(?:[^\W\d]|[(`])", given))


def _duration(given: Any) -> float | Formula:
    return given if isinstance(given, Formula) else Seconds(given) if _is_formula(given) else parse_duration(given)


def _number(given: Any) -> Any:
    if isinstance(given, Formula) or _is_formula(given):
        return Quantity(given) if isinstance(given, str) else given
    return Tag("it").parse(given) if isinstance(given, str) else Tag("it").accept(given)


AdjustableDuration = Annotated[float | Seconds, PlainValidator(_duration, json_schema_input_type=float | str)]
AdjustableNumber = Annotated[float | Quantity, PlainValidator(_number, json_schema_input_type=float | str)]


def current(parameter: float | Formula) -> float | None:
    """Its value now; None if it is bad."""
    return parameter.read() if isinstance(parameter, Formula) else parameter
