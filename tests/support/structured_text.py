"""Compiling and running Structured Text directly, with no plant."""

from textwrap import dedent

import pytest

from heatloop.controllers.structured_text.generating.layout import CLOCK
from heatloop.controllers.structured_text.model.images import decode, encode
from heatloop.controllers.structured_text.model.types import LINT
from heatloop.controllers.structured_text.program import compile_program
from heatloop.controllers.structured_text.remarks import SourceMistakes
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
