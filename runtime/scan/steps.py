"""Each block's part in the scan, as one small function: copy the inputs in, step, check the outputs and copy them out.

The function is written once for each shape of wiring. That keeps loops and look-ups out of the scan, and quality
handling out of the blocks. Its source holds only the block class's own port names.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from numbers import Real
from operator import itemgetter
from types import CodeType, FunctionType
from typing import Any

from ...config.expressions import HELPERS, ScanState
from ...config.plant import BlockPlan, Key
from ...controllers import Block
from ...controllers.blocks.expression import Expression as ExpressionBlock
from ...core.tags import FINITE, Kind, Tag, Value

Step = Callable[[float], None]
#: The port, whether it has a key, the expression's code, and how many arguments that takes.
_InputShape = tuple[str, bool, str, int]
#: The port, whether it has a key, its tag's kind, and whether that has a range.
_OutputShape = tuple[str, bool, Kind, bool]
_SHARED = ("block", "values", "tags", "previous", "scan")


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


_SCOPE = HELPERS | {"checked": checked, "type": type}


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
    for (port, key), slot in plan.outputs.items():
        limits = tags[slot].range
        outputs.append((port, key is not None, tags[slot].kind, limits is not None))
        arguments.append(slot)
        if key is not None:
            arguments.append(key)
        if limits:
            arguments += limits
    code, used = _compiled(plan.type, tuple(inputs), tuple(outputs))
    shared = (block, values, tags, previous, scan)
    return FunctionType(code, _SCOPE, None, (*shared[:used], *arguments))  # defaults are far smaller than a closure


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
) -> tuple[CodeType, int]:
    """The code, and how many of the shared arguments it takes. It takes its own in the order that `bind_step` gives.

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

    writing, targets = [], []
    exact = vars(block_type).get("_exact_outputs")  # a subclass has made no such promise
    for port, keyed, kind, limited in outputs:
        target = f"values[{(place := argument())}]"
        targets.append(target)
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
            stepping = [any_bad, f"    {' = '.join([*targets, '_'])} = None", "    return", *stepping]
        else:
            stepping = [any_bad, "    block.step_bad(dt)", "else:", "    block.step(dt)"]
    body = "".join(f"    {line}\n" for line in (*reading, *stepping, *writing))
    used = 5 if "scan." in body else 4 if "previous[" in body else 3
    scope: dict[str, Any] = {}
    source = f"def run({', '.join(['dt', *_SHARED[:used], *names])}):\n{body}"
    exec(compile(source, f"<wiring of {block_type.__name__}>", "exec"), scope)
    return scope["run"].__code__, used
