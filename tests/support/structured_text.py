"""Compiling and running Structured Text directly, with no plant."""

import random
import re
from collections import Counter
from textwrap import dedent

import pytest

from heatloop.controllers.structured_text.generating.layout import CLOCK
from heatloop.controllers.structured_text.model.images import decode, encode
from heatloop.controllers.structured_text.model.types import ELEMENTARY, LINT
from heatloop.controllers.structured_text.program import compile_program
from heatloop.controllers.structured_text.reading.tokens import KEYWORDS
from heatloop.controllers.structured_text.remarks import SourceMistakes
from heatloop.core.errors import BlockStopped, InputError
from heatloop.core.settings import Attachment


def block(declarations, body="", before=""):
    """On line 1 what comes `before`, with the declarations; the body from line 2 on."""
    return f"{before} FUNCTION_BLOCK Main {declarations}\n{body}\nEND_FUNCTION_BLOCK"


def compiled(text, name=None):
    return compile_program((Attachment("test.st", dedent(text)),), name)


def mistakes(text):
    with pytest.raises(SourceMistakes) as raised:
        compiled(text)
    return raised.value.mistakes


class Running:
    """Each call is one scan, 100 ms after the last. Values are as the program holds them: a TIME is in ns."""

    def __init__(self, text, name=None):
        self.program = compiled(text, name)
        self.machine, self._clock = self.program.start(), 0
        self._inputs = {port.name: port for port in self.program.inputs}

    def __call__(self, **inputs):
        memory = self.machine.memory
        memory[CLOCK : CLOCK + 8] = encode(LINT, self._clock)
        self._clock += 10**8
        for name, value in inputs.items():
            port = self._inputs[name]
            memory[port.address : port.address + port.type.size] = encode(port.type, value)
        self.machine.scan()
        return {port.name: decode(port.type, memory, port.address) for port in self.program.outputs}


_WORD = re.compile(r"\s*(?:\(\*.*?\*\)|//[^\n]*|'[^']*'|[\w#]+(?:\.\d+)?|:=|=>|<>|\.\.|\S)", re.DOTALL)
_ODD = ("(*", "*)", "'", "{", "$", "\0", "é", "%IX0.0", "%Q*", "1E999", "16#", "T#", "-1", "0", "4294967296", "*", "..")


def damaged(words, pool, draw):
    """Mostly a word is exchanged for one of its kind, so that the text gets past the parser to the later stages."""
    words = list(words)
    for _ in range(draw.choice([1, 1, 1, 2, 5])):
        place, way = draw.randrange(len(words)), draw.random()
        if way < 0.7:
            kin = [word for word in draw.choices(pool, k=60) if _sort_of(word) == _sort_of(words[place])]
            words[place : place + 1] = [" " + word for word in kin[:1]]
        elif way < 0.8:
            words[place : place + draw.choice([1, 1, 8, 10**4])] = [" "]
        else:
            words.insert(place, " " + draw.choice(_ODD if way < 0.9 else pool))
    return "".join(words)


def _sort_of(word):
    word = word.strip().upper()
    if word in ELEMENTARY or word.startswith("VAR"):
        return word in ELEMENTARY
    if word in ("+", "-", "*", "/", "=", "<", ">", "<>", "AND", "OR", "XOR", "MOD"):
        return "operator"
    return "operand" if word not in KEYWORDS and (word[:1].isalnum() or word[:1] == "'") else word


def fuzz(texts, cases, seed):
    """Counts of what came of damaged copies of these programs. Any other outcome raises, with the text."""
    draw, outcomes = random.Random(seed), Counter()
    programs = [_WORD.findall(text) for text in texts]
    common = next((text for text in texts if "FUNCTION Check" in text), "")
    for _ in range(cases):
        words = draw.choice(programs)
        text = damaged(words, words, draw) + "\n" + common
        try:
            run = Running(text)
            run(), run()
            outcomes["ran"] += 1
        except SourceMistakes:
            outcomes["refused"] += 1
        except BlockStopped as stop:
            assert str(stop).startswith("test.st:"), (stop, text)
            outcomes["stopped"] += 1
        except Exception as error:
            error.add_note(text)
            if not isinstance(error, InputError) or "cannot be compiled" in str(error):
                raise
            outcomes["refused"] += 1
    return outcomes
