"""Reading an FCL file: IEC 61131-7, with what jFuzzyLogic and fuzzylite add to it.

The sections may come in any order. So a first pass notes where each term and rule starts, and they are read once
all the variables and operators are known.
"""

import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache

from ...core.errors import MOST_MISTAKES_SHOWN, FileMistakes, InputError, Mistake, unknown
from .defuzzify import Defuzzifier, defuzzifier
from .operators import AND, METHODS, OR, SYNONYMS
from .rules import RuleBlock, RuleReader
from .system import FuzzySystem, Rule
from .terms import STATEMENT_STARTS, TermReader, find
from .tokens import Token, Tokens
from .variables import Term, Variable

LARGEST_FCL = 2**20  # characters
MOST_VARIABLES, MOST_TERMS = 200, 200
_ROLES = {"VAR_INPUT": "input", "VAR_OUTPUT": "output", "VAR": "local"}
_TYPES = ("REAL", "LREAL", "INT", "SINT", "DINT", "LINT", "UINT", "USINT", "UDINT", "BOOL")
_SECTIONS = (*_ROLES, "FUZZIFY", "DEFUZZIFY", "RULEBLOCK", "OPTION", "OPTIONS", "END_FUNCTION_BLOCK")
_OPERATORS = {"AND": AND, "OR": OR, "ACT": AND, "ACCU": OR}


@lru_cache(maxsize=32)
def parse_fcl(text: str, file: str = "rules.fcl", function_block: str | None = None) -> FuzzySystem:
    """The function block of that name, or else the first. Raises `FileMistakes`, with lines and causes."""
    if len(text) > LARGEST_FCL:
        raise FileMistakes([Mistake(file, 1, "", f"the file is too large; the limit is {LARGEST_FCL // 2**20} MiB")])
    tokens, passed = Tokens(text, file), []
    while tokens.next.kind != "end" or not passed:
        reader = _FunctionBlock(tokens)
        if function_block is None or reader.name.casefold() == function_block.casefold():
            return reader.build()
        passed.append(reader.name)
    raise tokens.error(unknown("function block", function_block, passed), 1)


class _FunctionBlock:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._variables: dict[str, Variable] = {}
        self._sections: list[tuple[Token, int]] = []  # each FUZZIFY and DEFUZZIFY, and where its name is
        self._blocks: list[RuleBlock] = []
        self._mistakes: list[Mistake] = []
        self._line = tokens.expect("FUNCTION_BLOCK").line
        self.name = self._title(self._line)
        while (section := tokens.expect(*_SECTIONS)).word != "END_FUNCTION_BLOCK":
            if section.word in _ROLES:
                self._declare(_ROLES[section.word])
            elif section.word == "RULEBLOCK":
                self._note_rule_block(section)
            else:
                if "FUZZIFY" in section.word:
                    self._sections.append((section, tokens.place))
                self._pass_section(section)
            tokens.accept(";")
        tokens.accept(";")

    def _title(self, line: int) -> str:
        """A name that may be missing, or hold spaces and hyphens."""
        tokens, start = self._tokens, self._tokens.place
        stops = ("", "RULE", "END_RULEBLOCK", *_SECTIONS)
        while tokens.next.word not in stops and tokens.peek(1).word != ":":
            if tokens.next.line != line and tokens.place > start:
                break
            tokens.take()
        return tokens.text_since(start).replace(" - ", "-")

    def _pass_section(self, section: Token) -> None:
        tokens = self._tokens
        ends = ("END_OPTION", "END_OPTIONS") if "OPTION" in section.word else (f"END_{section.word}",)
        while not tokens.accept(*ends):
            if tokens.take().word in ("", "FUZZIFY", "DEFUZZIFY", "RULEBLOCK", "END_FUNCTION_BLOCK"):
                raise tokens.error(f"this {section.word} has no {ends[0]}", section.line)

    def _declare(self, role: str) -> None:
        tokens = self._tokens
        tokens.accept("CONSTANT")
        while not tokens.accept("END_VAR"):
            if tokens.next.word in _SECTIONS and tokens.peek(1).word != ":":
                raise tokens.unexpected("END_VAR")
            names = [tokens.name("a variable or END_VAR")]
            while tokens.accept(","):
                names.append(tokens.name("a variable"))
            tokens.accept(":")
            if not tokens.accept(*_TYPES):
                raise tokens.unexpected("a type, such as REAL")
            initial = tokens.number() if tokens.accept(":=") else None
            tokens.accept(";")
            limits = self._range() if tokens.peek(1).word == ":=" and tokens.accept("RANGE") else None
            tokens.accept(";")
            for name in names:
                if name.text in self._variables:
                    raise tokens.error(f"{name.text} is declared twice", name.line)
                if len(self._variables) == MOST_VARIABLES:
                    raise tokens.error(f"there are more than {MOST_VARIABLES} variables", name.line)
                if initial is not None and not math.isfinite(initial):
                    raise tokens.error(f"{name.text} must start as a finite number", name.line)
                self._variables[name.text] = Variable(name.text, name.line, role, initial, range=limits)

    def _range(self) -> tuple[float, float]:
        tokens = self._tokens
        tokens.accept(":=", ":")
        line, bracket = tokens.next.line, tokens.accept("(")
        low = tokens.number()
        tokens.expect("..", ",")
        high = tokens.number()
        if bracket:
            tokens.expect(")")
        if tokens.accept("WITH"):  # another tool's sampling step
            tokens.number()
        if not low < high:
            raise tokens.error(f"the RANGE must rise, but runs from {low:g} to {high:g}", line)
        return low, high

    def _choice(self, what: str, known: Collection[str]) -> str | None:
        tokens = self._tokens
        tokens.expect(":", ":=")
        if tokens.next.word == ";" or tokens.accept("NONE"):
            return None
        written = tokens.name(f"the {what}")
        if (word := SYNONYMS.get(written.word, written.word)) not in known:
            raise tokens.error(unknown(what, written.text, known), written.line)
        return word

    def _note_rule_block(self, section: Token) -> None:
        tokens = self._tokens
        block = RuleBlock(self._title(section.line))
        self._blocks.append(block)
        while (item := tokens.expect("RULE", *_OPERATORS, "ENABLED", "END_RULEBLOCK")).word != "END_RULEBLOCK":
            if item.word == "RULE":
                block.starts.append(tokens.place)
                while tokens.next.word not in ("", ";", "RULE", "END_RULEBLOCK", "END_FUNCTION_BLOCK"):
                    if tokens.next.word in _OPERATORS and tokens.peek(1).word == ":":
                        break
                    tokens.take()
            elif item.word == "ENABLED":
                block.enabled = self._choice("value", ("TRUE", "FALSE")) != "FALSE"
            elif operator := self._choice(f"{item.word} operator", _OPERATORS[item.word]):
                block.operators[item.word] = operator
            while tokens.accept(";"):
                pass

    @contextmanager
    def _reporting(self, line: int, key: str) -> Iterator[None]:
        """Note a mistake and carry on, so that they are all reported at once."""
        try:
            yield
        except FileMistakes as error:
            self._mistakes += [Mistake(each.file, each.line, key, each.message) for each in error.mistakes]
        except InputError as error:
            self._mistakes.append(Mistake(self._tokens.file, line, key, str(error)))
        if len(self._mistakes) >= MOST_MISTAKES_SHOWN:
            raise FileMistakes(self._mistakes)

    def build(self) -> FuzzySystem:
        tokens = self._tokens
        for section, place in self._sections:
            tokens.go_to(place)
            self._describe(section)
        reader = RuleReader(tokens, self._variables)
        rules = self._rules(reader)
        inputs, outputs, local = (
            {name: variable for name, variable in self._variables.items() if variable.role == role}
            for role in _ROLES.values()
        )
        for things, what in ((inputs, "VAR_INPUT"), (outputs, "VAR_OUTPUT"), (rules, "RULE")):
            if not things and not self._mistakes:
                raise tokens.error(f"this function block has no {what}", self._line)
        constants = {name: variable.initial or 0.0 for name, variable in local.items()}
        defuzzifiers: dict[str, Defuzzifier] = {}
        for name, output in outputs.items() if not self._mistakes else ():
            if output.holds and output.default is None:
                output.default = output.initial
            with self._reporting(output.line, name):
                defuzzifiers[name] = defuzzifier(output, constants)
        if self._mistakes:
            raise FileMistakes(self._mistakes)
        return FuzzySystem(
            self.name, inputs, outputs, constants, rules, reader.propositions, reader.fed_back, defuzzifiers
        )

    def _describe(self, section: Token) -> None:
        tokens = self._tokens
        name = tokens.name("a variable")
        if (variable := find(name.text, self._variables)) is None:
            raise tokens.error(unknown("variable", name.text, self._variables), name.line)
        if section.word == "DEFUZZIFY" and variable.role != "output":
            raise tokens.error(f"{variable.name} is not an output, so it cannot be defuzzified", name.line)
        variable.line, end = name.line, f"END_{section.word}"
        while not tokens.accept(end):
            item = tokens.expect("TERM", "RANGE", "METHOD", "DEFAULT", "ACCU", "LOCK", "ENABLED", ";", end)
            match item.word:
                case "TERM":
                    self._term(variable)
                case "RANGE":
                    variable.range = self._range()
                case "METHOD":
                    variable.method = self._choice("METHOD", METHODS)
                case "ACCU":
                    variable.accumulation = self._choice("ACCU operator", OR)
                case "ENABLED":
                    variable.enabled = self._choice("value", ("TRUE", "FALSE")) != "FALSE"
                case "DEFAULT" | "LOCK":
                    self._options(variable, item.word)

    def _options(self, variable: Variable, statement: str) -> None:
        tokens = self._tokens
        tokens.expect(":=", ":")
        while True:
            if statement == "LOCK":
                locked = tokens.expect("RANGE", "PREVIOUS", "VALID").word
                variable.kept_in_range |= locked == "RANGE"
                variable.holds |= locked != "RANGE"
            elif tokens.accept("NC"):
                variable.holds = True
            else:
                default = tokens.number()
                variable.default = default if math.isfinite(default) else math.nan
            if not tokens.accept("|"):
                return

    def _term(self, variable: Variable) -> None:
        tokens = self._tokens
        name = tokens.take() if tokens.next.kind == "number" else tokens.name("the term's name")
        if len(variable.terms) == MOST_TERMS:
            raise tokens.error(f"{variable.name} has more than {MOST_TERMS} terms")
        term = Term(name.text, name.line)  # stands in for a faulty one, so that its rules are not blamed too
        with self._reporting(name.line, f"term {name.text}"):
            if name.text in variable.terms:
                raise InputError(f"{variable.name} already has a term of this name")
            tokens.expect(":=", ":", "=")
            term = TermReader(tokens, self._variables, variable).read(name)
            if tokens.next.word not in STATEMENT_STARTS:
                raise tokens.unexpected("`;`")
        while tokens.next.word not in STATEMENT_STARTS:
            tokens.take()
        variable.terms[name.text] = term

    def _rules(self, reader: RuleReader) -> list[Rule]:
        """Each is given a name that is fit for a tag, and that no other has."""
        tokens, rules, taken = self._tokens, [], set()
        for block in self._blocks:
            for place, start in enumerate(block.starts, 1):
                tokens.go_to(start)
                with self._reporting(tokens.next.line, f"rule {tokens.next.text[:40]}"):
                    rule = reader.read(block)
                    label = re.sub(r"\W", "_", rule.name or str(place))
                    name = f"rule{label}" if label[0].isdigit() else f"rule_{label}"
                    while name in taken:
                        name = f"{name}_{len(rules) + 1}"
                    taken.add(name)
                    rules.append(rule._replace(name=name))
        return rules
