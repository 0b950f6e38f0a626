"""Checking expressions."""

import re
from functools import partial

from ....core.errors import unknown
from ..limits import LONGEST_STRING
from ..model.folding import fitted, operate
from ..model.images import decode, default_image
from ..model.tree import Constant, Element, Field, Part, Reference, Unit, Value, refer
from ..model.types import (
    ANY_INT,
    ANY_REAL,
    BIT_STRINGS,
    BOOL,
    DINT,
    ELEMENTARY,
    LINT,
    LWORD,
    Array,
    Scalar,
    Structure,
    Text,
    Type,
    Variable,
    family_of,
)
from ..reading import literals, syntax
from ..reading.cursor import unsupported
from ..remarks import Token, Wrong
from .operations.functions import chain
from .operations.implicit import a, called, coerce, convert, scalar, settled
from .operations.operators import COMPARISONS, binary, unary
from .scope import Scope

_SIZES = dict(zip("XBWDL", (BOOL, *BIT_STRINGS), strict=True))
_ADDRESS = re.compile(r"%([IQM])([XBWDL]?)([\d.]+|\*)")
#: CODESYS's names for the inputs of the standard blocks and functions.
SYNONYMS = {"RESET": "R", "RESET1": "R1", "SET": "S", "SET1": "S1", "LOAD": "LD"}
SYNONYMS |= {"STR": "IN", "STR1": "IN1", "STR2": "IN2", "SIZE": "L", "LEN": "L", "POS": "P"}


class ExpressionChecker(Scope):
    initialising = False  # a variable then stands for its initial value

    def call(self, call: syntax.Call, hint: Type | None) -> Value:
        raise NotImplementedError

    def composite(self, written: syntax.Expression, type: Type) -> Value:
        """The value of an array or a structure that is written out."""
        raise NotImplementedError

    def given(self, written: syntax.Expression, type: Type, purpose: str = "") -> Value:
        """A value for a variable of this type."""
        return coerce(self, self.value(written, type), type, start_of(written), purpose)

    def whole_number(self, written: syntax.Expression, what: str) -> int:
        was, self.initialising = self.initialising, False
        try:
            value = self.value(written)
        finally:
            self.initialising = was
        if not isinstance(value, Constant) or family_of(value.type) != "integer":
            raise Wrong(start_of(written), f"{what} must be a whole number, or a constant that is one")
        return value.value

    def value(self, written: syntax.Expression, hint: Type | None = None) -> Value:
        """`hint` is the type that the context wants. It decides only what the expression leaves open."""
        match written:
            case syntax.Literal():
                return self._literal(written)
            case syntax.Binary():
                return self._binary(written, hint)
            case syntax.Unary():
                return unary(written.at.kind, self.value(written.operand, hint), written.at)
            case syntax.Call():
                return self.call(written, hint)
            case syntax.ArrayValue() | syntax.StructureValue():
                if not isinstance(hint, Array | Structure):
                    raise Wrong(written.at, "a list of values can only be given to an array or a structure")
                return self.composite(written, hint)
        found = self.place(written, hint)
        if isinstance(found, Reference) and isinstance(found.type, Scalar | Text):
            if found.variable.value is not None:
                return Constant(found.type, found.variable.value)
            if self.initialising and found.variable.image and not found.variable.indirect:
                return Constant(found.type, decode(found.type, found.variable.image))
        return self._in_a_constant(found) or found

    def _in_a_constant(self, place: Value) -> Value | None:
        """The value of a constant's field or element, or of any variable's while initial values are worked out."""
        type, offset = place.type, 0
        while isinstance(place, Field) or (isinstance(place, Element) and isinstance(place.index, Constant)):
            if isinstance(place, Field):
                offset += place.variable.offset
            elif isinstance(place.low, Constant) and isinstance(place.index, Constant):
                offset += (place.index.value - place.low.value) * place.type.size
            place = place.of
        if not isinstance(place, Reference) or place.variable.indirect or not (image := place.variable.image):
            return None
        if isinstance(type, Scalar | Text) and (self.initialising or place.variable.storage == "constant"):
            return Constant(type, decode(type, image, offset))
        return Constant(type, image[offset : offset + type.size]) if self.initialising else None

    def place(self, written: syntax.Expression, hint: Type | None = None) -> Value:
        """A variable, or a part of one, as such; or else a value."""
        found = self._place(written, hint)
        ending = written.closing if isinstance(written, syntax.Index) else written.at
        if ending and isinstance(found, Reference | Field | Element | Part):
            self.watch(ending, found)
        return found

    def watch(self, ending: Token, place: Value) -> None:
        if isinstance(place.type, Scalar | Text) or (isinstance(place.type, Unit) and place.type.standard):
            self.unit.watches.append((ending, place))

    def _place(self, written: syntax.Expression, hint: Type | None = None) -> Value:
        match written:
            case syntax.Name():
                return self._name(written.at, hint)
            case syntax.Member():
                return self._qualified(written) or self._member(self._place(written.of), written.at)
            case syntax.Index():
                return self._element(self._place(written.of), written)
        return self.value(written, hint)

    def _name(self, at: Token, hint: Type | None) -> Value:
        if at.kind == "address":
            return refer(self.using(self.locate(at)))
        variable = self.variable(at.key)
        # A BOOL `running` may stand beside a state `Running`.
        if has_label(hint, at.key) and not (variable and family_of(variable.type) == "integer"):
            return self._label(hint, at)
        if variable:
            return refer(variable)
        owners = [type for type in self.enumerations if has_label(type, at.key)]
        if not owners:
            owners = [found.type for name in self.names.labels.get(at.key, ()) if (found := self.names.find(name.key))]
        if len(owners) > 1:
            raise Wrong(at, f"{at.text} is a value of {owners[0].name} and of {owners[1].name}; write TYPE#{at.text}")
        if owners:
            return self._label(owners[0], at)
        if found := self.names.find(at.key):
            if isinstance(unit := found.type, Unit) and unit.kind == "PROGRAM":
                instance = Variable(unit.at, unit, "global", image=unit.image)
                return refer(self.using(self.names.programs.setdefault(unit, instance)))
            if isinstance(unit, Unit) and unit.kind == "FUNCTION":
                raise Wrong(at, f"{at.text} is a function; call it with brackets")
            raise Wrong(at, f"{at.text} is a type, not a variable; declare one, as in `x : {at.text};`")
        known = [node.at.text for node in (*self.declarations.values(), *self.names.globals.values())]
        known += [name for name, _ in hint.labels.values()] if isinstance(hint, Scalar) and hint.labels else ()
        raise Wrong(at, "" if self.damaged else unsupported(at) or misspelt("variable", at, known))

    def locate(self, address: Token, declared: Variable | None = None) -> Variable:
        """The one variable at an address. Unless it is declared, it is named after the address."""
        if not (found := _ADDRESS.fullmatch(address.key)) or (found[3] == "*" and not declared):
            raise Wrong(address, f"{address.text} is not an address; an example is %IX0.0 or %QW3")
        direction, size, numbers = found[1], found[2] or "X", re.sub(r"\b0+(?=\d)", "", found[3])
        name = address.spelt(f"{direction}{size}{numbers.replace('.', '_')}")
        variable = declared or Variable(name, _SIZES[size], "global", image=default_image(_SIZES[size]))
        variable.direction = direction
        if variable.at is address:
            variable.at = name
        if numbers == "*":
            return variable
        if found[2] == "X" and variable.type is not BOOL:
            raise Wrong(address, f"{address.text} is one bit, which cannot hold {a(variable.type)}")
        variable.storage, variable.section = "global", "VAR"
        return self.names.located.setdefault(name.key, variable)

    def _label(self, type: Type | None, at: Token) -> Value:
        assert isinstance(type, Scalar) and type.labels
        if at.key not in type.labels:
            raise Wrong(
                at, f"{type.name} has an {unknown('value', at.text, (name for name, _ in type.labels.values()))}"
            )
        return Constant(type, type.labels[at.key][1])

    def _qualified(self, member: syntax.Member) -> Value | None:
        """`Mode.Frost`; or `GVL.limit`, where the list of globals is called GVL or has the name of its file."""
        owner = member.of.at
        if not isinstance(member.of, syntax.Name) or owner.kind != "name":
            return None
        variable = self.variable(owner.key)
        if variable and (isinstance(variable.type, Structure) or member.at.kind != "name"):
            return None
        if (found := self.names.find(owner.key)) and isinstance(found.type, Scalar) and found.type.labels:
            return self._label(found.type, member.at)
        if not variable and not found and (declaration := self.names.globals.get(member.at.key)):
            is_its_file = owner.key in re.split(r"[/\\.]", declaration.at.file.upper())[-2:]
            if is_its_file or "GVL" in owner.key or "GLOBAL" in owner.key:
                variable = self.names.find_global(member.at.key)
                return variable and refer(self.using(variable))
        return None

    def _member(self, of: Value, at: Token) -> Value:
        if isinstance(of.type, Structure) and at.kind == "name":
            return Field((variable := self.field(of.type, at)).type, of, variable)
        if family_of(of.type) != "integer":
            raise Wrong(at, f"{called(of)} has no {'part named' if at.kind == 'name' else 'bit'} {at.text}")
        if at.kind == "address":
            if not (part := re.fullmatch(r"%([XBWD])(\d{1,2})", at.key)):
                raise Wrong(at, f"{at.text} is no part of an integer; an example is %X3 or %B1")
            type, number = _SIZES[part[1]], int(part[2])
        else:
            written = syntax.Literal(at) if at.kind == "integer" else syntax.Name(at)
            type, number = BOOL, self.whole_number(written, "a bit's number")
        width = 1 if type is BOOL else 8 * type.size
        if not 0 <= number < (count := 8 * of.type.size // width):
            raise Wrong(at, f"{called(of)} has only the {'bits' if type is BOOL else 'parts'} 0 to {count - 1}")
        return Part(type, settled(of, at), number * width)

    def field(self, structure: Structure, at: Token) -> Variable:
        found = structure.fields.get(at.key)
        if not found and isinstance(structure, Unit) and structure.standard:
            found = structure.fields.get(SYNONYMS.get(at.key, ""))
        if found and found.indirect:
            raise Wrong(at, f"{at.text} is a VAR_IN_OUT, which exists only while {structure.name} runs")
        if found:
            return found
        if at.key in structure.broken or "" in structure.broken:
            raise Wrong(at)
        known = [each.name for each in structure.fields.values() if each.section != "VAR" or structure.kind == "STRUCT"]
        raise Wrong(at, f"{structure.name} has an {unknown('variable', at.text, known)}")

    def _element(self, of: Value, written: syntax.Index) -> Value:
        at = written.at
        if not isinstance(array := of.type, Array):
            advice = "; MID gives a string's characters" * isinstance(array, Text)
            raise Wrong(at, f"{called(of)} is not an array, or there are too many indices{advice}")
        index = self.value(written.index)
        if family_of(index.type) != "integer":
            raise Wrong(at, f"an index must be an integer, not {called(index)}")
        low, high = Constant(DINT, array.low), Constant(DINT, array.high)
        if isinstance(of, Reference) and of.variable.bounds:
            low, high = map(refer, of.variable.bounds)
        elif isinstance(index, Constant) and not array.low <= index.value <= array.high:
            raise Wrong(at, f"the index {index.value} is outside {array.low}..{array.high}")
        index = settled(index, at)
        if not LINT.covers(type := scalar(index)):
            index = operate(type, "MIN", [index, Constant(type, LINT.high)], at)
        return Element(array.element, of, convert(index, DINT if DINT.covers(type) else LINT, at), low, high, at)

    def _binary(self, written: syntax.Binary, hint: Type | None) -> Value:
        spine: list[syntax.Binary] = [written]
        while isinstance(spine[-1].left, syntax.Binary):
            spine.append(spine[-1].left)
        leftmost, first_hint = spine[-1].left, hint
        if any(node.at.kind in COMPARISONS for node in spine):
            first_hint = None
            if isinstance(leftmost, syntax.Name) and isinstance(other := spine[-1].right, syntax.Name):
                variable = None if self.variable(leftmost.at.key) else self.variable(other.at.key)
                first_hint = variable and variable.type
        steps = [partial(self._apply, node, first_hint) for node in reversed(spine)]
        return chain(self, self.value(leftmost, first_hint), list(steps), written.at)

    def _apply(self, written: syntax.Binary, hint: Type | None, left: Value) -> Value:
        name, effects = "AND" if written.at.kind == "&" else written.at.kind, self.effects
        own = left.nominal or left.type
        is_wider = hint and name not in COMPARISONS and family_of(hint) == family_of(own) and hint.size > own.size
        right = self.value(written.right, hint if left.type in (ANY_INT, ANY_REAL) or is_wider else own)
        if name in ("/", "MOD") and isinstance(written.right, syntax.Literal) and right.value == 0:  # pyright: ignore
            raise Wrong(written.at, "this is a division by zero")
        if name in ("AND", "OR") and effects == self.effects:  # so that `i <= 10 AND a[i] > 0` is safe
            name = "AND_THEN" if name == "AND" else "OR_ELSE"
        return binary(self, name, left, right, written.at)

    def _literal(self, written: syntax.Literal) -> Value:
        at, type = written.at, None
        if prefix := written.prefix:
            found = self.names.find(prefix.key)
            if not (type := found.type if found else ELEMENTARY.get(prefix.key)):
                advice = "; write a time as T#5s" * (prefix.key == "T")
                raise Wrong(prefix, advice[2:] or misspelt("type", prefix, [*self.names.type_names(), *ELEMENTARY]))
            if at.kind == "name":
                if not (isinstance(type, Scalar) and type.labels):
                    raise Wrong(at, f"{type.name} is not an enumeration, so it has no value {at.text}")
                return self._label(type, at)
        try:
            value = _plain_literal(at)
        except ValueError as error:
            raise Wrong(at, str(error)) from None
        if written.negative:
            value = unary("-", value, at)
        return coerce(self, value, type, at) if type else value


def _plain_literal(at: Token) -> Value:
    match at.kind:
        case "integer":
            return Constant(ANY_INT, literals.integer(at.text), nominal=LWORD if "#" in at.text else None)
        case "real":
            return Constant(ANY_REAL, literals.real(at.text))
        case "string":
            text = literals.string(at.text)
            if (length := len(text.encode("utf-16-le", "surrogatepass")) // 2) > LONGEST_STRING:
                raise ValueError(f"this string is too long; the limit is {LONGEST_STRING:,} characters")
            return Constant(Text(length), text)
        case "temporal":
            name, nanoseconds = literals.temporal(at.text)
            return Constant(ELEMENTARY[name], nanoseconds)
    return Constant(BOOL, fitted(BOOL, at.kind == "TRUE"))


def has_label(type: Type | None, key: str) -> bool:
    return isinstance(type, Scalar) and key in (type.labels or ())


def start_of(written: syntax.Expression) -> Token:
    while isinstance(written, syntax.Binary | syntax.Member | syntax.Index):
        written = written.left if isinstance(written, syntax.Binary) else written.of
    return (isinstance(written, syntax.Literal) and written.prefix) or written.at


def misspelt(what: str, at: Token, known: list[str]) -> str:
    """With the likely correction, but never a list of all the names."""
    return unknown(what, at.text, known).partition("; choose")[0]
