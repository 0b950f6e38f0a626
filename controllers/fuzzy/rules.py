"""Reading `RULE name : IF … THEN …`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from operator import itemgetter

from ...core.errors import InputError, unknown
from .operators import AND, AND_FOR, HEDGES, OR, OR_FOR, Norm
from .system import Conclusion, Condition, Rule
from .terms import as_degree, find
from .tokens import DEEPEST, Tokens
from .variables import Term, Values, Variable

Hedge = Callable[[float], float]
_AFTER_A_TERM = frozenset({"AND", "OR", "THEN", "WITH", "RULE", "END_RULEBLOCK"})


@dataclass
class RuleBlock:
    name: str
    operators: dict[str, str] = field(default_factory=dict)  # by AND, OR, ACT and ACCU
    starts: list[int] = field(default_factory=list)  # of its rules, among the tokens
    enabled: bool = True


class RuleReader:
    def __init__(self, tokens: Tokens, variables: dict[str, Variable]) -> None:
        self._tokens, self._variables = tokens, variables
        self.propositions: list[Callable[[Values], float]] = []
        self.fed_back: dict[Term, int] = {}
        self._places: dict[Term | Variable, int] = {}

    def read(self, block: RuleBlock) -> Rule:
        tokens, given = self._tokens, block.operators
        self._and = AND[given.get("AND") or AND_FOR.get(given.get("OR", ""), "MIN")]
        disjunction = given.get("OR") or OR_FOR[given.get("AND", "MIN")]
        self._or = OR["BSUM" if disjunction in ("SUM", "NSUM") else disjunction]  # a degree stops at 1
        name = tokens.take().text if tokens.next.kind != "sign" and tokens.next.word != "IF" else ""
        tokens.accept(":")
        start = tokens.place
        tokens.expect("IF")
        condition = self._either()
        tokens.expect("THEN")
        parts = [self._conclusion(block)]
        while tokens.accept(",", "AND"):
            parts.append(self._conclusion(block))
        if tokens.next.word not in (";", "RULE", "END_RULEBLOCK") and tokens.peek(1).word != ":":
            raise tokens.unexpected("`;`")

        # A single weight, at the end, is the whole rule's.
        whole = parts[-1][3] if not any(weight for *_, weight in parts[:-1]) else None
        conclusions = tuple(
            Conclusion(output.name, term, _adjustment(hedges, None if whole else weight))
            for output, term, hedges, weight in parts
        )
        weight = whole if block.enabled else lambda values: 0.0
        return Rule(name, tokens.text_since(start), condition, weight, conclusions, given.get("ACT", "MIN"))

    def _either(self) -> Condition:
        return self._joined("OR", self._or, lambda: self._joined("AND", self._and, self._factor))

    def _joined(self, word: str, norm: Norm, read: Callable[[], Condition]) -> Condition:
        parts = [read()]
        while self._tokens.accept(word):
            parts.append(read())
        if len(parts) == 1:
            return parts[0]
        if len(parts) == 2 and norm in (min, max):
            first, second = parts
            return lambda degrees: norm(first(degrees), second(degrees))
        return lambda degrees: max(float(reduce(norm, [part(degrees) for part in parts])), 0.0)

    def _factor(self) -> Condition:
        tokens = self._tokens
        if opening := tokens.accept("NOT", "("):
            with tokens.nested():
                if opening.word == "NOT":
                    return _hedged(self._factor(), [HEDGES["NOT"]])
                inner = self._either()
            tokens.expect(")")
            return inner
        variable = self._variable()
        if not tokens.accept("IS"):
            if variable.terms or variable.role == "output":
                raise tokens.unexpected("IS")
            return self._proposition(variable, lambda values: as_degree(values[variable.name]))
        hedges = self._hedges()
        if find("any", variable.terms) is None and tokens.accept("ANY"):
            return _hedged(lambda degrees: 1.0, hedges)
        term = self._term(variable)
        if not variable.enabled:
            return lambda degrees: 0.0
        condition = self._proposition(term, _membership(variable, term))
        if variable.role == "output":
            self.fed_back[term] = self._places[term]
        return _hedged(condition, hedges)

    def _proposition(self, about: Term | Variable, degree: Callable[[Values], float]) -> Condition:
        if about not in self._places:
            self._places[about] = len(self.propositions)
            self.propositions.append(degree)
        return itemgetter(self._places[about])

    def _variable(self) -> Variable:
        name = self._tokens.name("a variable").text
        if (variable := find(name, self._variables)) is None:
            raise InputError(unknown("variable", name, self._variables))
        return variable

    def _hedges(self) -> list[Hedge]:
        """In the order in which they apply. A word like `very` is a term if nothing that could be one follows."""
        tokens, hedges = self._tokens, []
        while tokens.next.word in HEDGES and tokens.peek(1).kind != "sign" and tokens.peek(1).word not in _AFTER_A_TERM:
            hedges.insert(0, HEDGES[tokens.take().word])
            if len(hedges) > DEEPEST:
                raise InputError(f"it has more than {DEEPEST} hedges in a row")
        return hedges

    def _term(self, variable: Variable) -> Term:
        if self._tokens.next.kind not in ("name", "number"):
            raise self._tokens.unexpected(f"a term of {variable.name}")
        name = self._tokens.take().text
        if (term := find(name, variable.terms)) is None:
            raise InputError(f"a term of {variable.name} is not defined: {unknown('term', name, variable.terms)}")
        return term

    def _conclusion(self, block: RuleBlock) -> tuple[Variable, Term, list[Hedge], Callable[[Values], float] | None]:
        tokens = self._tokens
        bracket = tokens.accept("(")
        output, hedges = self._variable(), []
        if output.role != "output":
            raise InputError(f"{output.name} is not an output, so a rule cannot set it")
        if output.terms.keys() <= {""} and tokens.next.word != "IS":
            # An output with no terms is the degree itself.
            term = output.terms.setdefault("", Term("", output.line, spikes=((lambda values: 1.0, 1.0),)))
            output.method, output.default = "COGSS", 0.0
            output.accumulation = output.accumulation or block.operators.get("ACCU", "MAX")
        else:
            tokens.expect("IS")
            hedges = self._hedges()
            term = self._term(output)
        if bracket:
            tokens.expect(")")
        if accumulation := block.operators.get("ACCU"):
            if output.accumulation not in (None, accumulation):
                raise InputError(f"{output.name} is accumulated by both {output.accumulation} and {accumulation}")
            output.accumulation = accumulation
        return output, term, hedges, self._weight() if tokens.accept("WITH") else None

    def _weight(self) -> Callable[[Values], float]:
        if self._tokens.at_number():
            if not 0 <= (weight := self._tokens.number()) <= 1:
                raise InputError(f"a weight must be from 0 to 1, not {weight:g}")
            return lambda values: weight
        if (variable := self._variable()).role == "output":
            raise InputError(f"the output {variable.name} cannot be a weight")
        return lambda values: as_degree(values[variable.name])


def _membership(variable: Variable, term: Term) -> Callable[[Values], float]:
    name, shape = variable.name, term.shape
    if variable.role == "output":
        return lambda values: 0.0  # until a rule concludes it
    if shape:
        return lambda values: shape(values).degree(values[name])
    return lambda values: max(
        height * math.isclose(where(values), values[name], abs_tol=1e-12) for where, height in term.spikes
    )


def _apply(hedges: list[Hedge], degree: float) -> float:
    for hedge in hedges:
        degree = hedge(degree)
    return degree


def _hedged(condition: Condition, hedges: list[Hedge]) -> Condition:
    return (lambda degrees: _apply(hedges, condition(degrees))) if hedges else condition


def _adjustment(
    hedges: list[Hedge], weight: Callable[[Values], float] | None
) -> Callable[[float, Values], float] | None:
    if not hedges and not weight:
        return None
    return lambda strength, values: _apply(hedges, strength) * (weight(values) if weight else 1.0)
