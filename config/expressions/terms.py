"""A part of an expression, and the rules by which kinds and units may be combined."""

from ...core.errors import InputError, unknown
from ...core.records import record
from ...core.tags import Kind, Value
from ...core.units import difference_unit

_NOUNS = {"number": "a number", "boolean": "true or false", "label": "a label"}


@record
class Term:
    """`code` gives the value, provided that none of the `guards`, tried in order, finds something bad."""

    code: str
    kind: Kind = "number"
    unit: str = ""
    guards: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    name: str = ""  # for messages
    literal: Value | None = None
    may_overflow: bool = False
    whole: str = ""  # code that needs no guard, since it gives None itself

    def closed(self) -> str:
        code = f"(r if (r := {self.code}) - r == 0.0 else None)" if self.may_overflow else self.code
        return self.whole or (f"(None if {' or '.join(self.guards)} else {code})" if self.guards else code)

    def require(self, kind: Kind, user: str) -> "Term":
        if self.kind != kind:
            raise InputError(f"{user} needs {_NOUNS[kind]}, but {self.name or 'it'} is {_NOUNS[self.kind]}")
        return self


def guards_of(terms: list[Term]) -> tuple[str, ...]:
    return tuple(guard for term in terms for guard in term.guards)


def _mismatch(first: Term, second: Term) -> InputError:
    return InputError(
        f"mismatched units: {first.name or 'one side'} is in {first.unit}, "
        f"but {second.name or 'the other'} is in {second.unit}"
    )


def unit_of_sum(left: Term, right: Term, sign: str) -> str:
    if left.unit == right.unit:
        return difference_unit(left.unit) if sign == "-" else left.unit
    if not (left.unit and right.unit):
        # A bare number may be a temperature or a difference, and 273.15 turns degC into K.
        unit = left.unit or right.unit
        converts = {273.15, -273.15} & {left.literal, right.literal}
        in_doubt = unit == "K" or (unit == "degC" and (sign == "-" or converts))
        return "" if in_doubt else unit
    if right.unit == difference_unit(left.unit):
        return left.unit
    if sign == "+" and left.unit == difference_unit(right.unit):
        return right.unit
    raise _mismatch(left, right)


def alike(terms: list[Term], what: str) -> Term:
    """What several terms have in common."""
    with_unit = next((term for term in terms if term.unit), terms[0])
    for term in terms:
        if term.kind != with_unit.kind:
            raise InputError(f"{what} must be of one kind, not {_NOUNS[with_unit.kind]} and {_NOUNS[term.kind]}")
        if term.unit and term.unit != with_unit.unit:
            raise _mismatch(with_unit, term)
    labels = [label for term in terms for label in term.labels] if all(term.labels for term in terms) else []
    return Term("", with_unit.kind, with_unit.unit, labels=tuple(dict.fromkeys(labels)))


def check_comparable(left: Term, right: Term) -> None:
    alike([left, right], "the two sides of a comparison")
    for known, other in ((left, right), (right, left)):
        misspelt = isinstance(other.literal, str) and known.labels and other.literal not in known.labels
        if misspelt and known.literal is None:
            raise InputError(f"{known.name or 'this'} is never that: {unknown('label', other.literal, known.labels)}")
