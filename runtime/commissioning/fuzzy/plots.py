"""A report on fuzzy rules: their terms and their control surfaces."""

import contextlib
import math
from html import escape
from itertools import combinations, islice

import numpy as np

from ....controllers.fuzzy import FuzzySystem
from ....controllers.fuzzy.variables import Variable
from ....core.errors import InputError, quoted, unknown
from ...support.reports import Report

_MOST_SURFACES, _SURFACE_STEPS = 6, 41  # for each output; along each side


def plot_system(system: FuzzySystem, title: str, held: list[str]) -> Report:
    """`held` has INPUT=VALUE for inputs that are not to be plotted along an axis, nor held at their middles."""
    given = dict(_held(system, text) for text in held)
    values = system.constants | dict.fromkeys([*system.inputs, *system.outputs], 0.0) | given
    for name, variable in system.inputs.items():
        with contextlib.suppress(InputError):  # a term that moves with an input may be undefined so far
            values[name] = given.get(name, sum(variable.extent(values)) / 2)

    report = Report(title)
    for variable in (*system.inputs.values(), *system.outputs.values()):
        if variable.terms:
            report.heading(f"Terms of the {variable.role} {variable.name}")
            _plot_terms(report, variable, values)
    free = [variable for name, variable in system.inputs.items() if name not in given]
    free = [variable for variable in free if variable.terms or variable.range] or free
    for output in system.outputs:
        for axes in islice(combinations(free, min(len(free), 2)), _MOST_SURFACES if free else 0):
            _plot_surface(report, system, output, axes, values)
    report.heading("Rules")
    report.table(["Tag", "Rule"], [(rule.name, rule.text) for rule in system.rules])
    return report


def _held(system: FuzzySystem, text: str) -> tuple[str, float]:
    name, _, written = text.partition("=")
    if name not in system.inputs:
        raise InputError(f"--at: {unknown('input', name, system.inputs)}")
    with contextlib.suppress(ValueError):
        if math.isfinite(value := float(written)):
            return name, value
    raise InputError(f"--at: {quoted(text)} should be like {name}=1.5")


def _plot_terms(report: Report, variable: Variable, values: dict[str, float]) -> None:
    low, high = variable.extent(values)
    traces = []
    for term in variable.terms.values():
        xs, ys = [], []
        if term.shape:
            shape = term.shape(values)
            xs = sorted({*np.linspace(low, high, 301).tolist(), *(x for x in shape.knots if low <= x <= high)})
            ys = [shape.degree(x) for x in xs]
        for where, height in term.spikes:
            xs, ys = [*xs, where(values), where(values), None], [*ys, 0.0, height, None]
        traces.append({"name": term.name + " (moves with the inputs)" * term.moves, "x": xs, "y": ys})
    report.plot(traces, variable.name, "membership", height=240)


def _plot_surface(
    report: Report, system: FuzzySystem, output: str, axes: tuple[Variable, ...], values: dict[str, float]
) -> None:
    names = [axis.name for axis in axes]
    steps = _SURFACE_STEPS if len(axes) == 2 else 301
    sides = [np.linspace(*axis.extent(values), steps).tolist() for axis in axes]

    def result(*point: float) -> float | None:
        value = system.evaluate(values | dict(zip(names, point, strict=True))).outputs[output]
        return None if value is None or math.isnan(value) else float(f"{value:.8g}")

    grid = [[result(x, y) for x in sides[0]] for y in sides[1]] if len(axes) == 2 else [list(map(result, sides[0]))]
    if len(system.inputs) > 2 and len({value for row in grid for value in row}) == 1:
        return  # these inputs have no say in this output
    report.heading(f"{output} against {' and '.join(names)}")
    if others := [f"{name} = {values[name]:g}" for name in system.inputs if name not in names]:
        report.paragraph(f"With {', '.join(others)}.")
    if len(axes) == 1:
        report.plot([{"name": output, "x": sides[0], "y": grid[0]}], names[0], output)
        return
    bar = {"title": {"text": escape(output)}}
    surface = {"type": "contour", "x": sides[0], "y": sides[1], "z": grid, "colorscale": "Viridis", "colorbar": bar}
    report.plot([surface | {"connectgaps": False}], names[0], names[1], height=420, showlegend=False)
