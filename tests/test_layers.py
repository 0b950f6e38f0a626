import ast

import pytest

from support import ROOT

MAY_IMPORT = {
    "core": set(),
    "controllers": {"core"},
    "drivers": {"core"},
    "simulators": {"core"},
    "config": {"core", "controllers", "drivers", "simulators"},
    "runtime": {"core", "controllers", "drivers", "simulators", "config"},
}
CLOCKS_AND_IO = {"time", "datetime", "asyncio", "socket", "os", "pathlib", "threading", "subprocess", "random"}


def imports(layer):
    """Each module's path, with the first name of what it imports; ours are prefixed with a dot."""
    for path in (ROOT / layer).rglob("*.py"):
        package = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")[0]) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level:
                yield path, "." + [*package[: len(package) + 1 - node.level], *(node.module or "").split(".")][0]
            elif isinstance(node, ast.ImportFrom):
                yield path, node.module.split(".")[0]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    allowed = {f".{name}" for name in (layer, *MAY_IMPORT[layer])}
    found = list(imports(layer))
    assert found
    assert [each for each in found if each[1] == "heatloop" or (each[1][0] == "." and each[1] not in allowed)] == []


@pytest.mark.parametrize("layer", ["controllers", "simulators"])
def test_logic_and_physics_have_no_clock_and_no_io(layer):
    assert [each for each in imports(layer) if each[1] in CLOCKS_AND_IO] == []
