"""Each block's part in the scan, as one small function: copy the inputs in, step, check the outputs and copy them out.

The function is written once for each shape of wiring. That keeps loops and look-ups out of the scan, and quality
handling out of the blocks. Its source holds only the block class's own port names.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

from ...config.expressions import HELPERS, ScanState
from ...config.plant import BlockPlan, Key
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


def bind_step(
    plan: BlockPlan, block: Block, tags: Sequence[Tag], values: list[Any], previous: dict[int, Any], scan: ScanState
) -> Step:
    arguments: list[Any] = []

    def given(value: Any) -> str:
        arguments.append(value)
        return f"a{len(arguments) - 1}"

    def attribute(port: str, key: Key) -> str:
        return f"block.{port}" if key is None else f"block.{port}[{given(key)}]"

    reading, needed = [], []
    for (port, key), expression in plan.inputs.items():
        if expression.constant:
            _put(block, port, key, expression.bind(values)())
            continue
        target = attribute(port, key)
        if not plan.type.declarations[port].takes_bad:
            needed.append(f"i{len(needed)}")
            target = f"{needed[-1]} = {target}"
        reading.append(f"{target} = {expression.inline(given)}")

    writing, targets = [], []
    for (port, key), slot in plan.outputs.items():
        tag, place = tags[slot], given(slot)
        target = f"values[{place}]"
        targets.append(target)
        writing.append(f"value = {attribute(port, key)}")
        if tag.kind == "number":
            low, high = map(given, tag.range) if tag.range else FINITE
            writing.append(f"if type(value) is float and {low} <= value and value <= {high}: {target} = value")
        # What the tag already holds was checked when it was put there.
        branch = "elif" if tag.kind == "number" else "if"
        writing.append(f"{branch} value is not {target}: {target} = checked(tags[{place}], value)")

    stepping = ["block.step(dt)"]
    if needed:
        any_bad = f"if {' is None or '.join(needed)} is None:"
        if plan.type.step_bad is Block.step_bad:
            stepping = [any_bad, f"    {' = '.join([*targets, '_'])} = None", "    return", *stepping]
        else:
            stepping = [any_bad, "    block.step_bad(dt)", "else:", "    block.step(dt)"]
    make = _maker(plan.type, (*reading, *stepping, *writing), len(arguments))
    return make(block, tags, values, previous, scan, *arguments)


def _put(block: Block, port: str, key: Key, value: Value) -> None:
    if key is None:
        setattr(block, port, value)
    else:
        getattr(block, port)[key] = value


@lru_cache(maxsize=4096)
def _maker(block_type: type[Block], lines: tuple[str, ...], arguments: int) -> Callable[..., Step]:
    """One for each type of block too, since Python tunes a function's code to the type that it meets."""
    names = ["block", "tags", "values", "previous", "scan", *(f"a{place}" for place in range(arguments))]
    defaults = ", ".join(f"{name}={name}" for name in names)  # far smaller than a closure's cells
    body = "".join(f"        {line}\n" for line in lines)
    source = f"def make({', '.join(names)}):\n    def run(dt, {defaults}):\n{body}    return run\n"
    scope = HELPERS | {"checked": checked, "type": type}
    exec(compile(source, f"<wiring of {block_type.__name__}>", "exec"), scope)
    return scope["make"]
