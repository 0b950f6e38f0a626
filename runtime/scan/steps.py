"""Each block's part in the scan, as one small function: copy the inputs in, step, check the outputs and copy them out.

The function is written once for each shape of wiring. That keeps loops and look-ups out of the scan, and quality
handling out of the blocks. Its source holds only the block class's own port names.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

from ...config.plant import BlockPlan
from ...controllers import Block
from ...core.tags import FINITE, Tag, Value

Step = Callable[[float], None]


def checked(tag: Tag, value: Any) -> Value | None:
    """`value` in exactly the type that the tag holds, or None if it does not fit."""
    if value is None:
        return None
    if tag.kind == "label":
        return str(value) if isinstance(value, str) and (not tag.labels or value in tag.labels) else None
    if tag.kind == "boolean":
        return bool(value) if value in (0, 1) else None
    low, high = tag.range or FINITE
    return float(value) if isinstance(value, Real) and low <= float(value) <= high else None


def bind_step(plan: BlockPlan, block: Block, tags: Sequence[Tag], values: list[Any], previous: dict[int, Any]) -> Step:
    arguments: list[Any] = []

    def given(value: Any) -> str:
        arguments.append(value)
        return f"a{len(arguments) - 1}"

    reading, needed = [], []
    for (port, key), expression in plan.inputs.items():
        if expression.constant:
            _put(block, port, key, expression.bind(values)())
            continue
        target = f"block.{port}" if key is None else f"block.{port}[{given(key)}]"
        if expression.slot is None:
            source = f"{given(expression.bind(values, previous))}()"
        else:
            source = f"values[{given(expression.slot)}]"
        if not plan.type.declarations[port].takes_bad:
            needed.append(f"i{len(needed)}")
            target = f"{needed[-1]} = {target}"
        reading.append(f"{target} = {source}")

    writing, slots = [], []
    for (port, key), slot in plan.outputs.items():
        tag = tags[slot]
        if tag.kind == "number":
            low, high = tag.range or FINITE
            fits = f"type(value) is float and {given(low)} <= value <= {given(high)}"
        elif tag.kind == "boolean":
            fits = "value is False or value is True"
        else:
            fits = f"value in {given(frozenset(tag.labels))}"
        slots.append(f"values[{given(slot)}]")
        writing.append(f"value = block.{port}" if key is None else f"value = block.{port}[{given(key)}]")
        writing.append(f"{slots[-1]} = value if {fits} else checked({given(tag)}, value)")

    stepping = ["step(dt)"]
    if needed:
        any_bad = f"if {' is None or '.join(needed)} is None:"
        if plan.type.step_bad is Block.step_bad:
            stepping = [any_bad, f"    {' = '.join([*slots, '_'])} = None", "    return", "step(dt)"]
        else:
            stepping = [any_bad, "    block.step_bad(dt)", "else:", "    step(dt)"]
    return _maker((*reading, *stepping, *writing), len(arguments))(block, block.step, values, *arguments)


def _put(block: Block, port: str, key: int | str | None, value: Value) -> None:
    if key is None:
        setattr(block, port, value)
    else:
        getattr(block, port)[key] = value


@lru_cache(maxsize=4096)
def _maker(lines: tuple[str, ...], arguments: int) -> Callable[..., Step]:
    names = "".join(f", a{place}" for place in range(arguments))
    body = "".join(f"        {line}\n" for line in lines)
    source = f"def make(block, step, values{names}):\n    def run(dt):\n{body}    return run\n"
    scope: dict[str, Any] = {"checked": checked}
    exec(compile(source, "<block wiring>", "exec"), scope)
    return scope["make"]
