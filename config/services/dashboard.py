"""The `dashboard:` section."""

from pydantic import field_validator

from ...core.settings import Attachment, Settings, TagName
from ...core.units import Limits, Unit
from ..reading.svg import read_svg


class KeyFigure(Settings):
    tag: TagName
    """What to show."""
    title: str = ""
    """Unless given, the tag's description."""
    normal: Limits | None = None
    """The band in which it is usually found."""


class EnergyRatio(Settings):
    title: str
    """Such as Efficiency."""
    of: TagName
    """The total above the line."""
    over: TagName
    """The total below the line."""
    factor: float = 1.0
    """The quotient is multiplied by this."""
    unit: Unit = ""
    """Of the result."""


class Dashboard(Settings):
    picture: Attachment | None = None
    """An SVG file beside the plant file, for the overview."""
    key_figures: tuple[KeyFigure, ...] = ()
    """Shown on the overview, against their normal bands."""
    energy: tuple[TagName, ...] = ()
    """Totals, shown by hour and by day on the energy page."""
    energy_ratios: tuple[EnergyRatio, ...] = ()
    """Quotients of those totals."""
    demo: tuple[TagName, ...] = ()
    """The disturbances that the demo's panel offers first."""

    @field_validator("picture")
    @classmethod
    def _drawable(cls, picture: Attachment | None) -> Attachment | None:
        if picture:
            read_svg(picture.text)
        return picture
