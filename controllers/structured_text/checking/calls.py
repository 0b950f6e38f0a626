"""Checking calls of functions and of function blocks, and what may be written to."""

from dataclasses import dataclass, field

from ....core.errors import unknown
from ..model import tree
from ..model.images import decode, default_image
from ..model.tree import After, Assign, Bind, Constant, Element, Field, Part, Reference, Statement, Unit, Value, refer
from ..model.types import ANY_INT, BOOL, DINT, ELEMENTARY, Array, Scalar, Text, Type, Variable, same
from ..reading import syntax
from ..reading.cursor import unsupported
from ..remarks import Token, Wrong
from .expressions import SYNONYMS, ExpressionChecker, misspelt, start_of
from .operations.conversions import apply_conversion, conversion_named
from .operations.functions import FUNCTIONS, PRIMITIVES, Function, Site, size_in_a_plc
from .operations.implicit import a, called, coerce, settled
from .operations.operators import unary

_PARAMETERS = ("VAR_INPUT", "VAR_IN_OUT", "VAR_OUTPUT")


@dataclass
class _Arguments:
    given: list[syntax.Argument] = field(default_factory=list)
    enable: syntax.Expression | None = None  # EN
    enabled: syntax.Argument | None = None  # ENO


class CallChecker(ExpressionChecker):
    def target(self, written: syntax.Expression) -> Value:
        """What is about to be written to."""
        place = inner = self.place(written)
        while isinstance(inner, Field | Element | Part):
            if isinstance(inner, Field):
                if isinstance(inner.of.type, Unit) and inner.variable.section != "VAR_INPUT":
                    owner, name = inner.of.type.name, inner.variable.name
                    raise Wrong(written.at, f"{name} is not an input of {owner}, so only {owner} can write it")
                inner.variable.written = True
            inner = inner.of
        if not isinstance(inner, Reference):
            raise Wrong(start_of(written), "this must be a variable, since it is written to")
        if inner.variable.read_only:
            raise Wrong(start_of(written), f"{inner.variable.name} is a constant, and cannot be written to")
        inner.variable.written = True
        self.writes.append(inner.variable)
        return place

    def assign(self, target: Value, value: Value, at: Token, purpose: str) -> Assign:
        if isinstance(target.type, Array) and target.type.open:
            raise Wrong(at, "an ARRAY[*] cannot be assigned as a whole")
        return Assign(target, coerce(self, value, target.type, at, purpose))

    def invocation(self, call: syntax.Call, bare: bool) -> list[Statement]:
        """A call that is a statement."""
        name = call.callee.at
        if isinstance(call.callee, syntax.Name):
            variable = self.variable(name.key)
            found = None if variable and isinstance(variable.type, Unit) else self.names.find(name.key)
            if found and isinstance(found.type, Unit) and found.type.kind == "FUNCTION":
                return [tree.Evaluate(self._call_function(found.type, call))]
            if not found and not variable:
                return [tree.Evaluate(settled(self.call(call, None), name))]
        instance = self.place(call.callee)
        if not isinstance(block := instance.type, Unit):
            if bare:
                self.remarks.warn(name, "this statement does nothing; is `:=` missing?")
                return []
            raise Wrong(name, f"{name.text} is {called(instance)}, which cannot be called; is `:=` missing?")
        return self.run(block, instance, call.arguments, name)

    def run(self, block: Unit, instance: Value, written: list[syntax.Argument], at: Token) -> list[Statement]:
        if block is self.unit:
            raise Wrong(at, f"{block.name} calls itself; recursion is not supported")
        self.unit.calls.setdefault(block, at)
        binding: list[Statement] = []
        statements: list[Statement] = []
        if not isinstance(instance, Reference):  # its index is worked out once
            binding.append(Bind(pointer := self.temporary(block, at, indirect=True), instance))
            instance = pointer
        arguments, inputs, outputs = _sorted(written, block), [], []
        for parameter, argument in self._matched(block, arguments.given, at).items():
            assert argument.value
            own = Field(parameter.type, instance, parameter)
            with self.remarks.noting():
                if parameter.section == "VAR_OUTPUT":
                    outputs.append(self._output(own, argument))
                elif parameter.indirect:
                    statements.append(Bind(own, place := self._by_address(parameter, argument.value)))
                    inputs += zip(parameter.bounds or (), _bounds(place), strict=False)
                else:
                    parameter.written = True
                    value = self.value(argument.value, parameter.type)
                    given = self.assign(own, value, start_of(argument.value), _input(parameter, block))
                    inputs.append((parameter, given.value))
        statements += [tree.Run(block, instance, at, inputs), *outputs]
        return [*binding, *self._guarded(statements, arguments, block.eno and Field(BOOL, instance, block.eno), at)]

    def call(self, call: syntax.Call, hint: Type | None) -> Value:
        at = call.callee.at
        found = self.names.find(at.key) if isinstance(call.callee, syntax.Name) else None
        if found and isinstance(function := found.type, Unit) and function.kind == "FUNCTION":
            if not function.result:
                raise Wrong(at, "" if at.key in function.broken else f"{at.text} has no result; declare its type")
            return self._call_function(function, call)
        wanted = hint.plain if isinstance(hint, Scalar) and hint.family == "integer" and hint is not ANY_INT else None
        standard = FUNCTIONS.get(at.key) or (PRIMITIVES.get(at.key) if self.unit.standard else None)
        if conversion := conversion_named(at.key):
            hint = conversion.source
            standard = Function("IN", lambda site: apply_conversion(self, conversion, site.values[0], wanted, at))
        if standard and isinstance(call.callee, syntax.Name):
            return self._call_standard(standard, call, hint, wanted)
        if found or self.variable(at.key) or not isinstance(call.callee, syntax.Name):
            if isinstance(self.place(call.callee).type, Unit):
                raise Wrong(
                    at, f"{at.text} is a block, which is called in a statement of its own; then read its outputs"
                )
            raise Wrong(at, f"{at.text} is not a function; is an operator missing?")
        conversions = [f"{one}_TO_{other}" for one in ELEMENTARY for other in ELEMENTARY] * ("TO" in at.key)
        known = [*(node.at.text for node in self.declarations.values()), *self.names.type_names(), *FUNCTIONS]
        raise Wrong(at, "" if self.damaged else unsupported(at) or misspelt("function", at, known + conversions))

    def _call_standard(self, function: Function, call: syntax.Call, hint: Type | None, wanted: Scalar | None) -> Value:
        at, arguments = call.callee.at, _sorted(call.arguments, None)
        names = function.parameters.split()
        if extensible := names[-1:] == ["..."]:
            first = int(names[-2].removeprefix("IN")) + 1
            names[-1:] = [f"IN{first + more}" for more in range(len(arguments.given) - len(names) + 1)]
        if len(arguments.given) != len(names):
            count = f"{'at least ' * extensible}{len(names)} argument{'s' * (len(names) != 1)}"
            raise Wrong(at, f"{at.key} takes {count} ({', '.join(names)}), not {len(arguments.given)}")
        ordered: dict[int, syntax.Expression] = {}
        for place, argument in enumerate(arguments.given):
            if name := argument.name:
                key = name.key if name.key in names else SYNONYMS.get(name.key, name.key)
                if key not in names or argument.is_output:
                    raise Wrong(name, f"{at.key} has an {unknown('input', name.text, names)}")
                place = names.index(key)
            if place in ordered or not argument.value:
                raise Wrong(argument.at, f"{names[place]} of {at.key} must be given once")
            ordered[place] = argument.value
        if at.key == "SIZEOF" and isinstance(ordered[0], syntax.Name) and not self.variable(ordered[0].at.key):
            key = ordered[0].at.key
            if type := found.type if (found := self.names.find(key)) else ELEMENTARY.get(key):
                return Constant(ANY_INT, size_in_a_plc(type))
        is_about_a_variable = at.key in ("SIZEOF", "LOWER_BOUND", "UPPER_BOUND")
        values = [
            self.place(written) if is_about_a_variable and not place else self.value(written, hint)
            for place, written in sorted(ordered.items())
        ]
        return self._enabled(function.build(Site(self, at, values, wanted)), [], arguments, None, at)

    def _call_function(self, function: Unit, call: syntax.Call) -> Value:
        at, arguments = call.callee.at, _sorted(call.arguments, function)
        if function is self.unit:
            raise Wrong(at, f"{function.name} calls itself; recursion is not supported")
        self.unit.calls.setdefault(function, at)
        self.effects += 1
        matched, values = self._matched(function, arguments.given, at), {}
        for parameter in function.section("VAR_INPUT", "VAR_IN_OUT"):
            written = matched[parameter].value if parameter in matched else None
            if not written:
                values[parameter] = initial_value(parameter)
            elif parameter.indirect:
                values[parameter] = place = self._by_address(parameter, written)
                values.update(zip(parameter.bounds or (), _bounds(place), strict=False))
            else:
                values[parameter] = self.given(written, parameter.type, _input(parameter, function))
        outputs = [self._output(refer(each), matched[each]) for each in matched if each.section == "VAR_OUTPUT"]
        type = function.result.type if function.result else BOOL
        result = tree.Call(type, function, [values[parameter] for parameter in function.passed], at)
        return self._enabled(result, outputs, arguments, function.eno and refer(function.eno), at)

    def _enabled(
        self, result: Value, outputs: list[Statement], arguments: _Arguments, eno: Value | None, at: Token
    ) -> Value:
        """A function's result, once its outputs are stored. One that EN holds back gives its type's initial value."""
        if not outputs and not arguments.enable and not arguments.enabled:
            return result
        self.effects += 1
        held = self.temporary((result := settled(result, at)).type, at)
        held.variable.image = default_image(held.type)
        statements = self._guarded([Assign(held, result), *outputs], arguments, eno, at)
        return After(held.type, [Assign(held, initial_value(held.variable)), *statements], held, nominal=result.nominal)

    def _guarded(
        self, statements: list[Statement], arguments: _Arguments, eno: Value | None, at: Token
    ) -> list[Statement]:
        if not arguments.enable and not arguments.enabled:
            return statements
        enable = self.given(arguments.enable, BOOL, "EN") if arguments.enable else Constant(BOOL, 1)
        if eno is None:
            statements = [Assign(eno := self.temporary(BOOL, at), Constant(BOOL, 1)), *statements]
        enabled = [self._output(eno, arguments.enabled)] if arguments.enabled else []
        return [tree.If([(enable, statements)], [Assign(eno, Constant(BOOL, 0))]), *enabled]

    def _matched(self, unit: Unit, given: list[syntax.Argument], at: Token) -> dict[Variable, syntax.Argument]:
        parameters = {variable.at.key: variable for variable in unit.section(*_PARAMETERS)}
        in_order, unnamed = unit.section("VAR_INPUT", "VAR_IN_OUT"), sum(not each.name for each in given)
        if unit.broken:
            raise Wrong(at)
        if unnamed > len(parameters):
            raise Wrong(at, f"{unit.name} takes {len(in_order)} argument{'s' * (len(in_order) != 1)}, not {unnamed}")
        if unnamed > len(in_order):
            in_order = list(parameters.values())
        matched: dict[Variable, syntax.Argument] = {}
        for place, argument in enumerate(given):
            if not (name := argument.name):
                if place >= len(in_order):
                    raise Wrong(argument.at, "this argument needs its name, as those before it have")
                parameter = in_order[place]
            elif parameter := parameters.get(name.key) or (
                unit.standard and parameters.get(SYNONYMS.get(name.key, ""))
            ):
                is_output = parameter.section == "VAR_OUTPUT"
                if argument.is_output != is_output and parameter.section != "VAR_IN_OUT":
                    role, arrow = ("an output", "=>") if is_output else ("an input", ":=")
                    raise Wrong(name, f"{name.text} is {role} of {unit.name}; write {name.text} {arrow} …")
            else:
                known = (variable.name for variable in parameters.values())
                raise Wrong(
                    name, f"{unit.name} has an {unknown('output' if argument.is_output else 'input', name.text, known)}"
                )
            if parameter in matched:
                raise Wrong(argument.at, f"{parameter.name} is given twice")
            if argument.value:
                matched[parameter] = argument
        all_needed = unit.kind == "FUNCTION" and unnamed == len(given)
        for parameter in unit.section("VAR_INPUT", "VAR_IN_OUT"):
            if parameter not in matched and (parameter.indirect or (all_needed and not parameter.optional)):
                raise Wrong(at, f"this call of {unit.name} lacks its {parameter.section} {parameter.name}")
        return matched

    def _output(self, value: Value, argument: syntax.Argument) -> Statement:
        assert argument.value
        if argument.negated:
            value = unary("NOT", value, argument.at)
        name = (argument.name or argument.at).text
        return self.assign(self.target(argument.value), value, argument.at, f"for this variable, the output {name}")

    def _by_address(self, parameter: Variable, written: syntax.Expression) -> Value:
        at, type = start_of(written), parameter.type
        if parameter.read_only and not (isinstance(type, Array) and type.open):
            value = self.given(written, type, parameter.name)
            if not isinstance(type, Scalar):
                return value
            held = self.temporary(type, at)
            held.variable.addressed = True
            return After(type, [Assign(held, value)], held)
        place = self.place(written) if parameter.read_only else self.target(written)
        if isinstance(place, Part):
            raise Wrong(at, f"a part of an integer cannot be the VAR_IN_OUT {parameter.name}")
        if isinstance(type, Array) and type.open:
            fits = isinstance(place.type, Array) and same(place.type.element, type.element)
        else:
            fits = same(place.type, type) or (isinstance(type, Text) and isinstance(place.type, Text))
        if not fits:
            raise Wrong(at, f"the {parameter.section} {parameter.name} must be just {a(type)}, not {called(place)}")
        if isinstance(place, Reference | Field):
            place.variable.addressed = True
        return place


def initial_value(variable: Variable) -> Value:
    type, image = variable.type, variable.image
    return Constant(type, decode(type, image) if isinstance(type, Scalar | Text) else image)


def _input(parameter: Variable, unit: Unit) -> str:
    return f"the input {parameter.name} of {unit.name}"


def _bounds(place: Value) -> list[Value]:
    if isinstance(place, Reference) and place.variable.bounds:
        return [refer(bound) for bound in place.variable.bounds]
    return [Constant(DINT, place.type.low), Constant(DINT, place.type.high)] if isinstance(place.type, Array) else []


def _sorted(written: list[syntax.Argument], unit: Unit | None) -> _Arguments:
    """With EN and ENO apart, unless the unit has variables of its own by those names."""
    own, arguments = {variable.at.key for variable in unit.section(*_PARAMETERS)} if unit else (), _Arguments()
    for argument in written:
        key = argument.name.key if argument.name and argument.name.key not in own else ""
        if key == "EN" and not argument.is_output:
            arguments.enable = argument.value
        elif key == "ENO" and argument.is_output:
            arguments.enabled = argument if argument.value else None
        else:
            arguments.given.append(argument)
    return arguments
