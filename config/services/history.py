"""The `history:` and `export:` sections."""

from ...core.settings import Settings


class History(Settings):
    pass


class Export(Settings):
    pass
