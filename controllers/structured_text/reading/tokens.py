"""Cutting Structured Text into tokens."""

import re

from ....core.errors import quoted
from ..limits import LONGEST_NAME
from ..remarks import Remarks, Token

# Words such as DT, ON, STEP and TASK are left free: programs use them as names, and their place shows what they are.
_KEYWORDS = """
    IF THEN ELSIF ELSE END_IF CASE OF END_CASE FOR TO BY DO END_FOR WHILE END_WHILE REPEAT UNTIL END_REPEAT
    EXIT CONTINUE RETURN AND AND_THEN OR OR_ELSE XOR NOT MOD TRUE FALSE ARRAY STRUCT END_STRUCT END_UNION TYPE END_TYPE
    FUNCTION END_FUNCTION FUNCTION_BLOCK END_FUNCTION_BLOCK PROGRAM END_PROGRAM CONFIGURATION END_CONFIGURATION
    END_RESOURCE VAR VAR_INPUT VAR_OUTPUT VAR_IN_OUT VAR_TEMP VAR_STAT VAR_GLOBAL VAR_EXTERNAL VAR_CONFIG VAR_ACCESS
    END_VAR
"""
KEYWORDS = frozenset(_KEYWORDS.split())

_CLOCK = r"\d+:\d+(?::\d+(?:\.[\d_]+)?)?"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<skipped>//[^\n]*)
    | (?P<comment>\(\*|/\*)
    | (?P<pragma>\{{(?:'[^'\n]*'|[^}}])*+\}}+)
    | (?P<temporal>L?(?:DATE_AND_TIME|DT|DATE|D)\#\d+-\d+-\d+(?:-{_CLOCK})?
        | L?(?:TIME_OF_DAY|TOD)\#{_CLOCK}
        | L?(?:TIME|T|DATE_AND_TIME|DT|DATE|D|TIME_OF_DAY|TOD)\#[-+]?\d(?:\w|\.(?=\d))*)
    | (?P<name>[^\W\d]\w*)
    | (?P<real>\d[\d_]*+(?:\.\d[\d_]*(?:E[-+]?\d+)?|\.?E[-+]?\d+|\.(?![.\w])))
    | (?P<integer>\d\w*(?:\#\w*)?)
    | (?P<string>'(?:\$.|[^'$\n])*+'|"(?:\$.|[^"$\n])*+")
    | (?P<address>%[A-Z]{{1,2}}(?:\*|\d+(?:\.\d+)*))
    | (?P<sign>:=|=>|<=|>=|<>|\*\*|\.\.|[-+*/]=|[-+*/<>()\[\],;:.\#^]|=(?!=)|&(?!&))
    | (?P<other>==|!=|&&|\|\||['"][^\n]*|\{{[\s\S]*|\S)
    | \Z)""",
    re.VERBOSE | re.IGNORECASE,
)
_COMMENT_MARKS = {"(*": re.compile(r"\(\*|\*\)"), "/*": re.compile(r"/\*|\*/")}
_CONDITIONAL = re.compile(r"\{\s*IF\b", re.IGNORECASE)
_MEANT = {"==": "=", "!=": "<>", "&&": "AND", "||": "OR", "|": "OR", "!": "NOT", "%": "MOD", "−": "-", "–": "-"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"), " ")


def plain_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").translate(_INVISIBLE)


def tokens_of(text: str, file: str, remarks: Remarks) -> list[Token]:
    """They end with one of the kind `end`."""
    text, tokens = plain_lines(text), []
    place, line, line_start, counted, nesting = 0, 1, 0, 0, True
    while (found := _TOKEN.match(text, place)) and (kind := found.lastgroup):
        start, place, word = found.start(kind), found.end(), found[kind]
        if passed := text.count("\n", counted, start):
            line, line_start = line + passed, text.rindex("\n", counted, start) + 1
        counted = start
        token = Token(kind, word, file, line, start - line_start + 1)
        if kind == "name":
            if word.upper() in KEYWORDS:
                token.kind = word.upper()
            elif len(word) > LONGEST_NAME:
                remarks.mistake(token, f"this name is too long; the limit is {LONGEST_NAME} characters")
        elif kind == "sign":
            token.kind = word
        elif kind == "comment":
            # Comments nest in CODESYS and not in OpenPLC. A file in which they cannot be nested is of the second sort.
            end = _comment_end(text, place, word) if nesting else None
            nesting = end is not None
            place = end or text.find("*)" if word == "(*" else "*/", place) + 2
            if place < start + 2:
                remarks.mistake(token, "this comment is never closed")
                remarks.finish()
        elif kind == "pragma":
            _check_pragma(token, remarks)
        elif kind == "other":
            _refuse(token, remarks)
        if kind not in ("skipped", "comment", "pragma"):
            tokens.append(token)
    last = tokens[-1] if tokens else Token("", "", file, 1, 1)
    return [*tokens, Token("end", "", file, last.line, last.column + len(last.text))]


def _comment_end(text: str, place: int, opening: str) -> int | None:
    depth = 1
    for mark in _COMMENT_MARKS[opening].finditer(text, place):
        depth += 1 if mark[0] == opening else -1
        if not depth:
            return mark.end()
    return None


def _check_pragma(token: Token, remarks: Remarks) -> None:
    if _CONDITIONAL.match(token.text):
        remarks.mistake(token, "conditional compilation is not supported; keep the branch that applies")
    elif token.text.rstrip("} \n").endswith(";"):
        remarks.warn(token, "the code in this pragma is not run")


def _refuse(token: Token, remarks: Remarks) -> None:
    """If it is clear what was meant, the token becomes that, so that no further mistakes follow from it."""
    if meant := _MEANT.get(token.text):
        remarks.mistake(token, f"`{token.text}` has no meaning in Structured Text; write `{meant}`")
        token.kind = meant
    elif token.text[0] in "'\"":
        remarks.mistake(token, "this string is not closed on its line; within one, write $' for ' and $$ for $")
    elif token.text[0] == "{":
        remarks.mistake(token, "this pragma is never closed")
        remarks.finish()
    else:
        advice = "; a string is written in straight quotes" * (token.text in "‘’“”")
        remarks.mistake(token, f"{quoted(token.text)} has no meaning in Structured Text{advice}")
