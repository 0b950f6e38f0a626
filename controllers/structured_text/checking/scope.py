"""What names mean: throughout a set of files, and within one unit.

A declaration is worked out when it is first needed, so the order of the text does not matter.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from ..model.tree import Call, Reference, Unit, Value, refer
from ..model.types import Scalar, Type, Variable
from ..reading import syntax
from ..remarks import Remarks, Token, Wrong

LONGEST_CHAIN = 20  # of declarations that each wait for a later one
Made = TypeVar("Made")


class Declared(NamedTuple):
    """A type, with the value that its variables start from."""

    type: Type
    image: bytes


class Namespace:
    """The names that every unit sees. The user's hide those of the library."""

    def __init__(self, files: syntax.Files, remarks: Remarks, library: "Namespace | None") -> None:
        self.remarks, self.files = remarks, files
        self.library = library
        self.types: dict[str, syntax.Declaration | syntax.Unit] = {}  # with the functions
        self.globals: dict[str, syntax.Declaration] = {}
        self.labels: dict[str, list[Token]] = {}  # the enumerations that have each value
        self.located: dict[str, Variable] = {}  # by address
        self.programs: dict[Unit, Variable] = {}  # the instance of each one that is called by its own name
        self.declared_bytes = 0
        self._made: dict[syntax.Node, Any] = {}
        self._waiting: list[syntax.Node] = []
        for node in (*files.types, *files.units):
            self.enter(self.types, node)
        for node in files.globals:
            self.enter(self.globals, node)
        for node in files.types:
            for name, _ in node.type.values if isinstance(node.type, syntax.EnumerationType) else ():
                self.labels.setdefault(name.key, []).append(node.at)

    def enter(self, names: dict[str, Any], node: syntax.Node) -> None:
        first = names.setdefault(node.at.key, node).at
        if first is not node.at:
            where = f"line {first.line}" + f" of {first.file}" * (first.file != node.at.file)
            case = " (letter case makes no difference)" * (first.text != node.at.text)
            self.remarks.mistake(node.at, f"{node.at.text} is already declared on {where}{case}")

    def once(self, node: syntax.Node, make: Callable[[], Made]) -> Made:
        """What a declaration stands for. A mistake in it is noted once, and those who ask fail quietly."""
        if node in self._waiting:
            raise Wrong(node.at, f"{node.at.text} contains or depends on itself")
        if node not in self._made:
            if len(self._waiting) >= 2 * LONGEST_CHAIN:
                raise Wrong(node.at, "too many declarations wait for later ones here; declare this one earlier")
            self._waiting.append(node)
            self._made[node] = None
            with self.remarks.noting():
                self._made[node] = make()
            self._waiting.pop()
        if self._made[node] is None:
            raise Wrong(node.at)
        return self._made[node]

    def find(self, key: str) -> Declared | None:
        """A type or a unit."""
        raise NotImplementedError

    def find_global(self, key: str) -> Variable | None:
        raise NotImplementedError

    def type_names(self) -> Iterator[str]:
        yield from (node.at.text for node in self.types.values())
        if self.library:
            yield from (name for name in self.library.type_names() if not name.startswith("__"))


class Scope:
    def __init__(self, names: Namespace, unit: Unit) -> None:
        self.names, self.unit, self.remarks = names, unit, names.remarks
        self.declarations: dict[str, syntax.Declaration] = {}
        self.stand_ins: dict[str, Variable] = {}  # for names that mean something else within the unit
        self.enumerations: list[Scalar] = []  # those that are declared with a variable
        self.effects = 0  # counts the calls that might change something
        self.writes: list[Variable] = []  # what the statements so far write to
        self.damaged = False

    def declare(self, declaration: syntax.Declaration) -> Variable:
        raise NotImplementedError

    def variable(self, key: str) -> Variable | None:
        if key in self.stand_ins:
            found = self.stand_ins[key]
        elif declaration := self.declarations.get(key):
            found = self.declare(declaration)
        else:
            found = self.names.find_global(key)
        return found and self.using(found)

    def using(self, variable: Variable) -> Variable:
        if variable.storage == "global":
            self.unit.globals[variable] = None
        return variable

    def temporary(self, type: Type, at: Token, indirect: bool = False) -> Reference:
        return refer(Variable(at, type, "temporary", indirect=indirect))

    def call_library(self, name: str, arguments: list[Value], at: Token) -> Value:
        """One of the library's own functions, with arguments of just the right types."""
        found = (self.names.library or self.names).find(name)
        function = found and found.type
        assert isinstance(function, Unit) and function.result
        self.unit.calls.setdefault(function, at)
        return Call(function.result.type, function, arguments, at)
