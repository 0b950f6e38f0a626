"""The syntax tree: what was written, with no meaning given to the names yet. Each node's `at` is for messages."""

from dataclasses import dataclass, field

from ..remarks import Token


@dataclass(slots=True, eq=False)
class Node:
    at: Token


class Expression(Node):
    __slots__ = ()


@dataclass(slots=True, eq=False)
class Literal(Expression):
    prefix: Token | None = None  # as in INT#5 or Mode#Frost
    negative: bool = False


class Name(Expression):
    """Of a variable or a value, or an address such as %IX0.0."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Member(Expression):
    """`at` is what follows the dot: a name, a bit's number, or a part such as %B1."""

    of: Expression


@dataclass(slots=True, eq=False)
class Index(Expression):
    of: Expression
    index: Expression
    closing: Token | None = None  # the bracket, if this is the last index within it


@dataclass(slots=True, eq=False)
class Unary(Expression):
    operand: Expression


@dataclass(slots=True, eq=False)
class Binary(Expression):
    left: Expression
    right: Expression


@dataclass(slots=True, eq=False)
class Argument(Node):
    name: Token | None
    value: Expression | None  # CODESYS writes `IN := ,` for one that is left out
    is_output: bool = False
    negated: bool = False


@dataclass(slots=True, eq=False)
class Call(Expression):
    callee: Expression
    arguments: list[Argument]


@dataclass(slots=True, eq=False)
class ArrayValue(Expression):
    items: list[tuple[Expression | None, Expression | None]]  # how many times, and what


@dataclass(slots=True, eq=False)
class StructureValue(Expression):
    fields: list[tuple[Token, Expression]]


class Statement(Node):
    """A bare one is EXIT, CONTINUE or RETURN."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Assignment(Statement):
    """`at` is `:=`, or the S or R of `S=` and `R=`."""

    targets: list[Expression]
    value: Expression


@dataclass(slots=True, eq=False)
class Invocation(Statement):
    call: Call
    bare: bool = False  # it has no brackets


@dataclass(slots=True, eq=False)
class If(Statement):
    branches: list[tuple[Expression | None, list[Statement]]]  # None stands for what could not be read
    otherwise: list[Statement]


Span = tuple[Expression, Expression]


@dataclass(slots=True, eq=False)
class Case(Statement):
    selector: Expression | None
    branches: list[tuple[list[Span], list[Statement]]]
    otherwise: list[Statement]


@dataclass(slots=True, eq=False)
class For(Statement):
    head: tuple[Expression, Expression, Expression, Expression | None] | None  # counter, first, last and step
    body: list[Statement]


@dataclass(slots=True, eq=False)
class Loop(Statement):
    """WHILE or REPEAT."""

    condition: Expression | None
    body: list[Statement]


class TypeName(Node):
    """The other ways to write a type derive from this."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class StringType(TypeName):
    length: Expression


@dataclass(slots=True, eq=False)
class SubrangeType(TypeName):
    span: Span


@dataclass(slots=True, eq=False)
class ArrayType(TypeName):
    span: Span | None  # None for ARRAY[*]
    element: TypeName


@dataclass(slots=True, eq=False)
class EnumerationType(TypeName):
    values: list[tuple[Token, Expression | None]]
    base: TypeName | None


@dataclass(slots=True, eq=False)
class Declaration(Node):
    """Of a variable, a field or a type, named `at`."""

    type: TypeName | None  # None if it could not be read
    initial: Expression | None = None
    section: str = "VAR"
    qualifiers: frozenset[str] = frozenset()  # CONSTANT, RETAIN, R_EDGE and the like
    address: Token | None = None


@dataclass(slots=True, eq=False)
class StructureType(TypeName):
    """`at` is STRUCT or UNION."""

    fields: list[Declaration]
    extends: TypeName | None = None


@dataclass(slots=True, eq=False)
class Unit(Node):
    """A FUNCTION, FUNCTION_BLOCK or PROGRAM, named `at`."""

    kind: str
    result: TypeName | None
    variables: list[Declaration]
    body: list[Statement]
    lines: tuple[int, int]  # its first and last
    damaged: bool = False  # a declaration could not be read, so an unknown name may be no new mistake


@dataclass(slots=True, eq=False)
class ProgramInstance(Node):
    type: TypeName
    task: Token | None
    arguments: list[Argument]
    qualifiers: frozenset[str]


@dataclass(slots=True, eq=False)
class Configuration(Node):
    tasks: dict[str, dict[str, Expression]] = field(default_factory=dict)  # INTERVAL, SINGLE and PRIORITY of each
    programs: list[ProgramInstance] = field(default_factory=list)
    last_line: int = 0


@dataclass(slots=True)
class Files:
    """All that a set of files declares."""

    types: list[Declaration] = field(default_factory=list)
    globals: list[Declaration] = field(default_factory=list)
    units: list[Unit] = field(default_factory=list)
    configurations: list[Configuration] = field(default_factory=list)
    mention_eno: bool = False  # unless they do, no unit needs that output
