"""What a block builds on if it needs the date or the time of day."""

from ..core.calendar.site import Site
from .block import Block
from .declarations import Input, Parameter


class CalendarBlock(Block):
    """The loader gives it the plant's clock and site, unless its entry names others."""

    clock: float | None = Input("Seconds since 1970; `system.clock.time` unless given", unit="s", default=None)
    site: Site = Parameter("The zone and the holidays; the plant's `site` unless given", default=Site())
