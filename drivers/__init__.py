"""Links to field devices. A class with a `type_name` in any module or package here is found by that name."""

from .driver import Address, Driver
from .link import Link
from .secrets import Secret

__all__ = ["Address", "Driver", "Link", "Secret"]
