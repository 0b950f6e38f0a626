"""Fuzzy rules as a block."""

import hashlib
import math
from dataclasses import replace

from ...core.errors import InputError, unknown
from ...core.settings import Attachment
from ...core.tags import Value
from ...core.units import Duration
from .. import Block, Input, Output, Parameter, State
from ..declarations import Declaration
from ..fuzzy import FuzzySystem, parse_fcl


class Fuzzy(Block):
    """Mamdani or Takagi–Sugeno inference, from an IEC 61131-7 FCL file. See [fuzzy rules](../commissioning/fuzzy.md).

    The rules can be replaced while it runs. They then outlast a restart, until the file itself is edited.
    """

    type_name = "fuzzy"

    inputs: dict[str, float] = Input("One for each `VAR_INPUT`")
    out: dict[str, float | None] = Output("One for each `VAR_OUTPUT`; bad if no rule fires and it has no `DEFAULT`")
    strength: dict[str, float | None] = Output("How strongly each rule fires, from 0 to 1: `rule1`, `rule2`, …")
    firing: float | None = Output("How many rules fire", default=0.0)
    replaced: bool = Output("The rules in force are not the file's", default=False)
    rules: Attachment = Parameter("The FCL file")
    function_block: str | None = Parameter("Which of the file's function blocks; the first, unless given", default=None)
    transfer_time: Duration = Parameter("How long the outputs take to go over to new rules", default=60.0, unit="s")
    replacement: tuple[str, str] | None = State(None, lasting=True)  # the file's digest, and the text in its place
    offsets: dict[str, float] | None = State({})  # of the outputs from the new rules'; None until these have run
    transfer_left: float = State(0.0)  # s

    def prepare(self) -> None:
        if not self.out:  # the tags are those of the file, whatever replaces it
            self._from_file = parse_fcl(self.rules.text, self.rules.name, self.function_block)
            self._digest = hashlib.sha256(self.rules.text.encode(errors="replace")).hexdigest()
            self.out = dict.fromkeys(self._from_file.outputs)
            self.strength = {rule.name: 0.0 for rule in self._from_file.rules}
            for name in self.inputs:
                if name not in self._from_file.inputs:
                    raise InputError(f"{self.rules.name} has an {unknown('input', name, self._from_file.inputs)}")
        if self.replacement and self.replacement[0] != self._digest:
            self.replacement = None  # a file edited since is the newer decision
        try:
            self._system = self._load(self.replacement[1] if self.replacement else self.rules.text)
        except InputError:
            if not self.replacement:
                raise
            self.replacement, self._system = None, self._from_file  # it no longer fits the wiring
        self.replaced = self.replacement is not None
        self._names = [rule.name for rule in self._system.rules]

    def _load(self, text: str) -> FuzzySystem:
        system = parse_fcl(text, self.rules.name, self.function_block)
        for name, variable in system.inputs.items():
            if self.inputs and name not in self.inputs:
                raise InputError(f"{self.rules.name}:{variable.line}: the input {name} is not wired under `inputs`")
        for name in self.out:
            if name not in system.outputs:
                raise InputError(f"{self.rules.name}:1: the output {name} is missing, and the plant has a tag for it")
        return system

    def describe(self, port: str, key: str | None = None) -> Declaration:
        declared = super().describe(port, key)
        if port == "strength" and key:
            return replace(declared, description=next(rule.text for rule in self._from_file.rules if rule.name == key))
        return replace(declared, description=f"{key}, from {self.rules.name}") if port == "out" and key else declared

    def command(self, name: str, value: Value | Attachment) -> None:
        if not isinstance(value, Attachment):
            return super().command(name, value)
        self._load(value.text)
        self.rewired()
        self.replacement = None if value.text == self.rules.text else (self._digest, value.text)
        self.strength = dict.fromkeys(self.strength, 0.0)
        self.prepare()
        untagged = sum(name not in self.strength for name in self._names)
        self.announce(f"loaded {len(self._names)} rules" + f", of which {untagged} have no tag" * bool(untagged))
        return None

    def rewired(self) -> None:
        self.offsets, self.transfer_left = None, self.transfer_time

    def step(self, dt: float) -> None:
        share = self.transfer_left / self.transfer_time if self.transfer_time else 0.0
        outputs, strengths = self._system.evaluate(self.inputs, self.out)
        if self.offsets is None:
            pairs = ((name, last, outputs[name]) for name, last in self.out.items())
            gaps = {name: last - new for name, last, new in pairs if last is not None and new is not None}
            self.offsets = {name: gap for name, gap in gaps.items() if math.isfinite(gap)}
        for name, last in self.out.items():
            value = outputs[name]
            if value is None or math.isnan(value):
                self.out[name] = None
            elif not share or value != last or not self._system.outputs[name].holds:  # a held value has its offset
                self.out[name] = value + share * self.offsets.get(name, 0.0)
        self.transfer_left = max(self.transfer_left - dt, 0.0)
        if math.isnan(sum(strengths)):  # a term is undefined at these inputs
            self.strength, self.firing = dict.fromkeys(self.strength), None
            return
        self.strength.update(pair for pair in zip(self._names, strengths, strict=True) if pair[0] in self.strength)
        self.firing = float(sum(strength > 0 for strength in strengths))
