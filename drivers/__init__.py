"""Links to field devices. A class with a `type_name` in any module or package here is found by that name."""

from .driver import Driver

__all__ = ["Driver"]
