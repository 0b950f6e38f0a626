"""Checking declarations: their types and their initial values."""

from dataclasses import replace

from ..limits import DEEPEST_NESTING, LONGEST_STRING, MOST_MEMORY, MOST_STATE
from ..model.images import decode, default_image, encode
from ..model.tree import After, Assign, Constant, Element, Field, Statement, Unit, Value, refer
from ..model.types import (
    DINT,
    ELEMENTARY,
    INT,
    Array,
    Scalar,
    Structure,
    Text,
    Type,
    Variable,
    innermost,
    same,
    smallest_integer,
)
from ..reading import syntax
from ..reading.cursor import unsupported
from ..remarks import Token, Wrong
from .calls import CallChecker
from .expressions import misspelt, start_of
from .operations.implicit import a
from .scope import Declared


class DeclarationChecker(CallChecker):
    def declare(self, declaration: syntax.Declaration) -> Variable:
        return self.names.once(declaration, lambda: self._variable(declaration))

    def _variable(self, declaration: syntax.Declaration) -> Variable:
        at, section, qualifiers = declaration.at, declaration.section, declaration.qualifiers
        if section == "VAR_EXTERNAL":
            return self._external(declaration)
        type, image = self.declared(declaration.type, at)
        is_open = isinstance(type, Array) and type.open
        is_input = section == "VAR_INPUT" and self.unit.kind == "FUNCTION"
        if is_open and section != "VAR_IN_OUT" and not is_input:
            raise Wrong(at, "an ARRAY[*] must be a VAR_IN_OUT, or the input of a function")
        variable = Variable(at, type, "field", section, image, optional=declaration.initial is not None)
        variable.indirect = section == "VAR_IN_OUT" or is_open
        variable.read_only = (is_open and is_input) or ("CONSTANT" in qualifiers and section != "VAR_INPUT")
        if section == "VAR_TEMP" or (self.unit.kind == "FUNCTION" and section != "VAR_STAT"):
            variable.storage = "temporary"
        if section in ("VAR_GLOBAL", "VAR_STAT"):
            variable.storage = "global"
        if variable.read_only and not variable.indirect:
            if isinstance(innermost(type), Unit) or section == "VAR_OUTPUT":
                raise Wrong(at, f"{at.text} cannot be CONSTANT")
            variable.storage = "constant"
        if qualifiers & {"RETAIN", "PERSISTENT", "NON_RETAIN"}:
            variable.retain = "NON_RETAIN" not in qualifiers
        if declaration.initial and not self.is_set_at_each_call(declaration, variable):
            with self.remarks.noting():
                variable.image = self.image(declaration.initial, type, image, f"the initial value of {at.text}")
        if variable.storage == "constant" and isinstance(type, Scalar | Text):
            variable.value = decode(type, variable.image)
        if is_open:
            low, high = (Variable(at.spelt(f"{at.text} {end}"), DINT, variable.storage, image=bytes(4)) for end in "<>")
            variable.bounds = low, high
        self._count(type.size, at)
        if declaration.address and variable.storage != "constant":
            if variable.indirect:
                raise Wrong(declaration.address, "a VAR_IN_OUT has no address of its own")
            variable = self.locate(declaration.address, variable)
            if not same(variable.type, type):
                raise Wrong(
                    at, f"{declaration.address.text} already holds {variable.name}, which is {a(variable.type)}"
                )
        self.watch(at, refer(variable))
        return variable

    @staticmethod
    def is_set_at_each_call(declaration: syntax.Declaration, variable: Variable) -> bool:
        """Such an initial value may be any expression, of the inputs for instance."""
        is_own = declaration.section not in ("VAR_INPUT", "VAR_IN_OUT") and not declaration.address
        return variable.storage == "temporary" and is_own and not _is_literal(declaration.initial)

    def _external(self, declaration: syntax.Declaration) -> Variable:
        at, type = declaration.at, self.declared(declaration.type, declaration.at).type
        if not (variable := self.names.find_global(at.key)):
            known = [node.at.text for node in self.names.globals.values()]
            raise Wrong(at, f"{misspelt('global', at, known)}; a VAR_EXTERNAL needs a VAR_GLOBAL")
        if not same(variable.type, type):
            raise Wrong(at, f"{at.text} is {a(variable.type)} in its VAR_GLOBAL, not {a(type)}")
        self.watch(at, refer(variable))
        return self.using(variable)

    def _count(self, size: int, at: Token) -> None:
        self.names.declared_bytes += size
        if self.names.declared_bytes > 4 * MOST_MEMORY:
            self.remarks.mistake(at, f"the declarations take too much memory; the limit is {MOST_MEMORY >> 20} MiB")
            self.remarks.finish()

    def declared(self, written: syntax.TypeName | None, at: Token, name: str = "") -> Declared:
        """`name` is the one that a TYPE gives it."""
        if written is None:
            raise Wrong(at)
        if type(written) is syntax.TypeName:
            return self._named(written.at)
        was, self.initialising = self.initialising, False
        try:
            return self.names.once(written, lambda: self._new_type(written, name))
        finally:
            self.initialising = was

    def _named(self, at: Token) -> Declared:
        if found := self.names.find(at.key):
            if isinstance(found.type, Unit) and found.type.kind == "FUNCTION":
                raise Wrong(at, f"{at.text} is a function, which has no instances; just call it")
            return found
        if elementary := ELEMENTARY.get(at.key):
            return Declared(elementary, default_image(elementary))
        raise Wrong(at, unsupported(at) or misspelt("type", at, [*self.names.type_names(), *ELEMENTARY]))

    def _new_type(self, written: syntax.TypeName, name: str) -> Declared:
        match written:
            case syntax.ArrayType():
                return self._array(written)
            case syntax.StructureType():
                type = self._structure(written, name)
            case syntax.EnumerationType():
                type = self._enumeration(written, name)
            case syntax.SubrangeType():
                base, (low, high) = self._integer_type(written.at), self._span(written.span)
                if low < base.low or high > base.high:
                    raise Wrong(written.at, f"{a(base)} holds only {base.low} to {base.high}")
                type = replace(base, name=name or f"{base.name}({low}..{high})", low=low, high=high, base=base.plain)
            case _:
                assert isinstance(written, syntax.StringType)
                type = Text(self.whole_number(written.length, "a string's length"))
                if not 0 < type.capacity <= LONGEST_STRING:
                    raise Wrong(written.length.at, f"a string's length must be from 1 to {LONGEST_STRING:,}")
        return Declared(type, default_image(type))

    def _integer_type(self, at: Token) -> Scalar:
        type = self._named(at).type
        if not isinstance(type, Scalar) or type.family != "integer" or type.labels:
            raise Wrong(at, f"a subrange or an enumeration is made of an integer type, not of {type.name}")
        return type

    def _span(self, span: syntax.Span) -> tuple[int, int]:
        low, high = (self.whole_number(end, "a bound") for end in span)
        if low > high:
            raise Wrong(start_of(span[0]), f"the lower bound {low} is above the upper bound {high}")
        return low, high

    def _array(self, written: syntax.ArrayType) -> Declared:
        element, image = self.declared(written.element, written.at)
        if isinstance(element, Array) and element.open:
            raise Wrong(written.at, "only the first dimension of an array can be `*`")
        low, high = self._span(written.span) if written.span else (0, 0)
        if low < DINT.low or high > DINT.high:
            raise Wrong(written.at, "an array's bounds must fit a DINT")
        array = Array(element, low, high, open=not written.span)
        self.check_size(array.size, array.depth, written.at)
        return Declared(array, image * array.length)

    def check_size(self, size: int, depth: int, at: Token) -> None:
        if size > MOST_STATE:
            raise Wrong(at, f"this takes {size:,} bytes of memory; the limit is {MOST_STATE >> 20} MiB")
        if depth > DEEPEST_NESTING:
            raise Wrong(at, f"this type is nested too deeply; the limit is {DEEPEST_NESTING} levels")
        self._count(size, at)

    def lay_out(self, structure: Structure, at: Token) -> None:
        fields = [field for field in structure.fields.values() if not field.indirect]
        sizes, depth = [field.type.size for field in fields], max((field.type.depth for field in fields), default=0)
        self.check_size(max(sizes, default=0) if structure.kind == "UNION" else sum(sizes), depth + 1, at)
        structure.lay_out()

    def _structure(self, written: syntax.StructureType, name: str) -> Structure:
        structure, entered = Structure(name or written.at.key, written.at.key), {}
        if written.extends:
            base = self._named(written.extends.at).type
            if not isinstance(base, Structure) or base.kind != "STRUCT":
                raise Wrong(written.extends.at, f"{base.name} is not a STRUCT")
            structure.fields = {key: replace(field) for key, field in base.fields.items()}
            structure.broken, entered = set(base.broken), dict(structure.fields)
        for declaration in written.fields:
            at = declaration.at
            self.names.enter(entered, declaration)
            structure.broken.add(at.key)
            with self.remarks.noting():
                type, image = self.declared(declaration.type, at)
                if isinstance(type, Array) and type.open:
                    raise Wrong(at, "a field cannot be an ARRAY[*]")
                if structure.kind == "UNION" and not _is_any_pattern(type):
                    raise Wrong(at, f"a UNION can hold only numbers, and arrays and structures of them, not {a(type)}")
                if declaration.initial:
                    image = self.image(declaration.initial, type, image, f"the initial value of {at.text}")
                structure.fields[at.key] = field = Variable(at, type, "field", image=image)
                if declaration.address:
                    if "*" not in declaration.address.text:
                        raise Wrong(declaration.address, "a field can be located only at %I* or %Q*")
                    self.locate(declaration.address, field)
                structure.broken.remove(at.key)
        self.lay_out(structure, written.at)
        return structure

    def _enumeration(self, written: syntax.EnumerationType, name: str) -> Scalar:
        labels, entered, number = {}, {}, -1
        so_far = replace(DINT, base=DINT, labels=labels)
        self.enumerations.append(so_far)  # a value may be given in terms of an earlier one
        try:
            for at, value in written.values:
                self.names.enter(entered, syntax.Node(at))
                number = self.whole_number(value, f"the number of {at.text}") if value else number + 1
                labels[at.key] = (at.text, number)
        finally:
            self.enumerations.remove(so_far)
        numbers = [number for _, number in labels.values()]
        needed = smallest_integer(min(numbers), max(numbers))
        base = self._integer_type(written.base.at) if written.base else INT if INT.covers(needed) else needed
        if min(numbers) < base.low or max(numbers) > base.high:
            raise Wrong(written.at, f"the values of this enumeration do not all fit {a(base)}")
        type = replace(base, name=name or f"({written.values[0][0].text}, …)", base=base.plain, labels=labels)
        if not name:
            self.enumerations.append(type)
        return type

    def composite(self, written: syntax.Expression, type: Type) -> Value:
        if self.initialising or _is_literal(written):
            return Constant(type, self._image(written, type, default_image(type), "each value"))
        held = self.temporary(type, written.at)
        filling = [Assign(held, Constant(type, default_image(type))), *self.fill(held, written, "each value")]
        return After(type, filling, held)

    def fill(self, place: Value, written: syntax.Expression, purpose: str) -> list[Statement]:
        """Give it a value that is worked out as the program runs. What a list leaves out stays as it is."""
        type, at, parts = place.type, start_of(written), []
        if isinstance(written, syntax.StructureValue) and isinstance(type, Structure):
            fields = [(self.field(type, name), value) for name, value in written.fields]
            parts = [(Field(field.type, place, field), value) for field, value in fields]
        elif isinstance(written, syntax.ArrayValue) and isinstance(type, Array):
            values = [value for count, value in written.items if value and not count and not self._is_repetition(value)]
            is_flat = isinstance(type.element, Array) and not any(
                isinstance(each, syntax.ArrayValue) for each in values
            )
            if is_flat or not len(values) == len(written.items) <= type.length:
                return [Assign(place, Constant(type, self._image(written, type, default_image(type), purpose)))]
            low, high = Constant(DINT, type.low), Constant(DINT, type.high)
            for index, value in enumerate(values, type.low):
                parts.append((Element(type.element, place, Constant(DINT, index), low, high, at), value))
        else:
            return [self.assign(place, self.value(written, type), at, purpose)]
        return [statement for part, value in parts for statement in self.fill(part, value, purpose)]

    def _is_repetition(self, written: syntax.Expression | None) -> bool:
        """As in `[SIZE(0)]`, which reads like a call."""
        return isinstance(written, syntax.Call) and len(written.arguments) == 1 and bool(self.variable(written.at.key))

    def image(self, written: syntax.Expression, type: Type, default: bytes, purpose: str) -> bytes:
        """An initial value. What it leaves out is as in `default`."""
        was, self.initialising = self.initialising, True
        try:
            return self._image(written, type, default, purpose)
        finally:
            self.initialising = was

    def _image(self, written: syntax.Expression, type: Type, default: bytes, purpose: str) -> bytes:
        if isinstance(written, syntax.ArrayValue) and isinstance(type, Array):
            given = self._elements(written, type, default, 0, purpose)
            return given + default[len(given) :]
        if isinstance(written, syntax.StructureValue) and isinstance(type, Structure):
            image = bytearray(default)
            for at, value in written.fields:
                field = self.field(type, at)
                span = slice(field.offset, field.offset + field.type.size)
                image[span] = self._image(value, field.type, default[span], f"the initial value of {at.text}")
            return bytes(image)
        if not isinstance(value := self.given(written, type, purpose), Constant):
            raise Wrong(start_of(written), f"{purpose} must be a constant, or be worked out from constants")
        return encode(type, value.value)

    def _elements(self, written: syntax.ArrayValue, array: Array, default: bytes, start: int, purpose: str) -> bytes:
        """Those of several dimensions may be written in one list, or in a list of lists."""
        image = bytearray()
        for count, value in written.items:
            if isinstance(value, syntax.Call) and self._is_repetition(value):
                repeated = value.arguments[0].value
                count, value = value.callee, syntax.ArrayValue(value.at, [(None, repeated)])
            times, place = self.whole_number(count, "a repetition") if count else 1, start + len(image)
            at, leaf = (count or value or written).at, innermost(array)
            if count and isinstance(value, syntax.ArrayValue):
                once = self._elements(value, array, default, place, purpose)
            else:
                type = array.element if isinstance(value, syntax.ArrayValue) or self._is_array(value) else leaf
                if place + type.size > array.size or place % type.size:
                    raise Wrong(at, f"there are too many values for {a(array)}")
                once = default[place : place + type.size]
                once = self._image(value, type, once, purpose) if value else once
            if times < 0 or place + times * len(once) > array.size:
                raise Wrong(at, f"there are too many values for {a(array)}")
            image += once * times
        return bytes(image)

    def _is_array(self, written: syntax.Expression | None) -> bool:
        variable = self.variable(written.at.key) if isinstance(written, syntax.Name) else None
        return variable is not None and isinstance(variable.type, Array)


def _is_literal(written: syntax.Expression | None) -> bool:
    if isinstance(written, syntax.ArrayValue):
        return all(_is_literal(value) for _, value in written.items)
    if isinstance(written, syntax.StructureValue):
        return all(_is_literal(value) for _, value in written.fields)
    return (
        _is_literal(written.operand)
        if isinstance(written, syntax.Unary)
        else isinstance(written, syntax.Literal | None)
    )


def _is_any_pattern(type: Type) -> bool:
    """Whether every pattern of bits is one of its values."""
    if isinstance(type := innermost(type), Structure):
        return type.kind == "UNION" or (
            type.kind == "STRUCT" and all(_is_any_pattern(f.type) for f in type.fields.values())
        )
    return isinstance(type, Scalar) and type.family in ("integer", "real") and not type.base
