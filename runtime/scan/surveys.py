"""Many conditions, nearly all false, read by one function. A call for each would cost more than the conditions do."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import count
from types import CodeType, FunctionType
from typing import Any

from ...config.expressions import HELPERS, Expression, ScanState
from .steps import renamed

#: Gives those that are true or bad, each under its own number, in order.
Survey = Callable[[], dict[int, bool | None]]
_MOST_AT_ONCE = 48  # so that a large plant's repeated parts share their code


def bind_survey(
    conditions: Mapping[int, Expression], values: list[Any], previous: dict[int, Any], scan: ScanState
) -> Survey:
    numbered, parts = list(conditions.items()), []
    for begin in range(0, len(numbered), _MOST_AT_ONCE):
        part = numbered[begin : begin + _MOST_AT_ONCE]
        code = _compiled(tuple((condition.code, len(condition.arguments)) for _, condition in part))
        arguments = [argument for number, condition in part for argument in (number, *condition.arguments)]
        parts.append(FunctionType(code, HELPERS, None, (values, previous, scan, *arguments)))

    def whole() -> dict[int, bool | None]:
        found = {}
        for part in parts:
            found |= part()
        return found

    return parts[0] if len(parts) == 1 else whole


@lru_cache(maxsize=256)
def _compiled(conditions: tuple[tuple[str, int], ...]) -> CodeType:
    """Each is its code, and how many arguments that takes."""
    names, lines, places = ["values", "previous", "scan"], ["found = {}"], count()
    for code, arguments in conditions:
        number, *own = (f"p{next(places)}" for _ in range(1 + arguments))
        names += (number, *own)
        lines.append(f"if (value := {renamed(code, own)}) is not False: found[{number}] = value")
    body = "".join(f"    {line}\n" for line in (*lines, "return found"))
    scope: dict[str, Any] = {}
    exec(compile(f"def survey({', '.join(names)}):\n{body}", "<survey>", "exec"), scope)
    return scope["survey"].__code__
