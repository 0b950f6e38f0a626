"""Checking a set of files as a whole."""

from dataclasses import replace
from functools import cache
from importlib.resources import files as resources

from ....core.settings import Attachment
from ..model import tree
from ..model.tree import Assign, Statement, Unit, refer
from ..model.types import BOOL, ELEMENTARY, Scalar, Variable
from ..reading import syntax
from ..reading.files import read_files
from ..remarks import Remarks, Token, Wrong
from .calls import initial_value
from .operations.operators import binary, unary
from .scope import Declared, Namespace
from .statements import StatementChecker

_COUNTED = ("INT", "DINT", "LINT", "UINT", "UDINT", "ULINT")


class Project(Namespace):
    def __init__(self, files: syntax.Files, remarks: Remarks, library: "Project | None") -> None:
        super().__init__(files, remarks, library)
        self.units: list[Unit] = []  # the user's, in the order of the text, once `check` has run
        self._library = library
        self._unchecked: list[tuple[StatementChecker, syntax.Unit]] = []
        self._enumerations: list[Scalar] = []  # those that are declared with a global

    @property
    def _outside(self) -> StatementChecker:
        """For what is declared outside any unit. It is not kept, as a cycle would outlive an on-line change."""
        checker = self.checker(Unit("", "STRUCT", at=Token("", "", "", 0, 0)))
        checker.enumerations = self._enumerations
        return checker

    @classmethod
    def of(cls, files: syntax.Files, remarks: Remarks) -> "Project":
        return cls(files, remarks, cls(replace(_library_files(), mention_eno=files.mention_eno), remarks, None))

    def checker(self, unit: Unit) -> StatementChecker:
        return StatementChecker(self, unit)

    def find(self, key: str) -> Declared | None:
        if node := self.types.get(key):
            return self.once(node, lambda: self._unit(node) if isinstance(node, syntax.Unit) else self._type(node))
        return self.library.find(key) if self.library and not key.startswith("__") else None

    def find_global(self, key: str) -> Variable | None:
        declaration = self.globals.get(key)
        return declaration and self._outside.declare(declaration)

    def check(self) -> None:
        """All of the user's text, whether or not anything calls it."""
        for node in sorted((*self.types.values(), *self.globals.values()), key=lambda node: node.at.line):
            with self.remarks.noting():
                self.find(node.at.key) if self.types.get(node.at.key) is node else self.find_global(node.at.key)
        for node in self.files.units:
            with self.remarks.noting():
                if (found := self.find(node.at.key)) and isinstance(found.type, Unit):
                    self.units.append(found.type)
        self.check_bodies()

    def check_bodies(self) -> None:
        while self._unchecked:
            checker, written = self._unchecked.pop(0)
            checker.unit.body = [*_prologue(checker, written), *checker.statements(written.body)]
        if self._library:
            self._library.check_bodies()

    def _type(self, written: syntax.Declaration) -> Declared:
        at = written.at
        if at.key in ELEMENTARY:
            raise Wrong(at, f"{at.key} is an elementary type, and cannot be declared again")
        type, image = self._outside.declared(written.type, at, at.text)
        if written.initial:
            image = self._outside.image(written.initial, type, image, f"the initial value of {at.text}")
        return Declared(type, image)

    def _unit(self, written: syntax.Unit) -> Declared:
        unit = Unit(written.at.text, written.kind, at=written.at, lines=written.lines, standard=not self.library)
        unit.holds_own_block = not unit.standard
        checker = self.checker(unit)
        checker.damaged = written.damaged
        if written.damaged:
            unit.broken.add("")
        result = [syntax.Declaration(written.at, written.result, section="result")] if written.result else []
        for declaration in (*result, *written.variables):
            self.enter(checker.declarations, declaration)
        for key, declaration in checker.declarations.items():
            try:
                variable = checker.using(checker.declare(declaration))
            except Wrong as wrong:
                self.remarks.mistake(wrong.at, wrong.message)
                unit.broken.add(key)
                continue
            if declaration.section == "result":
                unit.result = variable
            unit.variables.append(variable)
            for each in (variable, *(variable.bounds or ())):
                if each.storage == "field":
                    unit.fields[each.at.key] = each
            if declaration.qualifiers & {"R_EDGE", "F_EDGE"}:
                if variable.type is not BOOL or variable.section != "VAR_INPUT" or unit.kind == "FUNCTION":
                    raise Wrong(declaration.at, "only the BOOL input of a block can have R_EDGE or F_EDGE")
                last = Variable(variable.at.spelt(f"{variable.name} before"), BOOL, "field", image=b"\0", written=True)
                unit.fields[last.at.key] = last
            if declaration.section == "VAR_STAT":
                variable.at = variable.at.spelt(f"{unit.name}.{variable.name}")
        if self.files.mention_eno and "ENO" not in checker.declarations:
            storage = "temporary" if unit.kind == "FUNCTION" else "field"
            unit.eno = checker.stand_ins["ENO"] = Variable(
                unit.at.spelt("ENO"), BOOL, storage, "ENO", b"\1", addressed=True
            )
            unit.fields |= {"ENO": unit.eno} if storage == "field" else {}
        checker.lay_out(unit, written.at)
        self._unchecked.append((checker, written))
        return Declared(unit, unit.image)


def _prologue(checker: StatementChecker, written: syntax.Unit) -> list[Statement]:
    """What happens at each call before the first statement: variables start afresh, and edges are found."""
    unit, statements = checker.unit, []
    for variable in (*unit.variables, *filter(None, [unit.eno])):
        if variable is unit.eno or (
            variable.storage == "temporary" and variable.section not in ("VAR_INPUT", "VAR_IN_OUT")
        ):
            statements.append(Assign(refer(variable), initial_value(variable)))
    for declaration in written.variables:
        at = declaration.at
        with checker.remarks.noting():
            variable = checker.declare(declaration)
            if declaration.initial and checker.is_set_at_each_call(declaration, variable):
                statements += checker.fill(refer(variable), declaration.initial, f"the initial value of {at.text}")
            if last := unit.fields.get(f"{at.key} BEFORE"):
                now, before = refer(variable), refer(last)
                high, low = (now, before) if "R_EDGE" in declaration.qualifiers else (before, now)
                edge: tree.Reference = checker.temporary(BOOL, at)
                statements += [
                    Assign(edge, binary(checker, "AND", high, unary("NOT", low, at), at)),
                    Assign(before, now),
                ]
                checker.stand_ins[at.key] = edge.variable
    return statements


@cache
def _library_files() -> syntax.Files:
    sources = []
    for file in sorted(resources(__name__.rsplit(".", 2)[0] + ".library").iterdir(), key=lambda file: file.name):
        if file.name.endswith(".st"):
            sources.append(Attachment(file.name, text := file.read_text("utf-8")))
            if file.name == "counters.st":  # once more for each integer type, as CTU_DINT and so on
                sources += [Attachment(file.name, _counters_of(text, type)) for type in _COUNTED]
    remarks = Remarks()
    files = read_files(sources, remarks)
    remarks.finish()
    return files


def _counters_of(text: str, name: str) -> str:
    for block in ("CTU", "CTD", "CTUD"):
        text = text.replace(f"FUNCTION_BLOCK {block}\n", f"FUNCTION_BLOCK {block}_{name}\n")
    return text.replace(": INT;", f": {name};").replace("32767", str(ELEMENTARY[name].high))  # pyright: ignore
