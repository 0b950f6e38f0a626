"""Structured Text as a block."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field

from ...core.settings import Attachment
from .. import Block, Input, Output, Parameter
from ..declarations import Declaration
from ..structured_text.limits import OPERATIONS_A_SCAN

if TYPE_CHECKING:
    pass

Files = Annotated[
    list[Attachment],
    BeforeValidator(
        lambda given: given if isinstance(given, list) else [given], json_schema_input_type=str | list[str]
    ),
    Field(min_length=1),
]


class StructuredText(Block):
    """A function block or a program in IEC 61131-3 Structured Text, compiled to machine code. See
    [Structured Text](../commissioning/structured-text.md).

    An endless loop, an index out of range or a division by zero stops the block, and its alarm gives the line.
    """

    type_name = "structured-text"

    inputs: dict[str, float | bool | str] = Input("Any of its `VAR_INPUT`s and `%I` variables, by name", default={})
    outputs: dict[str, float | bool | str | None] = Output("One for each `VAR_OUTPUT` and `%Q` variable")
    file: Files = Parameter("The `.st` file, or a list of them")
    block: str | None = Parameter(
        "What to run. Unless given: the `CONFIGURATION`, or else the last `PROGRAM`, or else the last `FUNCTION_BLOCK`",
        default=None,
    )
    operations: int = Parameter(
        "How much one scan may do before a loop counts as endless", default=OPERATIONS_A_SCAN, ge=1000, le=10**10
    )

    def prepare(self) -> None:
        if not hasattr(self, "_process"):
            from ..structured_text.process import Process  # a plant with no such block loads no compiler

            self._process: Process = Process(tuple(self.file), self.block, list(self.inputs), self.operations)
            self._misfit, self._idle, self._has_run = "", False, False
            self._process.read(self.outputs)

    def warnings(self) -> Iterator[str]:
        yield from self._process.warnings()

    def describe(self, port: str, key: str | None = None) -> Declaration:
        declared = super().describe(port, key)
        return declared if key is None else replace(declared, **self._process.describe(key, port == "inputs"))

    def step(self, dt: float) -> None:
        if not self._has_run:
            self._has_run = True
            if note := self._process.program.note_on_period(dt):
                self.announce(note)
        if misfit := self._process.scan(dt, self.inputs, self.outputs):
            self.outputs.update(dict.fromkeys(self.outputs))
        self._misfit, self._idle = misfit, bool(misfit)

    def step_bad(self, dt: float) -> None:
        self._process.wait(dt)
        self.outputs.update(dict.fromkeys(self.outputs))
        self._misfit, self._idle = "", True

    def stoppage(self) -> str:
        return self._misfit and f"is not running, since {self._misfit}"

    def inspect(self, question: Mapping[str, Any]) -> Any:
        shown = self._process.show(question.get("instance"), question.get("line"), bool(question.get("text")))
        bad = [f"its input {name} is bad" for name, value in self.inputs.items() if value is None]
        return shown | {"idle": bad[0] if bad else self._misfit}

    def save(self) -> dict[str, Any]:
        """The outputs are among the variables."""
        return {"variables": self._process.save(), "idle": self._idle}

    def restore(self, saved: Mapping[str, Any], *, lasting_only: bool = False) -> None:
        if "variables" in saved:
            self._process.restore(saved["variables"], retained_only=lasting_only)
            self._process.read(self.outputs)
            self._idle = bool(saved.get("idle")) and not lasting_only
            if self._idle:
                self.outputs.update(dict.fromkeys(self.outputs))
