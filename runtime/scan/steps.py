"""Each block's part in the scan, as one small function: copy the inputs in, step, check the outputs and copy them out.

The function is written once for each shape of wiring. That keeps loops and look-ups out of the scan, and quality
handling out of the blocks. Its source holds only the block class's own port names.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from numbers import Real
from types import CodeType, FunctionType
from typing import Any

from ...config.expressions import HELPERS, ScanState
from ...config.plant import BlockPlan, Key
from ...controllers import Block
from ...controllers.blocks.expression import Expression as ExpressionBlock
from ...core.tags import FINITE, Tag, Value

Step = Callable[[float], None]
#: The port, whether it has a key, the expression's code, and how many arguments that takes.
_InputShape = tuple[str, bool, str, int]
#: The port, whether it has a key, whether it is a number, and whether it has a range.
_OutputShape = tuple[str, bool, bool, bool]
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
        outputs.append((port, key is not None, tags[slot].kind == "number", limits is not None))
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
        own = [argument() for _ in range(count)]
        reading.append(f"{target} = " + re.sub(r"\ba(\d+)\b", lambda match, own=own: own[int(match[1])], code))

    writing, targets = [], []
    for port, keyed, number, limited in outputs:
        target = f"values[{(place := argument())}]"
        targets.append(target)
        writing.append(f"value = block.{port}[{argument()}]" if keyed else f"value = block.{port}")
        low, high = (argument(), argument()) if limited else FINITE
        if number:
            writing.append(f"if type(value) is float and {low} <= value and value <= {high}: {target} = value")
        # What the tag already holds was checked when it was put there.
        writing.append(f"{'elif' if number else 'if'} value is not {target}: {target} = checked(tags[{place}], value)")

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
