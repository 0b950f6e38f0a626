"""What the newest plant file in a history says of its site and its meters.

The plant is not built, so a copy of the data folder needs none of the modules that its blocks come from.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...config.loader import assemble
from ...config.reading.document import Document
from ...config.services.dashboard import Dashboard
from ...config.wiring.constants import read_constants
from ...core.calendar.site import Site
from .reader import Reader


@dataclass(frozen=True)
class StoredSettings:
    name: str
    site: Site
    dashboard: Dashboard
    titles: dict[str, str]  # by tag, where it has a description


def stored_settings(reader: Reader) -> StoredSettings:
    newest = reader.database.execute("SELECT text, files FROM plants ORDER BY id DESC LIMIT 1").fetchone()
    if newest is None:
        return StoredSettings("", Site(), Dashboard(), {})
    document = Document(Path("the stored plant file"), newest[0], json.loads(newest[1]), sealed=True)
    assemble(document)
    read_constants(document)
    tree: dict[str, Any] = document.tree
    shown = {key: value for key, value in (tree.get("dashboard") or {}).items() if key != "picture"}
    site = document.validate(Site, tree.get("site"), ("site",))
    dashboard = document.validate(Dashboard, shown, ("dashboard",))
    document.finish()
    assert site and dashboard
    titles = {
        name + suffix: str(keys["description"])
        for section, suffixes in (("blocks", (".out", ".total")), ("tags", ("",)))
        for name, keys in (tree.get(section) or {}).items()
        for suffix in suffixes
        if isinstance(keys, dict) and keys.get("description")
    }
    return StoredSettings(str(tree.get("name", "")), site, dashboard, titles)
