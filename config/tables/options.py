"""What a user can say about a table where the file itself leaves it open."""

from typing import Literal

from ...core.settings import Settings


class TableOptions(Settings):
    encoding: str | None = None
    """Such as `cp1251`."""
    delimiter: str | None = None
    """One character, or `tab` or `space`."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """How to read a date like 01/02/2024."""
    sheet: str | None = None
    """The worksheet's name."""
    zone: str | None = None
    """Of times that name none, such as `Europe/Kyiv` or `+02:00`."""
    time_unit: Literal["ms", "s", "min", "h", "d"] | None = None
    """Of plain times, and of the first part of a time like 14:30."""
    no_value: tuple[str, ...] = ()
    """Cells that mean that there is no value, beyond the usual ones."""
