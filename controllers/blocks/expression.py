"""A formula as a block."""

from ...core.tags import Value
from .. import Block, Input, Output
from ..reasons import Because


class Expression(Block):
    """Writes the value of an expression to a tag, which takes the expression's kind and unit."""

    type_name = "expression"
    _exact_outputs = True

    value: Value = Input("The expression", unit="[value]")
    out: Value = Output("Its value", unit="[value]")

    def step(self, dt: float) -> None:
        self.out = self.value

    def explain(self, port: str, key: str | None = None) -> Because | None:
        return Because("", "value")
