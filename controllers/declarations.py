"""How a block declares its ports, parameters and state. Wiring, schema and reference all come from these.

A port's annotation is its type: `float`, `bool`, `str` or a `Literal` of labels, or a `list` (inputs only) or
`dict` of one of those. An input annotated `… | None` is given None when it is bad; for any other bad input the
block's `step_bad` runs instead of `step`.

A unit is either written out (`"kg/s"`), or names a group (`"[pv]"`) whose ports must all agree. `"Δ[pv]"` is a
difference in that group's unit, and `""` is not checked.
"""

from dataclasses import dataclass, field, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from ..core.frames import Priority
from ..core.tags import Kind, Role

REQUIRED: Any = ...


@dataclass(frozen=True)
class Declaration:
    role: Literal["input", "output", "parameter", "state"]
    description: str = ""
    default: Any = REQUIRED
    unit: str = ""
    write: Role | None = None
    lasting: bool = False
    delayed: bool = False
    answers: dict[str, str] = field(default_factory=dict)
    answer_to: str = ""
    alarm: str = ""
    priority: Priority = "medium"
    guidance: str = ""
    bounds: dict[str, float] = field(default_factory=dict)
    # From the annotation:
    name: str = ""
    annotation: Any = None
    kind: Kind | None = "number"  # None: whatever is wired to its unit group
    labels: tuple[str, ...] = ()
    shape: Literal["one", "list", "dict"] = "one"
    takes_bad: bool = False

    def annotated(self, name: str, annotation: Any) -> "Declaration":
        shape = {list: "list", dict: "dict"}.get(get_origin(annotation), "one")
        element = annotation if shape == "one" else get_args(annotation)[-1]
        choices = get_args(element) if get_origin(element) in (Union, UnionType) else (element,)
        base = next(choice for choice in choices if choice is not NoneType)
        if get_origin(base) is Annotated:
            base = get_args(base)[0]
        labels = get_args(base) if get_origin(base) is Literal else ()
        kind = "label" if labels or base is str else "boolean" if base is bool else "number"
        if {float, bool, str} <= set(choices):
            kind = None
        return replace(
            self,
            name=name,
            annotation=annotation,
            kind=kind,
            labels=labels,
            shape=shape,
            takes_bad=NoneType in choices,
        )


def Input(
    description: str,
    *,
    unit: str = "",
    default: Any = REQUIRED,
    delayed: bool = False,
    answers: dict[str, str] | None = None,
    answer_to: str = "",
) -> Any:
    """A port that is wired to a tag, a value or an expression. With a `default` it may be left unwired.

    A `delayed` input may close a loop of wiring; it then reads the last scan's value.

    Anti-windup finds its own way upstream. `answers` maps inputs of the block that feeds this port to the outputs
    of this block that they should read; the first tells how much was really acted on. An unwired input with
    `answer_to` takes such an answer from whatever the named output feeds.
    """
    return Declaration("input", description, default, unit, delayed=delayed, answers=answers or {}, answer_to=answer_to)


def Output(
    description: str,
    *,
    unit: str = "",
    default: Any = None,
    write: Role | None = None,
    lasting: bool = False,
    alarm: str = "",
    priority: Priority = "medium",
    guidance: str = "",
) -> Any:
    """A port that writes the tag it is wired to, or else the tag `BLOCK.PORT`. None is bad.

    With `write`, that role may also set it, through `Block.command`. A boolean with an `alarm` text raises that
    alarm while true. A `lasting` value is restored even after a long stop.
    """
    lasting = lasting or bool(write)
    return Declaration(
        "output", description, default, unit, write, lasting, alarm=alarm, priority=priority, guidance=guidance
    )


def Parameter(
    description: str, *, default: Any = REQUIRED, unit: str = "", write: Role | None = None, **bounds: float
) -> Any:
    """A setting, validated by its annotation and by pydantic's `gt`, `ge`, `lt`, `le` or `min_length`.

    With `write` it is also the tag `BLOCK.NAME`, which that role may change while the plant runs.
    """
    return Declaration("parameter", description, default, unit, write, bounds=bounds)


def State(default: Any, *, lasting: bool = False) -> Any:
    """Memory between scans, saved as JSON. It is restored after a short stop; if `lasting`, after any."""
    return Declaration("state", default=default, lasting=lasting)


def Alarm(text: str, *, priority: Priority = "medium", guidance: str = "", lasting: bool = False) -> Any:
    """A `str` that raises the alarm `BLOCK.NAME` while it is not empty. It is state, and has no tag.

    The operator reads the block's description or name, then `text`, then the string: "pumps has stopped: line 7".
    """
    return Declaration("state", default="", lasting=lasting, alarm=text, priority=priority, guidance=guidance)
