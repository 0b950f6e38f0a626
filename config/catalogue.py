"""Finding a block, a driver or a simulator by name: one of ours, an entry point, or `module:Class`."""

import pkgutil
import re
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..controllers import Block
from ..core.discovery import modules_in
from ..core.errors import InputError, quoted, unknown
from ..drivers import Driver
from ..simulators import Simulator

Part = TypeVar("Part", Block, Driver, Simulator)


class Catalogue(Generic[Part]):
    def __init__(self, noun: str, base: type[Part], package: str, original: str) -> None:
        self._noun, self._package = noun, package
        # Any other bundled name gives way to an entry point, which may have had it first.
        self._original = frozenset(original.split())
        self._base: type[Part] = base

    def bundled(self) -> dict[str, type[Part]]:
        return _classes_in(self._package, self._base)

    def _declaring(self, name: str) -> Any:
        """The bundled class, from its own module alone. All of them together cost much start-up time and memory."""
        module = _modules_by_name(self._package).get(name)
        return _classes_of(module, self._base).get(name) if module else None

    def find(self, name: object) -> type[Part]:
        if not isinstance(name, str):
            raise InputError(f"must name a {self._noun}, not {quoted(name)}")
        if name in self._original:
            return self._declaring(name) or self.bundled()[name]
        plugins = _entry_points(f"heatloop.{self._noun}s")
        if name not in plugins and ":" not in name and (ours := self._declaring(name) or self.bundled().get(name)):
            return ours
        if name not in plugins and ":" not in name:
            raise InputError(unknown(self._noun, name, [*self.bundled(), *plugins]))
        try:
            found = pkgutil.resolve_name(plugins.get(name, name))
        except Exception as error:  # someone else's module can fail in any way
            raise InputError(f"cannot load {quoted(name)}: {type(error).__name__}: {error}") from None
        if not (isinstance(found, type) and issubclass(found, self._base)):
            raise InputError(f"{quoted(name)} is not a subclass of {self._base.__name__}")
        return found


@cache
def _classes_in(package: str, base: type) -> dict[str, Any]:
    modules = modules_in(package, deep=base is Block)  # a driver's inner modules import heavy libraries
    found = {name: each for module in modules for name, each in _classes_of(module.__name__, base).items()}
    return dict(sorted(found.items()))


@cache
def _classes_of(module: str, base: type) -> dict[str, Any]:
    classes = (each for each in vars(import_module(module)).values() if isinstance(each, type))
    return {name: each for each in classes if issubclass(each, base) and (name := vars(each).get("type_name"))}


@cache
def _modules_by_name(package: str) -> dict[str, str]:
    folder = Path(import_module(package).__path__[0])
    return {
        name: ".".join([package, *path.relative_to(folder).with_suffix("").parts]).removesuffix(".__init__")
        for path in folder.rglob("*.py")
        for name in re.findall(r'(?m)^    type_name = "([^"]+)"', path.read_text(encoding="utf-8"))
    }


@cache
def _entry_points(group: str) -> dict[str, str]:
    return {entry.name: entry.value for entry in entry_points(group=group)}


# The names of the first release.
_FIRST_BLOCKS = """
    cause-and-effect compare counter curve dead-time duty-standby edge estimator exchanger-monitor expression
    flue-gas frost-point fuzzy heat-wheel insulation-monitor lag latch lead-lag leak-locator loss-pattern
    mains-water makeup-balance meter-balance network-water off-delay on-delay orifice pid plate-rating pressure-test
    pulse rate-limit ratio select sensing-wire sequence smith-predictor split-range staging totaliser
"""
_FIRST_DRIVERS = "modbus-rtu modbus-rtu-over-tcp modbus-tcp opcua"
_FIRST_SIMULATORS = "absorber air-handler boiler-house heat-network substation thermosiphon"

BLOCKS = Catalogue("block", Block, "heatloop.controllers.blocks", _FIRST_BLOCKS)
DRIVERS = Catalogue("driver", Driver, "heatloop.drivers", _FIRST_DRIVERS)
SIMULATORS = Catalogue("simulator", Simulator, "heatloop.simulators", _FIRST_SIMULATORS)
