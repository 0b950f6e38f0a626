"""The user's own Python modules: finding them beside the plant file, and knowing which code was loaded."""

import hashlib
import importlib.util
import site
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

_folders: list[str] = []  # those of plant files, which we have put on the path
_loaded: dict[Path, bytes] = {}  # each source file, as it was when a plant first used it


class Source(NamedTuple):
    """One file of a module that is not installed."""

    name: str  # from the folder that it was imported from
    path: Path
    content: bytes

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.content.replace(b"\r\n", b"\n")).hexdigest()[:16]

    def edited(self) -> bool:
        try:
            return self._replace(content=self.path.read_bytes()).digest != self.digest
        except OSError:
            return False  # what runs is still the newest that there is


def classes_named(tree: dict[str, Any]) -> set[str]:
    """Each `module:Class` in a plant file."""
    entries = [tree.get("simulator")]
    for section in (tree.get("blocks"), tree.get("devices")):
        entries += section.values() if isinstance(section, dict) else ()
    names = [entry.get(key) for entry in entries if isinstance(entry, dict) for key in ("type", "driver", "model")]
    return {name for name in (*names, entries[0]) if isinstance(name, str) and ":" in name}


def look_beside(plant: Path, names: Iterable[str]) -> list[str]:
    """Let these classes be found in the plant file's folder, unless Python finds them first. Returns warnings.

    The folder stays on the path, since the station must import the same classes.
    """
    folder, warnings = plant.resolve().parent, []
    for top in sorted({name.partition(":")[0].partition(".")[0] for name in names}):
        if not (top.isidentifier() and ((folder / f"{top}.py").is_file() or (folder / top).is_dir())):
            continue
        _put_before_other_plants(str(folder))
        if (root := _root_of(top)) and root != folder and (folder / f"{top}.py").is_file():
            warnings.append(f"{top}.py beside the plant file is not used, since Python finds {top} in {root} first")
    return warnings


def _put_before_other_plants(folder: str) -> None:
    if folder in sys.path and (folder not in _folders or folder == _folders[0]):
        return
    others = [each for each in _folders if each != folder]
    sys.path[:] = [*(each for each in sys.path if each not in _folders), folder, *others]
    _folders[:] = [folder, *others]
    importlib.invalidate_caches()
    ours = {path.stem for path in Path(folder).iterdir() if path.suffix == ".py" or path.is_dir()}
    for top in ours & sys.modules.keys():
        if str(_root_of(top)) in others:  # another plant's module of the same name
            for name in [name for name in sys.modules if name.partition(".")[0] == top]:
                del sys.modules[name]


def _root_of(top: str) -> Path | None:
    """The folder that a module is, or would be, imported from."""
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    places = spec and (list(spec.submodule_search_locations or ()) or [spec.origin] * spec.has_location)
    return Path(places[0] or "").resolve().parent if places else None


def sources_of(classes: Iterable[type]) -> tuple[Source, ...]:
    """The files behind those of the classes that are not installed, with whatever was imported from beside them."""
    tops = {each.__module__.partition(".")[0] for each in classes} - {"heatloop", "__main__"}
    installed = [Path(each).resolve() for each in (*site.getsitepackages(), site.getusersitepackages())]
    roots = {root for top in tops if (root := _root_of(top)) and root not in installed}
    sources = {}
    for name, module in list(sys.modules.items()) if roots else ():
        file = getattr(module, "__dict__", {}).get("__file__")
        if not (isinstance(file, str) and file.endswith(".py")) or name.startswith(("heatloop.", "__")):
            continue
        relative = Path(*name.split("."), "__init__.py") if file.endswith("__init__.py") else Path(*name.split("."))
        for root in roots:
            path = root / relative.with_suffix(".py")
            if path.is_file() and path.samefile(file):
                content = _loaded.setdefault(path, path.read_bytes())
                sources[path] = Source(path.relative_to(root).as_posix(), path, content)
    return tuple(sorted(sources.values()))
