"""The expression language: checked for kinds and units at load, then turned into a small function.

The user's text is only parsed. The code that runs is written here from the checked tree, and holds none of that
text: tags arrive as slot numbers and literals as arguments.
"""

import ast
import math
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count, pairwise
from typing import Any

from ..core.errors import InputError, quoted, unknown
from ..core.tags import FINITE, Kind, Tag, Value
from ..core.units import difference_unit

LONGEST_EXPRESSION = 2000  # characters
DEEPEST_EXPRESSION = 40

Lookup = Callable[[str], tuple[int, Tag]]
Reader = Callable[[], Any]

_TOKEN = re.compile(
    r"""(?P<text>'[^']*'|"[^"]*")|`(?P<odd>[^`]+)`|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?![\w.])"""
    r"|(?P<name>\w+(?:\.\w+)*)(?P<call>\s*\()?|(?P<sign>\*\*|[<>=!]=|[-+*/%<>(),\s])|(?P<other>&&|\|\||.)"
)
_KEYWORDS = {"and": "and", "or": "or", "not": "not", "if": "if", "else": "else", "in": "in"}
_KEYWORDS |= {"true": "True", "false": "False"}
_MENDS = {"=": "==", "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not", "^": "**", "−": "-"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_NOUNS = {"number": "a number", "boolean": "true or false", "label": "a label"}


def _or_bad(function: Callable[..., float]) -> Callable[..., float | None]:
    def guarded(*arguments: float) -> float | None:
        try:
            finite = all(map(math.isfinite, arguments))
            return result if finite and math.isfinite(result := function(*arguments)) else None
        except (ArithmeticError, ValueError):
            return None

    return guarded


_PARTIAL = {"sqrt": math.sqrt, "exp": math.exp, "ln": math.log, "log10": math.log10}
_PARTIAL |= {"round": lambda x: float(math.floor(x + 0.5)), "floor": lambda x: float(math.floor(x))}
HELPERS: dict[str, Any] = {name: _or_bad(function) for name, function in _PARTIAL.items()} | {
    "power": _or_bad(math.pow),
    "remainder": _or_bad(lambda a, b: a % b),
    "min": min,
    "max": max,
    "abs": abs,
    "float": float,
    "__builtins__": {},
}
FUNCTIONS = ("abs", "min", "max", "clamp", "count", "good", "fallback", "previous", *_PARTIAL)


@dataclass(frozen=True)
class Expression:
    text: str
    kind: Kind
    unit: str
    labels: tuple[str, ...]
    reads: tuple[int, ...]  # slots read as they are now
    reads_previous: tuple[int, ...]  # slots read as the last scan left them
    code: str
    arguments: tuple[int | Value, ...]

    @property
    def slot(self) -> int | None:
        """The tag's slot, if the whole expression is one tag."""
        return self.reads[0] if self.code == "values[a0]" else None

    @property
    def constant(self) -> bool:
        return not (self.reads or self.reads_previous)

    def inline(self, name_of: Callable[[Any], str]) -> str:
        """Its code, for use within other code that has `values`, `previous` and the `HELPERS`."""
        return re.sub(r"\ba(\d+)\b", lambda match: name_of(self.arguments[int(match[1])]), self.code)

    def bind(self, values: Sequence[Any], previous: Any = None) -> Reader:
        """A function that gives the value now, or None if it is bad."""
        return _maker(self.code, len(self.arguments))(values, previous, *self.arguments)


@lru_cache(maxsize=4096)
def _maker(code: str, arguments: int) -> Callable[..., Reader]:
    names = "".join(f", a{place}" for place in range(arguments))
    return eval(f"lambda values, previous{names}: lambda: {code}", HELPERS)


def compile_expression(text: str, lookup: Lookup, kind: Kind | None = None) -> Expression:
    """Check `text`, which must give a `kind` if one is named. `lookup` raises for an unknown tag."""
    if len(text) > LONGEST_EXPRESSION:
        raise InputError(f"the expression is too long; the limit is {LONGEST_EXPRESSION} characters")
    compiler = _Compiler(lookup)
    term = compiler.compile(text.strip())
    if kind:
        term.require(kind, "this")
    code = term.closed()
    return Expression(
        text,
        term.kind,
        term.unit,
        term.labels,
        tuple(dict.fromkeys(compiler.reads)),
        tuple(dict.fromkeys(compiler.reads_previous)),
        code,
        tuple(compiler.arguments),
    )


def tag_expression(slot: int, tag: Tag) -> Expression:
    return Expression(tag.name, tag.kind, tag.unit, tag.labels, (slot,), (), "values[a0]", (slot,))


def literal_expression(value: Value) -> Expression:
    kind = "boolean" if isinstance(value, bool) else "label" if isinstance(value, str) else "number"
    return Expression(str(value), kind, "", (), (), (), "a0", (value,))


@dataclass(frozen=True)
class _Term:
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
        code = f"(r if (r := {self.code}) - r == 0 else None)" if self.may_overflow else self.code
        return self.whole or (f"(None if {' or '.join(self.guards)} else {code})" if self.guards else code)

    def require(self, kind: Kind, user: str) -> "_Term":
        if self.kind != kind:
            raise InputError(f"{user} needs {_NOUNS[kind]}, but {self.name or 'it'} is {_NOUNS[self.kind]}")
        return self


class _Compiler:
    def __init__(self, lookup: Lookup) -> None:
        self._lookup = lookup
        self._words: list[str] = []
        self._temporaries = count()
        self.arguments: list[int | Value] = []
        self.reads: list[int] = []
        self.reads_previous: list[int] = []

    def compile(self, text: str) -> _Term:
        source = _TOKEN.sub(self._disguise, " ".join(text.splitlines()))
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(source.strip(), mode="eval")
        except (SyntaxError, RecursionError, MemoryError):
            raise InputError(f"cannot read the expression {quoted(text)}; check its brackets and signs") from None
        return self._term(tree.body, 0)

    def _disguise(self, token: re.Match[str]) -> str:
        """Replace each name and label with a number, so that Python's parser sees none of the user's words."""
        if other := token["other"]:
            mend = f"; write `{_MENDS[other]}`" if other in _MENDS else ""
            raise InputError(f"{quoted(other)} has no meaning in an expression{mend}")
        if token["number"]:
            if not float(token["number"]) <= FINITE[1]:
                raise InputError(f"{quoted(token['number'])} is too large a number")
            return f" {float(token['number'])!r} "
        if token["sign"]:
            return token["sign"] if token["sign"].strip() else " "
        call = token["call"] or ""
        if keyword := _KEYWORDS.get((token["name"] or "").lower()):
            return f" {keyword} {call.strip()}"
        self._words.append(token["text"][1:-1] if token["text"] else token["odd"] or token["name"])
        return f" {'L' if token['text'] else 'N'}{len(self._words) - 1}{call.strip()} "

    def _argument(self, value: int | Value) -> str:
        self.arguments.append(value)
        return f"a{len(self.arguments) - 1}"

    def _maybe_bad(self, code: str, like: _Term) -> _Term:
        """A term for `code`, which may give None."""
        held = f"t{next(self._temporaries)}"
        guards = (f"({held} := {code}) is None",)
        return _Term(held, like.kind, like.unit, guards, like.labels, like.name, whole=code)

    def _finite(self, term: _Term) -> _Term:
        return self._maybe_bad(term.closed(), term) if term.may_overflow else term

    def _term(self, node: ast.expr, depth: int) -> _Term:
        if depth > DEEPEST_EXPRESSION:
            raise InputError(f"the expression is nested too deeply; the limit is {DEEPEST_EXPRESSION} levels")

        def terms(*nodes: ast.expr) -> list[_Term]:
            return [self._term(inner, depth + 1) for inner in nodes]

        match node:
            case ast.Constant(value=bool() | float() as value):
                kind = "boolean" if isinstance(value, bool) else "number"
                return _Term(self._argument(value), kind, name=str(value).lower(), literal=value)
            case ast.Name(id=name) if name[0] == "L":
                label = self._words[int(name[1:])]
                return _Term(self._argument(label), "label", labels=(label,), name=quoted(label), literal=label)
            case ast.Name():
                return self._tag(node, "values", self.reads)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                term = terms(operand)[0].require("boolean", "`not`")
                return _Term(f"(not {term.code})", "boolean", guards=term.guards)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                term = terms(operand)[0].require("number", "a sign")
                if isinstance(sign, ast.UAdd):
                    return term
                negated = -term.literal if isinstance(term.literal, float) else None
                return replace(term, code=f"(-{term.code})", whole="", literal=negated)
            case ast.BinOp(left=left, op=operator, right=right):
                return self._arithmetic(operator, *terms(left, right))
            case ast.BoolOp(op=operator, values=operands):
                return self._logic(isinstance(operator, ast.Or), terms(*operands))
            case ast.Compare(left=left, ops=[ast.In() | ast.NotIn() as operator], comparators=[choices]):
                listed = choices.elts if isinstance(choices, ast.Tuple) else [choices]
                return self._membership(isinstance(operator, ast.In), terms(left)[0], terms(*listed))
            case ast.Compare(left=left, ops=operators, comparators=others):
                return self._comparison(operators, terms(left, *others))
            case ast.IfExp(test=test, body=body, orelse=otherwise):
                condition, first, second = terms(test, body, otherwise)
                condition.require("boolean", "`if`")
                choice = f"({first.closed()} if {condition.code} else {second.closed()})"
                chosen = _Term(choice, guards=condition.guards).closed()
                return self._maybe_bad(chosen, _alike([first, second], "the two sides of `if`"))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name[0] == "N":
                function = self._words[int(name[1:])].lower()
                if function == "previous" and len(arguments) == 1:
                    return self._tag(arguments[0], "previous", self.reads_previous)
                return self._call(function, terms(*arguments))
        raise InputError("this is not part of the expression language; is a sign or a bracket missing?")

    def _tag(self, node: ast.expr, table: str, reads: list[int]) -> _Term:
        if not (isinstance(node, ast.Name) and node.id[0] == "N"):
            raise InputError("previous() takes the name of one tag")
        slot, tag = self._lookup(self._words[int(node.id[1:])])
        reads.append(slot)
        like = _Term("", tag.kind, tag.unit, labels=tag.labels, name=tag.name)
        return self._maybe_bad(f"{table}[{self._argument(slot)}]", like)

    def _arithmetic(self, operator: ast.operator, left: _Term, right: _Term) -> _Term:
        left, right = left.require("number", "arithmetic"), right.require("number", "arithmetic")
        if isinstance(operator, ast.Add | ast.Sub | ast.Mult):
            sign = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*"}[type(operator)]
            # A product is how a unit is converted, so its unit is whatever the tag that takes it says.
            unit = "" if sign == "*" else _unit_of_sum(left, right, sign)
            code = f"({left.code} {sign} {right.code})"
            return _Term(code, unit=unit, guards=left.guards + right.guards, may_overflow=True)
        if isinstance(operator, ast.Div):
            right = self._finite(right)
            guards = (*left.guards, *right.guards, f"not {right.code}")
            return _Term(f"({left.code} / {right.code})", guards=guards, may_overflow=True)
        if isinstance(operator, ast.Pow) and right.literal == 2:
            base = f"t{next(self._temporaries)}"
            return _Term(f"(({base} := {left.code}) * {base})", guards=left.guards, may_overflow=True)
        if isinstance(operator, ast.Pow | ast.Mod):
            return self._helper("power" if isinstance(operator, ast.Pow) else "remainder", [left, right])
        raise InputError("`//`, `<<` and `>>` are not part of the expression language")

    def _helper(self, function: str, terms: list[_Term], unit: str = "") -> _Term:
        call = _Term(f"{function}({', '.join(term.code for term in terms)})", guards=_guards(terms))
        return self._maybe_bad(call.closed(), _Term("", unit=unit))

    def _logic(self, deciding: bool, terms: list[_Term]) -> _Term:
        """One false decides an `and`, and one true an `or`, even if the rest are bad."""
        held = [f"t{next(self._temporaries)}" for _ in terms]
        codes = [term.require("boolean", "`or`" if deciding else "`and`").closed() for term in terms]
        decided = " or ".join(f"({name} := {code}) is {deciding}" for name, code in zip(held, codes, strict=True))
        bad = " or ".join(f"{name} is None" for name in held)
        code = f"({deciding} if {decided} else None if {bad} else {not deciding})"
        return self._maybe_bad(code, _Term("", "boolean"))

    def _comparison(self, operators: list[ast.cmpop], terms: list[_Term]) -> _Term:
        terms = [self._finite(term) for term in terms]
        code = terms[0].code
        for operator, (left, right) in zip(operators, pairwise(terms), strict=True):
            sign = _COMPARISONS.get(type(operator))
            if sign is None:
                raise InputError("`in` cannot be chained with another comparison")
            if sign not in ("==", "!="):
                left.require("number", f"`{sign}`")
            _check_comparable(left, right)
            code += f" {sign} {right.code}"
        return _Term(f"({code})", "boolean", guards=_guards(terms))

    def _membership(self, inside: bool, term: _Term, choices: list[_Term]) -> _Term:
        term, *choices = (self._finite(each) for each in (term, *choices))
        for choice in choices:
            _check_comparable(term, choice)
        listed = "".join(f"{choice.code}, " for choice in choices)
        code = f"({term.code} {'in' if inside else 'not in'} ({listed}))"
        return _Term(code, "boolean", guards=_guards([term, *choices]))

    def _call(self, function: str, terms: list[_Term]) -> _Term:
        if function not in FUNCTIONS:
            raise InputError(unknown("function", function, FUNCTIONS))
        wanted = {"min": (2, 99), "max": (2, 99), "clamp": (3, 3), "fallback": (2, 2), "count": (1, 99)}
        fewest, most = wanted.get(function, (1, 1))
        if not fewest <= len(terms) <= most:
            number = f"{fewest}{' or more' * (most > fewest)} value{'s' * (most > 1)}"
            raise InputError(f"{function}() takes {number}, not {len(terms)}")
        if function == "good":
            return _Term(f"({terms[0].closed()} is not None)", "boolean")
        if function == "fallback":
            held = f"t{next(self._temporaries)}"
            code = f"({terms[1].closed()} if ({held} := {terms[0].closed()}) is None else {held})"
            return self._maybe_bad(code, _alike(terms, "the values of fallback()"))
        if function == "count":
            total = " + ".join(term.require("boolean", "count()").code for term in terms)
            return _Term(f"float({total})", guards=_guards(terms))
        terms = [self._finite(term.require("number", f"{function}()")) for term in terms]
        if function in _PARTIAL:
            return self._helper(function, terms, terms[0].unit if function in ("round", "floor") else "")
        codes = [term.code for term in terms]
        if function == "clamp":
            code = self._extreme("min", self._extreme("max", *codes[:2]), codes[2])
        else:
            code = self._extreme(function, *codes) if len(codes) == 2 else f"{function}({', '.join(codes)})"
        return _Term(code, unit=_alike(terms, f"the values of {function}()").unit, guards=_guards(terms))

    def _extreme(self, function: str, first: str, second: str) -> str:
        """`min` or `max` of two, written out, since calling either costs five times as much."""
        one, other = f"t{next(self._temporaries)}", f"t{next(self._temporaries)}"
        return f"({other} if ({one} := {first}) {'>' if function == 'min' else '<'} ({other} := {second}) else {one})"


def _guards(terms: list[_Term]) -> tuple[str, ...]:
    return tuple(guard for term in terms for guard in term.guards)


def _mismatch(first: _Term, second: _Term) -> InputError:
    return InputError(
        f"mismatched units: {first.name or 'one side'} is in {first.unit}, "
        f"but {second.name or 'the other'} is in {second.unit}"
    )


def _unit_of_sum(left: _Term, right: _Term, sign: str) -> str:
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


def _alike(terms: list[_Term], what: str) -> _Term:
    """What several terms have in common."""
    with_unit = next((term for term in terms if term.unit), terms[0])
    for term in terms:
        if term.kind != with_unit.kind:
            raise InputError(f"{what} must be of one kind, not {_NOUNS[with_unit.kind]} and {_NOUNS[term.kind]}")
        if term.unit and term.unit != with_unit.unit:
            raise _mismatch(with_unit, term)
    labels = [label for term in terms for label in term.labels] if all(term.labels for term in terms) else []
    return _Term("", with_unit.kind, with_unit.unit, labels=tuple(dict.fromkeys(labels)))


def _check_comparable(left: _Term, right: _Term) -> None:
    _alike([left, right], "the two sides of a comparison")
    for known, other in ((left, right), (right, left)):
        misspelt = isinstance(other.literal, str) and known.labels and other.literal not in known.labels
        if misspelt and known.literal is None:
            raise InputError(f"{known.name or 'this'} is never that: {unknown('label', other.literal, known.labels)}")
