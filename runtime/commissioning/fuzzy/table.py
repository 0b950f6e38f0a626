"""Evaluating fuzzy rules over a table."""

import math
from collections.abc import Iterator
from pathlib import Path

from ....config.tables import TableOptions, read_table
from ....controllers.fuzzy import FuzzySystem
from ...support.files import csv_text


def evaluate_table(system: FuzzySystem, path: Path, options: TableOptions, with_strengths: bool) -> Iterator[str]:
    """Lines of CSV. What has no value is an empty cell, unless the rules ask for `DEFAULT := nan`."""
    table = read_table(path, list(system.inputs), options)
    columns = [table.numbers(name).tolist() for name in system.inputs]
    rules = [rule.name for rule in system.rules] * with_strengths
    yield ",".join(map(csv_text, [*system.inputs, *system.outputs, *rules])) + "\n"
    last: dict[str, float | None] = {}
    for row in zip(*columns, strict=True):
        outputs, strengths = system.evaluate(dict(zip(system.inputs, row, strict=True)), last)
        last |= {name: value for name, value in outputs.items() if value is not None}
        cells = [repr(value).removesuffix(".0") if math.isfinite(value) else "" for value in row]
        cells += ["" if value is None else f"{value + 0.0:.10g}" for value in outputs.values()]
        cells += ["" if math.isnan(value) else f"{value:.10g}" for value in strengths * with_strengths]
        yield ",".join(cells) + "\n"
