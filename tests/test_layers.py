"""Imports point one way: between the top folders, between the runtime's folders, and between all modules."""

import ast
from functools import cache
from graphlib import TopologicalSorter

import pytest

from support import ROOT

# A folder imports only from the rows below its own.
TOP_ROWS = [["runtime"], ["config"], ["controllers", "drivers", "simulators"], ["core"]]
RUNTIME_ROWS = [
    ["cli"],
    ["station"],
    ["commissioning", "testing"],
    ["control", "simulation"],
    ["field", "history"],
    ["scan"],
    ["support"],
]
CLOCKS_AND_IO = {"time", "datetime", "asyncio", "socket", "os", "pathlib", "threading", "subprocess", "random"}
FILES = {
    ".".join(("heatloop", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__"): path
    for row in TOP_ROWS
    for folder in row
    for path in (ROOT / folder).rglob("*.py")
}


@cache
def imports(module):
    """The full names of all that it imports, also within functions and for type checking."""
    package, found = ("heatloop", *FILES[module].relative_to(ROOT).parts[:-1]), set()
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            source = ".".join(filter(None, (*base, node.module)))
            found |= {inner if (inner := f"{source}.{alias.name}") in FILES else source for alias in node.names}
    return found


def within(name, package):
    return f"{name}.".startswith(f"{package}.")


def imports_of(package):
    found = [(module, other) for module in FILES if within(module, package) for other in imports(module)]
    assert found
    return found


@pytest.mark.parametrize(("package", "rows"), [("heatloop", TOP_ROWS), ("heatloop.runtime", RUNTIME_ROWS)])
def test_imports_point_down(package, rows):
    for place, row in enumerate(rows):
        below = [folder for lower in rows[place + 1 :] for folder in lower]
        for folder in row:
            allowed = [f"{package}.{name}" for name in (folder, *below)]
            ours = [pair for pair in imports_of(f"{package}.{folder}") if within(pair[1], package)]
            assert [pair for pair in ours if not any(within(pair[1], each) for each in allowed)] == []


def test_every_part_of_the_runtime_is_in_a_row():
    parts = {module.split(".")[2] for module in FILES if module.startswith("heatloop.runtime.")}
    assert parts == {"__main__", *(folder for row in RUNTIME_ROWS for folder in row)}


def test_support_knows_no_plant():
    ours = [pair for pair in imports_of("heatloop.runtime.support") if within(pair[1], "heatloop.config")]
    assert ours == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: imports(module) & FILES.keys() for module in FILES}
    assert set(TopologicalSorter(graph).static_order()) == set(FILES)  # a circle raises, and names its members


@pytest.mark.parametrize("folder", ["controllers", "simulators"])
def test_logic_and_physics_have_no_clock_and_no_io(folder):
    assert [pair for pair in imports_of(f"heatloop.{folder}") if pair[1].split(".")[0] in CLOCKS_AND_IO] == []
