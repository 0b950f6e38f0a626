"""The `dashboard:` section."""

from datetime import date

from pydantic import Field, field_validator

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


class ReportedMeter(Settings):
    price: float | dict[date, float] | None = None
    """Of each unit of its total; or the prices by the day from which each holds. Below zero for what is sold."""
    co2: float | None = None
    """Kilograms of CO₂ for each unit of its total."""
    heating: bool = False
    """Whether its use follows the weather, and so is also given for each degree day."""


class ConsumptionReport(Settings):
    meters: dict[TagName, ReportedMeter] = {}
    """What is known of each total. Those under `energy` are reported too."""
    currency: str = Field(default="", max_length=10)
    """Of the prices, such as EUR."""
    degree_days: TagName | None = None
    """The total of heating degree days."""


class Dashboard(Settings):
    picture: Attachment | None = None
    """An SVG file beside the plant file, for the overview."""
    key_figures: tuple[KeyFigure, ...] = ()
    """Shown on the overview, against their normal bands."""
    energy: tuple[TagName, ...] = ()
    """Totals, shown by hour and by day on the energy page."""
    energy_ratios: tuple[EnergyRatio, ...] = ()
    """Quotients of those totals."""
    report: ConsumptionReport = ConsumptionReport()
    """Prices, CO₂ and degree days, for the monthly and yearly report."""
    demo: tuple[TagName, ...] = ()
    """The disturbances that the demo's panel offers first."""

    @field_validator("picture")
    @classmethod
    def _drawable(cls, picture: Attachment | None) -> Attachment | None:
        if picture:
            read_svg(picture.text)
        return picture
