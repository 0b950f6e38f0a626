"""Each block's part in the scan, as one small function: copy the inputs in, step, check the outputs and copy them out.

The function is written once for each shape of wiring. That keeps loops and look-ups out of the scan, and quality
handling out of the blocks. Its source holds only the block class's own port names. It is a generator, which is sent
each scan's `dt`: that keeps its arguments in place, where a call would copy them all every time.
"""

import math
import re
from collections.abc import Callable, Generator, Sequence
from functools import lru_cache
from numbers import Real
from operator import countOf, itemgetter
from typing import Any, Literal

from ...config.expressions import HELPERS, ScanState
from ...config.plant import BlockPlan, Key
from ...controllers import Block
from ...controllers.blocks.expression import Expression as ExpressionBlock
from ...core.tags import FINITE, Kind, Tag, Value

#: One that has raised is spent.
Step = Callable[[float], None]
#: The port, whether it has a key, the expression's code, and how many arguments that takes.
_InputShape = tuple[str, bool, str, int]
#: The port, whether it has a key, its tag's kind, and whether that has a range. A row stands for many keys.
_OutputShape = tuple[str, bool, Kind | Literal["row"], bool]
_SHARED = ("block", "values", "tags", "previous", "scan")
_SHORTEST_ROW = 16


def checked(tag: Tag, value: Any) -> Value | None:
    """`value` in exactly the type that the tag holds, or None if it does not fit."""
    if value is None:
        return None
    if tag.kind == "label":
        return str(value) if isinstance(value, str) and (not tag.labels or value in tag.labels) else None
    if tag.kind == "boolean":
        return bool(value) if value in (0, 1) else None
    low, high = tag.range or FINITE
    return float(value) if (type(value) is float or isinstance(value, Real)) and low <= float(value) <= high else None


def picker(places: Sequence[Any]) -> Callable[[Any], tuple[Any, ...]]:
    """What takes the values at these slots or keys, all in one go."""
    return itemgetter(*places) if len(places) > 1 else lambda values: tuple([values[place] for place in places])


def _checked_row(tags: Sequence[Tag], row: tuple[Any, ...]) -> Sequence[Value | None]:
    """The same as `checked`, for tags that are all numbers with no range, or all booleans."""
    exact = float if tags[0].kind == "number" else bool
    if countOf(map(type, row), exact) == len(row) and math.isfinite(sum(row)):
        return row
    return list(map(checked, tags, row))


_SCOPE = HELPERS | {"checked": checked, "checked_row": _checked_row, "type": type}


def bind_step(
    plan: BlockPlan, block: Block, tags: Sequence[Tag], values: list[Any], previous: dict[int, Any], scan: ScanState
) -> Step:
    arguments: list[Any] = []
    inputs: list[_InputShape] = []
    for (port, key), expression in plan.inputs.items():
        if expression.constant:
            _put(block, port, key, expression.bind(values)())
        else:
            inputs.append((port, key is not None, expression.code, len(expression.arguments)))
            arguments += expression.arguments if key is None else (key, *expression.arguments)
    outputs: list[_OutputShape] = []
    rows = _rows(plan, tags) if len(plan.outputs) >= _SHORTEST_ROW else ()
    singles = dict(plan.outputs) if rows else plan.outputs
    for port, keys in rows:
        span = slice(singles[port, keys[0]], singles[port, keys[-1]] + 1)
        outputs.append((port, True, "row", False))
        arguments += (span, picker(keys), tags[span], (None,) * len(keys))
        for key in keys:
            del singles[port, key]
    for (port, key), slot in singles.items():
        limits = tags[slot].range
        outputs.append((port, key is not None, tags[slot].kind, limits is not None))
        arguments.append(slot)
        if key is not None:
            arguments.append(key)
        if limits:
            arguments += limits
    run, used = _compiled(plan.type, tuple(inputs), tuple(outputs))
    stepping = run(*(block, values, tags, previous, scan)[:used], *arguments)
    next(stepping)
    return stepping.send


def as_raised(error: Exception) -> BaseException:
    """What a block raised, from what its step raised: a generator disguises a `StopIteration`."""
    cause = error.__cause__
    return cause if isinstance(cause, StopIteration) and str(error) == "generator raised StopIteration" else error


def _rows(plan: BlockPlan, tags: Sequence[Tag]) -> list[tuple[str, list[Key]]]:
    """Keys of one port whose tags are alike and side by side, as an array's are. Each row is copied in one go."""
    alike = [
        (port, key, slot)
        for (port, key), slot in plan.outputs.items()
        if key is not None and tags[slot].kind != "label" and not tags[slot].range
    ]
    runs: list[tuple[str, list[Key]]] = []
    follower = None  # what would continue the last run
    for port, key, slot in alike:
        if (port, tags[slot].kind, slot) != follower:
            runs.append((port, []))
        runs[-1][1].append(key)
        follower = port, tags[slot].kind, slot + 1
    return [(port, keys) for port, keys in runs if len(keys) >= _SHORTEST_ROW]


def _put(block: Block, port: str, key: Key, value: Value) -> None:
    if key is None:
        setattr(block, port, value)
    else:
        getattr(block, port)[key] = value


def renamed(code: str, names: Sequence[str]) -> str:
    """An expression's code, with these names for its arguments."""
    return re.sub(r"\ba(\d+)\b", lambda match: names[int(match[1])], code)


@lru_cache(maxsize=4096)
def _compiled(
    block_type: type[Block], inputs: tuple[_InputShape, ...], outputs: tuple[_OutputShape, ...]
) -> tuple[Callable[..., Generator[None, float]], int]:
    """The function, and how many of the shared arguments it takes. Its own follow, in the order of `bind_step`.

    There is one for each type of block too, since Python tunes a function's code to the type that it meets.
    """
    names: list[str] = []

    def argument() -> str:
        names.append(f"p{len(names)}")
        return names[-1]

    reading, needed = [], []
    for port, keyed, code, count in inputs:
        target = f"block.{port}[{argument()}]" if keyed else f"block.{port}"
        if not block_type.declarations[port].takes_bad:
            needed.append(f"i{len(needed)}")
            target = f"{needed[-1]} = {target}"
        reading.append(f"{target} = {renamed(code, [argument() for _ in range(count)])}")

    writing, spoiling = [], []
    exact = vars(block_type).get("_exact_outputs")  # a subclass has made no such promise
    for port, keyed, kind, limited in outputs:
        target = f"values[{(place := argument())}]"
        if kind == "row":
            pick, own_tags, bad = argument(), argument(), argument()
            writing.append(f"{target} = checked_row({own_tags}, {pick}(block.{port}))")
            spoiling.append(f"    {target} = {bad}")
            continue
        spoiling.append(f"    {target} = None")
        source = f"block.{port}[{argument()}]" if keyed else f"block.{port}"
        low, high = (argument(), argument()) if limited else FINITE
        if exact and kind != "label" and not limited:
            writing.append(f"{target} = {source}")
            continue
        # What the tag already holds was checked when it was put there.
        check = f"value is not {target}: {target} = checked(tags[{place}], value)"
        plain = f"if type(value) is float and {low} <= value and value <= {high}: {target} = value"
        writing += [f"value = {source}", *([plain, f"elif {check}"] if kind == "number" else [f"if {check}"])]

    # The commonest block of all only copies its input, which is not worth a call.
    stepping = ["block.out = block.value" if block_type is ExpressionBlock else "block.step(dt)"]
    if needed:
        any_bad = f"if {' is None or '.join(needed)} is None:"
        if block_type.step_bad is Block.step_bad:
            stepping = [any_bad, *spoiling, "    continue", *stepping]
        else:
            stepping = [any_bad, "    block.step_bad(dt)", "else:", "    block.step(dt)"]
    body = "".join(f"        {line}\n" for line in ("dt = yield", *reading, *stepping, *writing))
    used = 5 if "scan." in body else 4 if "previous[" in body else 3
    scope: dict[str, Any] = {}
    source = f"def run({', '.join([*_SHARED[:used], *names])}):\n    while True:\n{body}"
    exec(compile(source, f"<wiring of {block_type.__name__}>", "exec"), _SCOPE, scope)
    return scope["run"], used
