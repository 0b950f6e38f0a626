"""The `servers:` section."""

from ...core.settings import Settings


class Servers(Settings):
    pass
