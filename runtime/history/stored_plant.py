"""What a plant file in a history says of its site and its meters.

The plant is not built, so a copy of the data folder needs none of the modules that its blocks come from.
"""

import json
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...config import Plant
from ...config.loader import assemble
from ...config.reading.document import Document
from ...config.services.dashboard import Dashboard
from ...config.wiring.constants import read_constants
from ...core.calendar.site import Site
from .reader import Reader

_COUNTING = ("totaliser", "pulse-meter", "degree-days")


@dataclass(frozen=True)
class StoredSettings:
    name: str = ""
    site: Site = field(default_factory=Site)
    dashboard: Dashboard = field(default_factory=Dashboard)
    titles: dict[str, str] = field(default_factory=dict)  # by tag, where it has a description
    #: The totals that blocks count, each with the tag that tells for how long its block could not.
    counted: dict[str, str] = field(default_factory=dict)


def stored_settings(reader: Reader) -> StoredSettings:
    """Of the newest plant file."""
    newest = reader.database.execute("SELECT text, files FROM plants ORDER BY id DESC LIMIT 1").fetchone()
    return _settings_in(*newest) if newest else StoredSettings()


def settings_of(plant: Plant) -> StoredSettings:
    return _settings_in(plant.text, json.dumps(plant.files, sort_keys=True))


@lru_cache(maxsize=2)
def _settings_in(text: str, files: str) -> StoredSettings:
    """`files` is the JSON of those that the plant file names."""
    document = Document(Path("the stored plant file"), text, json.loads(files), sealed=True)
    assemble(document)
    read_constants(document)
    tree: dict[str, Any] = document.tree
    shown = {key: value for key, value in (tree.get("dashboard") or {}).items() if key != "picture"}
    site = document.validate(Site, tree.get("site"), ("site",))
    dashboard = document.validate(Dashboard, shown, ("dashboard",))
    document.finish()
    assert site and dashboard
    titles, counted = {}, {}
    for name, keys in (tree.get("blocks") or {}).items():
        total = str(keys.get("out") or f"{name}.out")
        titles[total] = keys.get("description")
        if keys.get("type") in _COUNTING:
            counted[total] = str(keys.get("missed") or f"{name}.missed")
    tags = tree.get("tags") or {}
    titles |= {name: keys["description"] for name, keys in tags.items() if keys and keys.get("description")}
    described = {name: str(title) for name, title in titles.items() if title}
    return StoredSettings(str(tree.get("name", "")), site, dashboard, described, counted)
