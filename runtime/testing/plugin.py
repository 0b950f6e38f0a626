"""The pytest plugin: the `plant` fixture, its marker and its flags."""

from collections.abc import Generator, Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from ...config import Plant
    from .fixture import PlantUnderTest
    from .target import Setup

_PLANT: "pytest.StashKey[PlantUnderTest]" = pytest.StashKey()
_MARKER = "plant(name, start={}, cold=False, seed=None, clock=None): the `plant` fixture's plant, and how it starts"


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("heatloop").addoption
    add("--plant-on", default="virtual", metavar="virtual|rig|URL", help="where the `plant` fixture runs")
    add("--plant-rig", metavar="URL", help="the rig behind the instance at --plant-on, for its `sim.` tags")
    parser.addini("plant", "the plant file or bundled plant, for tests whose marker names none")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", _MARKER)


@pytest.fixture
def plant(request: pytest.FixtureRequest) -> Iterator["PlantUnderTest"]:
    """A heatloop plant to set, advance, wait on, inject faults into and assert on."""
    from ...core.errors import InputError
    from ..support.client import Unreachable
    from .fixture import PlantUnderTest
    from .places import Place
    from .target import Unavailable

    option, target, problem = request.config.option, None, ""
    try:
        target = Place(option.plant_on, option.plant_rig).open(_setup(request))
    except Unavailable as lack:
        pytest.skip(str(lack))
    except (InputError, Unreachable) as error:
        problem = str(error)
    if not target:
        pytest.fail(problem, pytrace=False)
    try:
        under_test = request.node.stash[_PLANT] = PlantUnderTest(target)
        yield under_test
    finally:
        target.close()


def _setup(request: pytest.FixtureRequest) -> "Setup":
    """A test's own marker adds to its class's and its module's."""
    from ...config.loader import find_plant
    from ...core.errors import InputError, unknown
    from .target import Setup

    name, folder = request.config.getini("plant"), request.config.rootpath
    given: dict[str, Any] = {"start": {}, "cold": False, "seed": None, "clock": None}
    for marker in reversed(list(request.node.iter_markers("plant"))):
        if len(marker.args) > 1 or not isinstance(marker.kwargs.get("start", {}), dict):
            raise InputError('write it like @pytest.mark.plant("boiler-house", start={"sim.outdoor_temp": -21})')
        for key, value in (dict(zip(["name"], marker.args, strict=False)) | dict(marker.kwargs)).items():
            if key == "name":
                name, folder = value, request.path.parent
            elif key in given:
                given[key] = given[key] | value if key == "start" else value
            else:
                raise InputError(f"@pytest.mark.plant: {unknown('argument', key, given)}")
    if not name:
        raise InputError('name the plant: @pytest.mark.plant("boiler-house"), or `plant` in the pytest settings')
    path = find_plant(str(name), folder).resolve()
    return Setup(_loaded(path, path.stat().st_mtime_ns), **given)


@cache
def _loaded(path: Path, changed: int) -> "Plant":
    from ...config import load_plant

    return load_plant(path)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    __tracebackhide__ = True
    try:
        return (yield)
    except Exception as error:
        if _PLANT in item.stash:
            from .target import Unavailable

            if isinstance(error, Unavailable):
                pytest.skip(str(error))
        raise


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item: pytest.Item) -> Generator[None, None, None]:
    """A user's own fixture may be the first to use what the target lacks."""
    __tracebackhide__ = True
    return (yield from pytest_runtest_call(item))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if _PLANT in item.stash and report.failed and (trend := item.stash[_PLANT].trend()):
        if add_section := getattr(report.longrepr, "addsection", None):  # so that JUnit output has it too
            add_section("recent trend", trend)
        else:
            report.sections.append(("recent trend", trend))
    if _PLANT in item.stash and report.when == "teardown":
        del item.stash[_PLANT]  # pytest keeps every item to the end
    return report
