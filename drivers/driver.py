"""The driver contract."""

from typing import ClassVar

from ..core.settings import Settings
from ..core.tags import Kind


class Address(Settings):
    """Where one tag lives in a device: the keys under a tag's `input:` or `output:`."""

    device: str
    """The device's name."""

    def kind(self) -> Kind | None:
        """The kind of value found there, where the address settles it."""
        return None

    def check_output(self) -> None:
        """Raise `InputError` if this place cannot be written."""


class Driver:
    type_name: ClassVar[str] = ""
    #: The keys of a device in the plant file.
    Device: ClassVar[type[Settings]] = Settings
    #: The keys of a tag's `input:` or `output:`.
    Point: ClassVar[type[Address]] = Address
