"""Parts are added by adding a module, with no list to keep in step."""

import pkgutil
from importlib import import_module
from types import ModuleType


def modules_in(package: str, *, deep: bool = False) -> list[ModuleType]:
    """A package's modules, imported; if `deep`, those of its sub-packages too."""
    find = pkgutil.walk_packages if deep else pkgutil.iter_modules
    return [import_module(each.name) for each in find(import_module(package).__path__, f"{package}.")]
