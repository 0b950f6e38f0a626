"""Parts are added by adding a module, with no list to keep in step."""

import pkgutil
from importlib import import_module
from types import ModuleType


def modules_in(package: str) -> list[ModuleType]:
    return [import_module(f"{package}.{each.name}") for each in pkgutil.iter_modules(import_module(package).__path__)]
