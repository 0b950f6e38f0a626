"""Reading what follows `TERM name :=`."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from ...core.errors import InputError, unknown
from .formulas import Formula, read_formula
from .shapes import SHAPES, Shape, named_shape, points, shape_name
from .tokens import Token, Tokens
from .variables import Term, Values, Variable

MOST_NUMBERS = 2000
#: What can follow a statement whose semicolon was left out.
STATEMENT_STARTS = frozenset(
    {"", ";", "TERM", "RANGE", "METHOD", "DEFAULT", "ACCU", "LOCK", "ENABLED", "END_FUZZIFY", "END_DEFUZZIFY"}
)
Named = TypeVar("Named")


def find(name: str, known: Mapping[str, Named]) -> Named | None:
    """FCL ignores case; but some tools do not, so the exact spelling comes first."""
    if name in known:
        return known[name]
    return next((value for key, value in known.items() if key.casefold() == name.casefold()), None)


class TermReader:
    def __init__(self, tokens: Tokens, variables: dict[str, Variable], owner: Variable) -> None:
        self._tokens, self._variables, self._owner = tokens, variables, owner
        self._moves = self._uses_x = False

    def read(self, name: Token) -> Term:
        tokens, term = self._tokens, Term(name.text, name.line)
        first, second = tokens.next, tokens.peek(1)
        is_variable = first.kind == "name" and find(first.text, self._variables) is not None
        keyword = first.kind == "name" and not (is_variable and (second.word == ";" or second.word in "*/^%"))
        if keyword and (shape := shape_name(first.text)):
            tokens.take()
            term.shape = self._shape(partial(named_shape, shape), self._numbers())
        elif keyword and tokens.accept("DISCRETE"):
            term.shape = self._shape(points, self._numbers())
        elif keyword and tokens.accept("SINGLETONS"):
            term.spikes = self._singletons()
        elif keyword and tokens.accept("LINEAR"):
            term.spikes = ((self._linear(), 1.0),)
        elif first.word == "(" and (tokens.peek(2).word == "," or tokens.peek(3).word == "," or self._is_pair()):
            term.shape = self._shape(points, self._numbers())
        elif keyword and not is_variable and first.word not in ("FUNCTION", "CONSTANT", "SINGLETON") and self._bare():
            raise InputError(unknown("shape", first.text, [*SHAPES, "FUNCTION", "Linear", "SINGLETONS", "Discrete"]))
        else:
            self._formula(term)
        term.moves = self._moves
        return term

    def _is_pair(self) -> bool:
        return self._tokens.peek(1).kind == self._tokens.peek(2).kind == "number"

    def _bare(self) -> bool:
        return self._tokens.peek(1).word != "(" or self._tokens.peek(3).word == ","

    def _variable(self, name: Token) -> Formula:
        variable = find(name.text, self._variables)
        if variable is None:
            raise InputError(unknown("variable", name.text, self._variables))
        order = list(self._variables.values())
        if variable.role == "output" and (
            self._owner.role != "output" or order.index(variable) >= order.index(self._owner)
        ):
            raise InputError(f"the output {variable.name} is not yet worked out here")
        self._moves |= variable.role != "local"
        return lambda values: values[variable.name]

    def _numbers(self) -> list[Formula]:
        """Numbers or variables, with or without brackets and commas."""
        tokens, numbers, open_brackets = self._tokens, [], 0
        while tokens.next.word not in STATEMENT_STARTS:
            if sign := tokens.accept("(", ")", ","):
                open_brackets += {"(": 1, ")": -1, ",": 0}[sign.word]
                if open_brackets not in (0, 1):
                    break
            elif tokens.at_number():
                numbers.append(partial(_constant, tokens.number()))
            else:
                numbers.append(self._variable(tokens.name("a number")))
        if open_brackets:
            raise InputError("its brackets do not match")
        if len(numbers) > MOST_NUMBERS:
            raise InputError(f"it has more than {MOST_NUMBERS} numbers")
        return numbers

    def _constants(self) -> dict[str, float]:
        return {name: variable.initial or 0.0 for name, variable in self._variables.items()}

    def _shape(self, make: Callable[..., Shape], numbers: list[Formula]) -> Callable[[Values], Shape]:
        if self._moves:
            if make is not points:
                make(*[1.0 - 0.5**place for place in range(1, len(numbers) + 1)])  # checks how many there are
            return lambda values: make(*[number(values) for number in numbers])
        constants = self._constants()
        shape = make(*[number(constants) for number in numbers])
        return lambda values: shape

    def _singletons(self) -> tuple[tuple[Formula, float], ...]:
        numbers, constants = self._numbers(), self._constants()
        heights = [height(constants) for height in numbers[1::2]]
        if not numbers or len(numbers) % 2 or not all(0 <= height <= 1 for height in heights):
            raise InputError("each singleton needs a position, and a degree from 0 to 1")
        return tuple(zip(numbers[::2], heights, strict=True))

    def _linear(self) -> Formula:
        names = [name for name, variable in self._variables.items() if variable.role == "input"]
        numbers, self._moves = self._numbers(), True
        if len(numbers) not in (len(names), len(names) + 1):
            raise InputError(f"Linear takes a coefficient for each of the {len(names)} inputs, and then a constant")
        return lambda values: sum(
            number(values) * factor
            for number, factor in zip(numbers, [*(values[name] for name in names), 1.0], strict=False)
        )

    def _formula(self, term: Term) -> None:
        def variable(name: Token) -> Formula:
            if find(name.text, self._variables) is None and name.word in ("X", "PI"):
                self._uses_x |= name.word == "X"
                return partial(_constant, math.pi) if name.word == "PI" else lambda values: values[""]
            return self._variable(name)

        keyword = self._tokens.accept("FUNCTION", "CONSTANT", "SINGLETON")
        # fuzzylite writes `Function`, and its log is the natural one.
        formula = read_formula(self._tokens, variable, natural_log=not keyword or keyword.text == "Function")
        if self._uses_x or (self._owner.role != "output" and keyword and keyword.word == "FUNCTION"):
            term.shape = lambda values: Shape(lambda x: as_degree(formula({**values, "": x})), ())
        elif not self._moves and not math.isfinite(formula(self._constants())):
            raise InputError("its value is not a finite number")
        else:
            term.spikes = ((formula, 1.0),)


def as_degree(number: float) -> float:
    if math.isnan(number):
        raise InputError("its formula is undefined")
    return min(max(number, 0.0), 1.0)


def _constant(number: float, values: Values) -> float:
    return number
