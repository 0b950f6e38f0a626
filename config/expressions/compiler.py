"""Checking an expression's tree, and writing its code."""

import ast
import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count, pairwise

from ...core.errors import InputError, quoted, unknown
from ...core.tags import SWITCH_WORDS, Kind, Tag, Value, kind_of
from .expression import PARTIAL, Expression
from .syntax import number_with_unit, parse
from .terms import Term, alike, check_comparable, guards_of, unit_of_sum

DEEPEST_EXPRESSION = 40
_OF_QUALITY = ("good", "uncertain", "fallback", "only")
FUNCTIONS = ("abs", "min", "max", "clamp", "count", *PARTIAL, *_OF_QUALITY, "previous", "alarm")
_VALUES_TAKEN = {"min": (2, 99), "max": (2, 99), "clamp": (3, 3), "fallback": (2, 2), "only": (2, 2), "count": (1, 99)}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}

Lookup = Callable[[str], tuple[int, Tag]]


def compile_expression(
    text: str,
    lookup: Lookup,
    kind: Kind | None = None,
    constants: Mapping[str, Value] | None = None,
    has_dt: bool = False,
) -> Expression:
    """Check `text`, which must give a `kind` if one is named. `lookup` raises for an unknown tag.

    With `has_dt`, that name is the scan's time step. The caller checks the names of the alarms.
    """
    compiler = _Compiler(lookup, constants or {}, has_dt)
    term = compiler.compile(text)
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
        tuple(compiler.constants_used.items()),
        tuple(dict.fromkeys(compiler.alarms)),
        compiler.timed,
        tuple(dict.fromkeys(compiler.needs)),
    )


class _Compiler:
    def __init__(self, lookup: Lookup, constants: Mapping[str, Value], has_dt: bool) -> None:
        self._lookup, self._constants, self._has_dt = lookup, constants, has_dt
        self.alarms: list[str] = []
        self.timed = False
        self.needs: list[int] = []
        self.constants_used: dict[str, Value] = {}
        self._words: list[str] = []
        self._temporaries = count()
        self.arguments: list[int | Value] = []
        self.reads: list[int] = []
        self.reads_previous: list[int] = []

    def compile(self, text: str) -> Term:
        tree, self._words = parse(text)
        return self._term(tree, 0)

    def _argument(self, value: int | Value) -> str:
        self.arguments.append(value)
        return f"a{len(self.arguments) - 1}"

    def _maybe_bad(self, code: str, like: Term) -> Term:
        """A term for `code`, which may give None."""
        held = f"t{next(self._temporaries)}"
        guards = (f"({held} := {code}) is None",)
        return Term(held, like.kind, like.unit, guards, like.labels, like.name, whole=code)

    def _finite(self, term: Term) -> Term:
        return self._maybe_bad(term.closed(), term) if term.may_overflow else term

    def _term(self, node: ast.expr, depth: int) -> Term:
        if depth > DEEPEST_EXPRESSION:
            raise InputError(f"the expression is nested too deeply; the limit is {DEEPEST_EXPRESSION} levels")

        def terms(*nodes: ast.expr) -> list[Term]:
            return [self._term(inner, depth + 1) for inner in nodes]

        def optional(*nodes: ast.expr) -> list[Term]:
            """Terms that may be bad without making the whole bad."""
            needed, found = len(self.needs), terms(*nodes)
            del self.needs[needed:]
            return found

        match node:
            case ast.Constant(value=bool() | float() as value):
                return Term(self._argument(value), kind_of(value), name=str(value).lower(), literal=value)
            case ast.Name(id=name) if name[0] == "L":
                label = self._words[int(name[1:])]
                return Term(self._argument(label), "label", labels=(label,), name=quoted(label), literal=label)
            case ast.Name(id=name) if (word := self._words[int(name[1:])]) in self._constants:
                value = self.constants_used[word] = self._constants[word]
                return Term(self._argument(value), kind_of(value), name=word, literal=value)
            case ast.Name(id=name) if self._has_dt and self._words[int(name[1:])] == "dt":
                self.timed = True
                return self._maybe_bad("scan.dt", Term("", unit="s", name="dt"))
            case ast.Name():
                return self._tag(node, "values", self.reads)
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                term = terms(operand)[0].require("boolean", "`not`")
                return Term(f"(not {term.code})", "boolean", guards=term.guards)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                term = terms(operand)[0].require("number", "a sign")
                if isinstance(sign, ast.UAdd):
                    return term
                negated = -term.literal if isinstance(term.literal, float) else None
                return replace(term, code=f"(-{term.code})", whole="", literal=negated)
            case ast.BinOp(left=left, op=operator, right=right):
                return self._arithmetic(operator, *terms(left, right))
            case ast.BoolOp(op=operator, values=operands):
                return self._logic(isinstance(operator, ast.Or), optional(*operands))
            case ast.Compare(left=left, ops=[ast.In() | ast.NotIn() as operator], comparators=[choices]):
                listed = choices.elts if isinstance(choices, ast.Tuple) else [choices]
                return self._membership(isinstance(operator, ast.In), terms(left)[0], terms(*listed))
            case ast.Compare(left=left, ops=operators, comparators=others):
                return self._comparison(operators, terms(left, *others))
            case ast.IfExp(test=test, body=body, orelse=otherwise):
                condition, first, second = *terms(test), *optional(body, otherwise)
                condition.require("boolean", "`if`")
                choice = f"({first.closed()} if {condition.code} else {second.closed()})"
                chosen = Term(choice, guards=condition.guards).closed()
                return self._maybe_bad(chosen, alike([first, second], "the two sides of `if`"))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name[0] == "N":
                function = self._words[int(name[1:])].lower()
                if function == "previous" and len(arguments) == 1:
                    return self._tag(arguments[0], "previous", self.reads_previous)
                if function == "alarm":
                    return self._alarm(arguments)
                if function == "uncertain" and len(arguments) == 1:
                    return self._uncertain(lambda: optional(*arguments)[0])
                return self._call(function, (optional if function in ("good", "fallback") else terms)(*arguments))
        raise InputError("this is not part of the expression language; is a sign or a bracket missing?")

    def _tag(self, node: ast.expr, table: str, reads: list[int]) -> Term:
        if not (isinstance(node, ast.Name) and node.id[0] == "N"):
            raise InputError("previous() takes the name of one tag")
        word = self._words[int(node.id[1:])]
        try:
            slot, tag = self._lookup(word)
        except InputError as error:
            raise InputError(self._not_a_tag(word) or str(error)) from None
        reads.append(slot)
        self.needs.append(slot)
        like = Term("", tag.kind, tag.unit, labels=tag.labels, name=tag.name)
        return self._maybe_bad(f"{table}[{self._argument(slot)}]", like)

    def _not_a_tag(self, word: str) -> str:
        """What an unknown name was meant to be, if that is plain."""
        tags = []
        for other in self._words[:100]:
            with contextlib.suppress(Exception):  # each has a message of its own, in its turn
                tags += [self._lookup(other)[1]] if other != word else []
        labelled = [tag for tag in tags if tag.kind == "label"]
        for tag in labelled:
            if label := next((label for label in tag.labels if label.lower() == word.lower()), None):
                return f"unknown tag {quoted(word)}; put a label of {tag.name} in quotes: {label!r}"
        if word.lower() in SWITCH_WORDS:
            meant = f"put a label in quotes: {word!r}" if labelled else f"write {SWITCH_WORDS[word.lower()]}"
            return f"unknown tag {quoted(word)}; {meant}"
        return number_with_unit(word)

    def _alarm(self, arguments: list[ast.expr]) -> Term:
        match arguments:
            case [ast.Name(id=name)]:
                self.alarms.append(alarm := self._words[int(name[1:])])
                return Term(f"({self._argument(alarm)} in scan.active)", "boolean", name=f"alarm({alarm})")
        raise InputError("alarm() takes the name of one alarm; put a name that holds `-` between backticks")

    def _uncertain(self, compile_term: Callable[[], Term]) -> Term:
        """True if the value is not bad, but rests on an uncertain tag."""
        now, earlier = len(self.reads), len(self.reads_previous)
        term = compile_term()
        slots = ", ".join(map(self._argument, (*self.reads[now:], *self.reads_previous[earlier:])))
        return Term(f"(scan.uncertain({slots}) and {term.closed()} is not None)", "boolean")

    def _arithmetic(self, operator: ast.operator, left: Term, right: Term) -> Term:
        left, right = left.require("number", "arithmetic"), right.require("number", "arithmetic")
        if isinstance(operator, ast.Add | ast.Sub | ast.Mult):
            sign = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*"}[type(operator)]
            # A product is how a unit is converted, so its unit is whatever the tag that takes it says.
            unit = "" if sign == "*" else unit_of_sum(left, right, sign)
            code = f"({left.code} {sign} {right.code})"
            return Term(code, unit=unit, guards=left.guards + right.guards, may_overflow=True)
        if isinstance(operator, ast.Div):
            right = self._finite(right)
            guards = (*left.guards, *right.guards, f"not {right.code}")
            return Term(f"({left.code} / {right.code})", guards=guards, may_overflow=True)
        if isinstance(operator, ast.Pow) and right.literal == 2:
            base = f"t{next(self._temporaries)}"
            return Term(f"(({base} := {left.code}) * {base})", guards=left.guards, may_overflow=True)
        if isinstance(operator, ast.Pow | ast.Mod):
            return self._helper("power" if isinstance(operator, ast.Pow) else "remainder", [left, right])
        raise InputError("`//`, `<<` and `>>` are not part of the expression language")

    def _helper(self, function: str, terms: list[Term], unit: str = "") -> Term:
        call = Term(f"{function}({', '.join(term.code for term in terms)})", guards=guards_of(terms))
        return self._maybe_bad(call.closed(), Term("", unit=unit))

    def _logic(self, deciding: bool, terms: list[Term]) -> Term:
        """One false decides an `and`, and one true an `or`, even if the rest are bad."""
        held = [f"t{next(self._temporaries)}" for _ in terms]
        codes = [term.require("boolean", "`or`" if deciding else "`and`").closed() for term in terms]
        decided = " or ".join(f"({name} := {code}) is {deciding}" for name, code in zip(held, codes, strict=True))
        bad = " or ".join(f"{name} is None" for name in held)
        code = f"({deciding} if {decided} else None if {bad} else {not deciding})"
        return self._maybe_bad(code, Term("", "boolean"))

    def _comparison(self, operators: list[ast.cmpop], terms: list[Term]) -> Term:
        terms = [self._finite(term) for term in terms]
        code = terms[0].code
        for operator, (left, right) in zip(operators, pairwise(terms), strict=True):
            sign = _COMPARISONS.get(type(operator))
            if sign is None:
                raise InputError("`in` cannot be chained with another comparison")
            if sign not in ("==", "!="):
                left.require("number", f"`{sign}`")
            check_comparable(left, right)
            code += f" {sign} {right.code}"
        # Python compares far faster when a branch follows.
        return Term(f"(True if {code} else False)", "boolean", guards=guards_of(terms))

    def _membership(self, inside: bool, term: Term, choices: list[Term]) -> Term:
        term, *choices = (self._finite(each) for each in (term, *choices))
        for choice in choices:
            check_comparable(term, choice)
        listed = "".join(f"{choice.code}, " for choice in choices)
        code = f"({term.code} {'in' if inside else 'not in'} ({listed}))"
        return Term(code, "boolean", guards=guards_of([term, *choices]))

    def _call(self, function: str, terms: list[Term]) -> Term:
        if function not in FUNCTIONS:
            raise InputError(unknown("function", function, FUNCTIONS))
        fewest, most = _VALUES_TAKEN.get(function, (1, 1))
        if not fewest <= len(terms) <= most:
            number = f"{fewest}{' or more' * (most > fewest)} value{'s' * (most > 1)}"
            raise InputError(f"{function}() takes {number}, not {len(terms)}")
        if function == "good":
            return Term(f"({terms[0].closed()} is not None)", "boolean")
        if function == "fallback":
            held = f"t{next(self._temporaries)}"
            code = f"({terms[1].closed()} if ({held} := {terms[0].closed()}) is None else {held})"
            return self._maybe_bad(code, alike(terms, "the values of fallback()"))
        if function == "only":
            value, condition = terms[0], terms[1].require("boolean", "the second value of only()")
            return self._maybe_bad(f"({value.closed()} if {condition.closed()} else None)", alike([value], ""))
        if function == "count":
            total = " + ".join(term.require("boolean", "count()").code for term in terms)
            return Term(f"float({total})", guards=guards_of(terms))
        terms = [self._finite(term.require("number", f"{function}()")) for term in terms]
        if function in PARTIAL:
            return self._helper(function, terms, terms[0].unit if function in ("round", "floor") else "")
        codes = [term.code for term in terms]
        if function == "clamp":
            code = self._extreme("min", self._extreme("max", *codes[:2]), codes[2])
        else:
            code = self._extreme(function, *codes) if len(codes) == 2 else f"{function}({', '.join(codes)})"
        return Term(code, unit=alike(terms, f"the values of {function}()").unit, guards=guards_of(terms))

    def _extreme(self, function: str, first: str, second: str) -> str:
        """`min` or `max` of two, written out, since calling either costs five times as much."""
        one, other = f"t{next(self._temporaries)}", f"t{next(self._temporaries)}"
        return f"({other} if ({one} := {first}) {'>' if function == 'min' else '<'} ({other} := {second}) else {one})"
