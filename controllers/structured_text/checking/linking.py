"""Choosing what is to run, and gathering all that it needs into one program."""

from collections.abc import Iterable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from ....core.errors import InputError, unknown
from ..limits import DEEPEST_NESTING
from ..model import tree
from ..model.tree import Assign, Bind, Constant, Field, Operation, Statement, Unit, Value, refer
from ..model.types import BOOL, TIME, Array, Structure, Variable
from ..reading import syntax
from ..remarks import CannotRunAlone, Remark, Token, Wrong
from .operations.operators import binary, unary
from .project import Project
from .statements import StatementChecker


@dataclass(frozen=True)
class Linked:
    name: str
    entry: Unit  # one scan
    units: list[Unit]  # all that it reaches, callers first
    state: Structure  # the instances and the globals
    instances: list[Variable]  # of what was chosen: one block, or the programs of a configuration
    #: The variables that are ports, with the instance that holds each, if one does.
    inputs: list[tuple[Variable | None, Variable]]
    outputs: list[tuple[Variable | None, Variable]]
    interval: int | None  # ns, of the configuration's fastest task
    warnings: list[Remark]


def runnable(project: Project) -> list[str]:
    """The names of all that can be run, the likeliest last."""
    kinds = [(unit.kind, unit.name) for unit in project.units]
    names = [name for wanted in ("FUNCTION", "FUNCTION_BLOCK", "PROGRAM") for kind, name in kinds if kind == wanted]
    return names + [each.at.text for each in project.files.configurations if each.programs]


def call_order(project: Project, roots: Iterable[Unit]) -> list[Unit]:
    """Callees first."""
    graph: dict[Unit, Iterable[Unit]] = {}
    waiting = list(roots)
    while waiting:
        if (unit := waiting.pop()) not in graph:
            graph[unit] = unit.calls
            waiting += unit.calls
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        path = " → ".join(unit.name for unit in circle[:8])
        project.remarks.mistake(circle[0].calls[circle[1]], f"recursion is not supported: {path}")
        return []
    depths: dict[Unit, int] = {}
    for unit in order:
        depths[unit] = 1 + max((depths[callee] for callee in unit.calls), default=0)
        if depths[unit] == DEEPEST_NESTING + 1 and unit.lines != (0, 0):
            project.remarks.mistake(unit.at, f"calls are nested too deeply; the limit is {DEEPEST_NESTING} levels")
    return order


def link(project: Project, name: str | None) -> Linked:
    names = runnable(project)
    if not names:
        raise InputError("there is no FUNCTION_BLOCK or PROGRAM to run")
    key = (name or names[-1]).upper()
    configuration = next((each for each in project.files.configurations if each.at.key == key), None)
    unit = next((unit for unit in project.units if unit.at.key == key), None)
    if not (chosen := unit or configuration):
        raise InputError(unknown("block", name, names))
    linker = _Linker(project, chosen.at)
    with project.remarks.noting():
        if unit:
            linker.add_unit(unit)
        elif configuration:
            linker.add_configuration(configuration)
    project.check_bodies()
    order = call_order(project, [linker.entry])
    project.remarks.finish()
    return linker.finish(order[::-1], whole=not unit or unit.kind == "PROGRAM")


class _Linker:
    def __init__(self, project: Project, at: Token) -> None:
        self._project, self._at = project, at
        self.entry = Unit(at.text, "FUNCTION", at=at)
        self._checker: StatementChecker = project.checker(self.entry)
        self._instances: list[Variable] = []
        self._ports: list[tuple[Variable | None, Variable]] = []
        self._interval: int | None = None

    def _global(self, variable: Variable, name: str) -> Variable:
        """A lasting place for what would otherwise be the caller's."""
        if isinstance(variable.type, Array) and variable.type.open:
            raise CannotRunAlone(f"{self._at.text} cannot run on its own, as {variable.name} is an ARRAY[*]")
        own = Variable(variable.at.spelt(name), variable.type, "global", variable.section, variable.image, written=True)
        own.retain, own.optional = variable.retain, variable.optional
        return self._checker.using(own)

    def add_unit(self, unit: Unit) -> None:
        self.entry.calls[unit] = self._at
        if unit.kind == "FUNCTION":
            return self._add_function(unit)
        instance = Variable(self._at, unit, "global", image=unit.image)
        instance = self._project.programs.setdefault(unit, instance) if unit.kind == "PROGRAM" else instance
        self.entry.body += [*self._add_instance(instance, unit, ()), tree.Run(unit, refer(instance), self._at)]
        return None

    def _add_instance(self, instance: Variable, unit: Unit, connected: Iterable[str]) -> list[Statement]:
        self._instances.append(self._checker.using(instance))
        statements: list[Statement] = []
        for variable in unit.section("VAR_INPUT", "VAR_IN_OUT", "VAR_OUTPUT"):
            if variable.at.key in connected or variable.storage != "field":
                continue
            if variable.indirect:
                self._ports.append((None, own := self._global(variable, variable.name)))
                statements.append(Bind(Field(variable.type, refer(instance), variable), refer(own)))
            else:
                self._ports.append((instance, variable))
        return statements

    def _add_function(self, function: Unit) -> None:
        given = [self._global(variable, variable.name) for variable in function.passed]
        result = function.result
        call = tree.Call(result.type if result else BOOL, function, [refer(each) for each in given], self._at)
        self._ports += [(None, variable) for variable in given]
        self.entry.body.append(tree.Evaluate(call))
        for variable in (*([result] if result else ()), *function.section("VAR_OUTPUT")):
            self._ports.append((None, own := self._global(variable, variable.name)))
            own.section = "VAR_OUTPUT"
            if variable is result:
                self.entry.body[-1] = Assign(refer(own), call)
            else:
                self.entry.body.append(Assign(refer(own), refer(variable)))

    def add_configuration(self, configuration: syntax.Configuration) -> None:
        checker, intervals = self._checker, {}
        for key, settings in configuration.tasks.items():
            if written := settings.get("INTERVAL"):
                interval = checker.given(written, TIME, "a task's INTERVAL")
                intervals[key] = interval.value if isinstance(interval, Constant) else 0
        used = [intervals.get(program.task.key) for program in configuration.programs if program.task]
        self._interval = min(filter(None, used), default=None)
        due: dict[str, Value] = {}
        for key, settings in configuration.tasks.items():
            due[key] = self._due(key, settings.get("SINGLE"), intervals.get(key, 0))

        def priority(program: syntax.ProgramInstance) -> int:
            written = configuration.tasks.get(program.task.key, {}).get("PRIORITY") if program.task else None
            return checker.whole_number(written, "a task's PRIORITY") if written else 2**16

        entered: dict[str, syntax.Node] = {}
        for program in sorted(configuration.programs, key=priority):
            self._project.enter(entered, program)
            unit = checker.declared(program.type, program.at).type
            if not isinstance(unit, Unit):
                raise Wrong(program.type.at, f"{unit.name} is not a PROGRAM")
            if program.task and program.task.key not in due:
                raise Wrong(program.task, unknown("task", program.task.text, due))
            instance = Variable(program.at, unit, "global", image=unit.image, retain="RETAIN" in program.qualifiers)
            if sum(each.type.at.key == unit.at.key for each in configuration.programs) == 1:
                # It is the same program, with the same state, whether it runs alone or in the configuration.
                instance.at = unit.at
                instance = self._project.programs.setdefault(unit, instance)
            connected = [argument.name.key for argument in program.arguments if argument.name]
            self._add_instance(instance, unit, connected)
            run = checker.run(unit, refer(instance), program.arguments, program.at)
            self.entry.body.append(tree.If([(due[program.task.key] if program.task else Constant(BOOL, 1), run)], []))

    def _due(self, task: str, single: syntax.Expression | None, interval: int) -> Value:
        """The fastest task runs at every scan, a slower one when its time has come, and a SINGLE one at an edge."""
        checker, at = self._checker, self._at
        if not single and interval <= (self._interval or 0):
            return Constant(BOOL, 1)
        due, type = checker.temporary(BOOL, at), BOOL if single else TIME
        memory = Variable(at.spelt(f"task {task}"), type, "global", image=bytes(type.size), written=True)
        kept = refer(checker.using(memory))
        if single:
            now = checker.given(single, BOOL, "a task's SINGLE")
            self.entry.body += [Assign(due, binary(checker, "AND", now, unary("NOT", kept, at), at)), Assign(kept, now)]
        else:
            now, period = Operation(TIME, "CLOCK", [], at), Constant(TIME, interval)
            begun = binary(checker, "-", now, binary(checker, "MOD", now, period, at), at)
            following = Assign(kept, binary(checker, "+", begun, period, at))
            self.entry.body += [Assign(due, binary(checker, ">=", now, kept, at)), tree.If([(due, [following])], [])]
        return due

    def finish(self, units: list[Unit], whole: bool) -> Linked:
        """A `whole` program has every located variable as a port, and a block only those that it uses."""
        used = dict.fromkeys(self._project.located.values()) if whole else {}
        for variable in filter(None, map(self._project.find_global, self._project.globals)) if whole else ():
            used |= {variable: None} if variable.storage == "global" else {}
        for unit in units:
            used |= unit.globals
        state = Structure("state", "VAR_GLOBAL")
        for variable in used:
            key = variable.at.key
            while key in state.fields:  # a located variable of one program may have the name of another's
                key += "'"
            state.fields[key] = variable
        with self._project.remarks.noting():
            self._checker.lay_out(state, self._at)
        self._project.remarks.finish()
        inputs = [pair for pair in self._ports if pair[1].section != "VAR_OUTPUT"]
        outputs = [pair for pair in self._ports if pair[1].section != "VAR_INPUT"]
        warnings = sorted(self._project.remarks.warnings)
        return Linked(
            self._at.text, self.entry, units, state, self._instances, inputs, outputs, self._interval, warnings
        )
