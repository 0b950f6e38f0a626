"""A program at work in a plant: signals go in and out, its clock runs, and its variables are saved and restored."""

import base64
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...core.errors import InputError, quoted, unknown
from ...core.settings import Attachment
from .generating.layout import CLOCK, STATE
from .program import compile_program
from .reading.tokens import plain_lines
from .running import signals
from .running.ports import Port
from .running.state import carry_over
from .running.watching import Instance, instances_of, watch

_FORMAT = 1  # of what `save` gives


class Process:
    def __init__(
        self, sources: tuple[Attachment, ...], block: str | None, wired: Sequence[str], operations: int
    ) -> None:
        self._sources, self.program = sources, compile_program(sources, block)
        self._inputs = self._wire(wired)
        self._outputs = {port.name: port for port in self.program.outputs}
        self._machine = machine = self.program.start(operations)
        self._run, memory = machine.scan, machine.memory
        self._ways_in = [(name, *signals.way_in(port, memory)) for name, port in self._inputs.items()]
        self._rows_out = list(signals.rows_out(self.program.outputs, memory).items())
        in_rows = {name for names, _ in self._rows_out for name in names}
        singles = (port for port in self.program.outputs if port.name not in in_rows)
        self._ways_out = [(port.name, *signals.way_out(port, memory)) for port in singles]
        self._clock = memory[CLOCK : CLOCK + 8].cast("q")
        self._state = memory[STATE : STATE + self.program.linked.state.size]
        identity = repr(([source.text for source in sources], block, sorted(wired), self.program.outline))
        self._digest = hashlib.sha256(identity.encode()).hexdigest()
        self._instances: dict[str, Instance] = {}

    def _wire(self, wired: Sequence[str]) -> dict[str, Port]:
        inputs = self.program.inputs
        known = {spelling.upper(): port for port in inputs for spelling in (port.name, port.path)}
        names: dict[Port, str] = {}
        for name in wired:
            if not (port := known.get(str(name).upper().replace(" ", ""))):
                parts = [each.name for each in inputs if each.name.upper().startswith(f"{name}.".upper())]
                message = unknown("input", name, (each.name for each in inputs))
                if parts:
                    message = f"input {name} that is no single value; wire its parts, such as {parts[0]}"
                raise InputError(f"{self.program.linked.name} has an {message}")
            if names.setdefault(port, name) != name:
                raise InputError(f"the input {port.name} is wired twice, as {names[port]} and as {name}")
        return {name: port for port, name in names.items()}

    def warnings(self) -> Iterator[str]:
        yield from (str(remark).replace(" warning:", "", 1) for remark in self.program.linked.warnings)
        wired = set(self._inputs.values())
        if idle := [port.name for port in self.program.inputs if port not in wired and not port.optional]:
            names = ", ".join(idle[:8]) + ", …" * (len(idle) > 8)
            yield f"nothing is wired to {names}; an input with no initial value stays FALSE or 0"

    def describe(self, name: str, is_input: bool) -> dict[str, Any]:
        """As the keys of a `Declaration`."""
        port = (self._inputs if is_input else self._outputs)[name]
        described = {"kind": signals.kind_of(port), "labels": signals.labels_of(port), "unit": signals.unit_of(port)}
        return described | {"description": f"{port.path} : {port.type.name}, of {self.program.linked.name}"}

    def scan(self, dt: float, inputs: Mapping[str, Any], outputs: dict[str, Any]) -> str:
        """If an input does not fit its type, the program is not run, and this returns why."""
        self._clock[0] += round(dt * 1e9)
        for name, convert, store in self._ways_in:
            try:
                store(convert(inputs[name]))
            except signals.MISFITS:
                return f"{quoted(inputs[name])} does not fit its input {name} : {self._inputs[name].type.name}"
        self._run()
        self.read(outputs)
        return ""

    def read(self, outputs: dict[str, Any]) -> None:
        for name, convert, view in self._ways_out:
            outputs[name] = convert(view[0])
        for names, view in self._rows_out:
            outputs.update(zip(names, view.tolist(), strict=True))

    def wait(self, dt: float) -> None:
        """Let time pass with no scan."""
        self._clock[0] += round(dt * 1e9)

    def save(self) -> dict[str, Any]:
        saved = {"version": _FORMAT, "clock": self._clock[0], "digest": self._digest}
        return saved | {"outline": self.program.outline, "bytes": base64.b64encode(self._state).decode()}

    def restore(self, saved: Any, retained_only: bool) -> None:
        """If `saved` is damaged, this raises `ValueError` and changes nothing."""
        try:
            if saved["version"] != _FORMAT or not 0 <= (clock := int(saved["clock"])) < 2**62:
                raise ValueError("the saved variables are in an unknown format")
            state = old = base64.b64decode(saved["bytes"], validate=True)
            if retained_only or saved["digest"] != self._digest:
                state = bytearray(self.program.linked.state.image)
                carry_over(saved["outline"], old, self.program.outline, state, retained_only)
            self._state[:] = state
        except (TypeError, LookupError, AttributeError, *signals.MISFITS) as error:
            raise ValueError(f"the saved variables cannot be restored: {error}") from None
        self._clock[0] = clock  # after any stop, since a retained timer has its start by this clock

    def show(self, path: str | None, first_line: int | None, with_text: bool) -> dict[str, Any]:
        """The live values of one instance, from a line on; and if asked, its source and the paths of the others."""
        self._instances = instances = self._instances or instances_of(self.program.linked)
        if not instances:
            raise InputError(f"{self.program.linked.name} is a function, whose variables do not last")
        if (path := path or next(iter(instances))) not in instances:
            raise InputError(unknown("instance", path, instances))
        unit = instances[path].unit
        shown = {"instance": path, "file": unit.at.file, "first_line": unit.lines[0], "digest": self._digest}
        shown["values"] = watch(instances[path], self._machine.memory, first_line or unit.lines[0])
        if with_text:
            text = next(source.text for source in self._sources if source.name == unit.at.file)
            shown["lines"] = plain_lines(text).split("\n")[unit.lines[0] - 1 : unit.lines[1]]
            shown["instances"] = {name: each.unit.name for name, each in instances.items()}
        return shown
