"""The conversions that need not be written: those that lose nothing, and those that CODESYS makes too."""

from collections.abc import Sequence

from ...model.folding import fitted, operate
from ...model.tree import Constant, Operation, Unit, Value
from ...model.types import (
    ANY_INT,
    ANY_REAL,
    BOOL,
    DINT,
    LINT,
    LREAL,
    REAL,
    Array,
    Scalar,
    Structure,
    Text,
    Type,
    family_of,
    same,
    smallest_integer,
)
from ...remarks import Token, Wrong
from ..scope import Scope


def called(value: Value) -> str:
    """Its type, for a message."""
    if isinstance(value, Constant) and value.type in (ANY_INT, ANY_REAL):
        return f"the number {value.value}"
    type = value.nominal if value.nominal not in (None, ANY_INT, ANY_REAL) else value.type
    assert type
    return a(type)


def a(type: Type) -> str:
    return f"{'an' if type.name[0].upper() in 'AEIO' or type.name == 'LREAL' else 'a'} {type.name}"


def scalar(value: Value) -> Scalar:
    assert isinstance(value.type, Scalar)
    return value.type


def is_literal(value: Value) -> bool:
    return value.type is ANY_INT or value.type is ANY_REAL


def nominal_of(value: Value) -> Scalar:
    if isinstance(value, Constant) and value.type is ANY_INT:
        return smallest_integer(value.value, value.value)
    return value.nominal or scalar(value).plain


def convert(value: Value, type: Scalar, at: Token) -> Value:
    """With no questions asked: an integer wraps around, and a real is rounded."""
    if value.type is type and not value.nominal:
        return value
    return operate(type, "CONVERT", [value], at)


def settled(value: Value, at: Token) -> Value:
    """A literal in the type that it has if nothing else decides; any other value as it is."""
    if isinstance(value, Constant) and value.type is ANY_INT:
        nominal = nominal_of(value)
        return Constant(type := nominal if nominal.size >= 4 else DINT, fitted(type, value.value), nominal=nominal)
    return operate(LREAL, "CONVERT", [value], at, ANY_REAL) if value.type is ANY_REAL else value


def coerce(scope: Scope, value: Value, type: Type, at: Token, purpose: str = "") -> Value:
    """`value` as a variable of this type takes it. `purpose` names that variable."""
    if isinstance(type, Scalar) and isinstance(value.type, Scalar):
        if (found := _coerce_scalar(scope, value, type, at)) is not None:
            return found
    elif isinstance(type, Text) and isinstance(value.type, Text):
        if isinstance(value, Constant) and len(value.value) > type.capacity:
            scope.remarks.warn(at, f"this string is cut to the {type.capacity} characters of {type.name}")
        return value
    elif same(value.type, type) or _only_bounds_differ(value.type, type):
        return value
    advice = ""
    if isinstance(type, Scalar | Text) and isinstance(value.type, Scalar | Text):
        if isinstance(type, Scalar) and type.labels:
            advice = f"; its values are {', '.join(name for name, _ in list(type.labels.values())[:8])}"
        elif is_literal(value) and family_of(type) == "duration":
            advice = "; write a time as T#5s"
        else:
            source = "STRING" if isinstance(value.type, Text) else nominal_of(settled(value, at)).name
            target = "STRING" if isinstance(type, Text) else type.plain.name
            advice = f"; convert it with {source.replace('ANY_', 'L')}_TO_{target}"
    elif isinstance(value.type, Unit):
        advice = "; name one of its outputs"
    raise Wrong(at, f"{purpose or 'this'} must be {a(type)}, not {called(value)}{advice}")


def _only_bounds_differ(one: Type, other: Type) -> bool:
    if not (isinstance(one, Array) and isinstance(other, Array)) or one.open or other.open:
        return False
    return one.length == other.length and same(one.element, other.element)


def _coerce_scalar(scope: Scope, value: Value, type: Scalar, at: Token) -> Value | None:
    source = scalar(value)
    if source is type and not value.nominal:
        return value
    if type is BOOL and source is ANY_INT:
        return convert(value, BOOL, at) if isinstance(value, Constant) and value.value in (0, 1) else None
    if type.family == "real" and source.family in ("integer", "real") and not source.labels:
        if isinstance(value, Constant) and not type.low <= value.value <= type.high:
            raise Wrong(at, f"{value.value:g} is too large for a REAL; use an LREAL")
        if type is REAL and source is LREAL and not value.nominal and not isinstance(value, Constant):
            scope.remarks.warn(at, "an LREAL loses digits as a REAL; write LREAL_TO_REAL if that is meant")
        return convert(value, type, at)
    if type.family == "integer" and value.nominal is ANY_INT:  # a power of integers
        return _coerce_integer(scope, operate(LINT, "CONVERT", [value], at, type.plain), type, at)
    if source.family != type.family or (source.labels and type.labels):
        return None
    return _coerce_integer(scope, value, type, at) if type.family == "integer" else convert(value, type, at)


def _coerce_integer(scope: Scope, value: Value, type: Scalar, at: Token) -> Value | None:
    if isinstance(value, Constant):
        number, own = value.value, nominal_of(value)
        # 16#FFFF is a pattern of bits, which an INT can hold too.
        is_pattern = value.type is ANY_INT and value.nominal and -(256**type.size) <= number < 256**type.size
        if is_pattern or (value.type is not ANY_INT and own.size <= type.size):
            number = fitted(type, number)
            if number != value.value and not is_pattern:
                scope.remarks.warn(at, f"{value.value} does not fit {a(type)}, and wraps around to {number}")
        if type.labels and all(number != known for _, known in type.labels.values()):
            raise Wrong(at, f"{type.name} has no value with the number {number}")
        if not type.low <= number <= type.high:
            raise Wrong(at, f"{number} does not fit {a(type)}, which holds {type.low} to {type.high}")
        return Constant(type, number)
    if (own := nominal_of(value)).size > type.size:
        return None
    if not value.nominal and not type.labels and not type.plain.covers(scalar(value)):
        meant = f"write {own.name}_TO_{type.plain.name} if that is meant"
        scope.remarks.warn(at, f"{a(own)} may change its sign as {a(type.plain)}; {meant}")
    if type.base and not type.labels and not type.covers(scalar(value)):
        return Operation(type, "WITHIN", [value], at)
    return convert(value, type, at)


def common_type(values: Sequence[Value], at: Token, what: str) -> tuple[Type, Scalar | None]:
    """The type in which these can meet, and the nominal type of the result if that is narrower."""
    families = {family_of(value.type) for value in values}
    types = [value.type for value in values if not is_literal(value)]
    if families == {"string"}:
        return max(types, key=lambda type: type.size), None
    if families == {"boolean", "integer"} and all(value.type is BOOL or _is_bit(value) for value in values):
        return BOOL, None
    if families == {"integer"}:
        if len({type for type in types if isinstance(type, Scalar) and type.labels}) <= 1:
            return _common_integer(values)
    elif families <= {"integer", "real"}:
        reals = [value.type for value in values if value.type in (REAL, LREAL) and not value.nominal]
        return (LREAL if LREAL in reals else REAL, None) if reals else (LREAL, ANY_REAL) if types else (ANY_REAL, None)
    elif len(families) == 1 and "" not in families:
        return min((scalar(value) for value in values), key=lambda type: type.count), None
    elif all(isinstance(type, Array | Structure) and same(type, types[0]) for type in (each.type for each in values)):
        return types[0], None
    names = list(dict.fromkeys(map(called, values)))
    advice = "; write a time as T#5s" if "duration" in families and any(map(is_literal, values)) else ""
    raise Wrong(at, f"{what} cannot combine {' with '.join(names[:2])}{advice or '; convert one of them'}")


def _is_bit(value: Value) -> bool:
    return isinstance(value, Constant) and value.type is ANY_INT and value.value in (0, 1)


def _common_integer(values: Sequence[Value]) -> tuple[Scalar, Scalar | None]:
    typed = [value for value in values if not is_literal(value)]
    if not typed:
        return ANY_INT, None
    if all(value.type is typed[0].type and scalar(value).labels for value in values):
        return scalar(typed[0]), None
    types = [scalar(value).plain for value in typed]
    numbers = [value.value for value in values if isinstance(value, Constant) and is_literal(value)]
    low, high = min([type.low for type in types] + numbers), max([type.high for type in types] + numbers)
    working = next((type for type in types if type.low <= low and high <= type.high), None)
    if working is None:
        working = smallest_integer(low, high) if high < 2**63 else next((t for t in types if t.size == 8), LINT)
    nominal = max(map(nominal_of, (*typed, *values)), key=lambda type: type.size)
    return working, None if nominal is working else nominal


def unify(values: Sequence[Value], at: Token, what: str) -> tuple[list[Value], Type, Scalar | None]:
    type, nominal = common_type(values, at, what)
    if not isinstance(type, Scalar):
        return list(values), type, None
    for value in values:
        if type is REAL and isinstance(value, Constant) and not REAL.low <= value.value <= REAL.high:
            type = LREAL
    return [value if value.type is type else convert(value, type, at) for value in values], type, nominal
