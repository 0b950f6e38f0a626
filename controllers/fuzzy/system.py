"""A set of rules, ready to evaluate."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...core.errors import InputError
from .defuzzify import Defuzzifier, Fired
from .variables import Term, Values, Variable

#: A degree of truth, from the degrees of all the propositions.
Condition = Callable[[list[float]], float]


class Conclusion(NamedTuple):
    output: str
    term: Term
    #: From the rule's strength and the inputs to this conclusion's: its hedges and its own weight.
    adjust: Callable[[float, Values], float] | None


class Rule(NamedTuple):
    name: str
    text: str
    condition: Condition
    weight: Callable[[Values], float] | None
    conclusions: tuple[Conclusion, ...]
    activation: str


class Result(NamedTuple):
    outputs: dict[str, float | None]  # None or NaN where there is no answer
    strengths: list[float]  # of each rule, after its weight


@dataclass(frozen=True, eq=False)
class FuzzySystem:
    """It keeps nothing between evaluations, so many blocks can share one."""

    name: str
    inputs: dict[str, Variable]
    outputs: dict[str, Variable]
    constants: dict[str, float]
    rules: list[Rule]
    #: Each `variable IS term` that a rule asks about.
    propositions: list[Callable[[Values], float]]
    #: For a term of an output that a later rule asks about, its place among the propositions.
    fed_back: dict[Term, int]
    defuzzifiers: dict[str, Defuzzifier]

    def evaluate(self, inputs: Values, last: Mapping[str, float | None] | None = None) -> Result:
        """`last` holds the previous outputs, for those with `DEFAULT := NC`."""
        values = self.constants | {name: variable.limited(inputs[name]) for name, variable in self.inputs.items()}
        if all(map(math.isfinite, values.values())):
            try:
                return self._infer(values, last or {})
            except InputError:  # an input has put a term's points out of order, or its formula is undefined
                pass
        return Result(dict.fromkeys(self.outputs), [math.nan] * len(self.rules))

    def _infer(self, values: dict[str, float], last: Mapping[str, float | None]) -> Result:
        degrees = [proposition(values) for proposition in self.propositions]
        fired: dict[str, Fired] = {name: [] for name in self.outputs}
        strengths = []
        for _, _, condition, weight, conclusions, activation in self.rules:
            strength = condition(degrees)
            if weight:
                strength *= weight(values)
            strengths.append(strength)
            if strength > 0:
                for output, term, adjust in conclusions:
                    if (degree := adjust(strength, values) if adjust else strength) > 0:
                        fired[output].append((term, degree, activation))
                        if (place := self.fed_back.get(term)) is not None:
                            degrees[place] = max(degrees[place], degree)

        outputs: dict[str, float | None] = {}
        for name, output in self.outputs.items():
            value = self.defuzzifiers[name](fired[name], values) if fired[name] and output.enabled else None
            if value is None:
                held = last.get(name) if output.holds else None
                value = output.default if held is None else held
            elif not math.isfinite(value):
                value = None
            value = outputs[name] = None if value is None else output.limited(value)
            values[name] = math.nan if value is None else value  # a later output's formula may use it
        return Result(outputs, strengths)
