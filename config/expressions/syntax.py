"""From the text of an expression to a tree. Python's parser does the work, but sees none of the user's words."""

import ast
import re
import warnings

from ...core.errors import InputError, quoted
from ...core.tags import FINITE
from ...core.units import parse_duration

LONGEST_EXPRESSION = 2000  # characters

_TOKEN = re.compile(
    r"""(?P<text>'[^']*'|"[^"]*")|`(?P<odd>[^`]+)`|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?![\w.])"""
    r"|(?P<name>\w+(?:\.\w+)*)(?P<call>\s*\()?|(?P<sign>\*\*|[<>=!]=|[-+*/%<>(),\s])|(?P<other>&&|\|\||.)"
)
_WITH_UNIT = re.compile(r"(?<![\w.])\d+(?:\.\d+)? ?(?!(?i:and|or|not|if|else|in)\b|[eE][-+]?\d)(?:[^\W\d_]+\b|%)")
KEYWORDS = {"and": "and", "or": "or", "not": "not", "if": "if", "else": "else", "in": "in"}
KEYWORDS |= {"true": "True", "false": "False"}
_CORRECTIONS = {"=": "==", "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not", "^": "**", "−": "-"}


def parse(text: str) -> tuple[ast.expr, list[str]]:
    """The tree, and its words. In the tree, `N3` stands for the name and `L3` for the label that is `words[3]`."""
    if len(text) > LONGEST_EXPRESSION:
        raise InputError(f"the expression is too long; the limit is {LONGEST_EXPRESSION} characters")
    text = text.strip()
    words: list[str] = []
    source = _TOKEN.sub(lambda token: _disguised(token, words), " ".join(text.splitlines()))
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source.strip(), mode="eval").body, words
    except (SyntaxError, RecursionError, MemoryError):
        advice = next(filter(None, map(number_with_unit, _WITH_UNIT.findall(text))), "check its brackets and signs")
        raise InputError(f"cannot read the expression {quoted(text)}; {advice}") from None


def number_with_unit(text: str) -> str:
    """Advice, if this is a number with a unit after it."""
    if not _WITH_UNIT.fullmatch(text):
        return ""
    try:
        seconds = f"{parse_duration(text):.10g}"
    except InputError:
        return f"{quoted(text)}: a number in an expression has no unit after it, and is in that of the tag beside it"
    named = f"name it under `constants`, like `wait: {text}`"
    return f"{quoted(text)}: a duration in an expression is a number of seconds; write {seconds}, or {named}"


def _disguised(token: re.Match[str], words: list[str]) -> str:
    if other := token["other"]:
        advice = f"; write `{_CORRECTIONS[other]}`" if other in _CORRECTIONS else ""
        advice += "; leave the unit out" * (other in "°℃")
        raise InputError(f"{quoted(other)} has no meaning in an expression{advice}")
    if token["number"]:
        if not float(token["number"]) <= FINITE[1]:
            raise InputError(f"{quoted(token['number'])} is too large a number")
        return f" {float(token['number'])!r} "
    if token["sign"]:
        return token["sign"] if token["sign"].strip() else " "
    call = token["call"] or ""
    if keyword := KEYWORDS.get((token["name"] or "").lower()):
        return f" {keyword} {call.strip()}"
    words.append(token["text"][1:-1] if token["text"] else token["odd"] or token["name"])
    return f" {'L' if token['text'] else 'N'}{len(words) - 1}{call.strip()} "
