"""Where everything lies in a program's memory. Nothing is recursive, so every variable has one fixed place."""

from typing import NamedTuple

from ....core.errors import InputError
from ..limits import MOST_MEMORY
from ..model.images import default_image
from ..model.types import Type, Variable, aligned
from ..remarks import Token

# The head of the memory, through which the host and the program speak.
FAULT = 0  # i32: the number of the site at which it stopped
CALLER = 4  # i32: the site from which the library was last called
DETAIL = 8  # i64: the index or value that was at fault
CLOCK = 16  # i64: ns
ALLOWANCE = 24  # i64: operations in a scan
STATE = 32


class Site(NamedTuple):
    """A place at which a program may stop."""

    at: Token
    cause: str  # `{}` stands for the detail. If it is empty, the detail is the address of a string that gives it
    in_library: bool


class Layout:
    def __init__(self, state_size: int) -> None:
        self.size = STATE + state_size
        self.images: list[tuple[int, bytes]] = []  # what must be in memory before the first scan, beside the state
        self.sites: list[Site] = []
        self.spare_instructions = 10_000  # for writing units out in loops, which makes the compiling slower
        self._places: dict[Variable | bytes, int] = {}

    def reserve(self, type: Type) -> int:
        return self._add(default_image(type))

    def constant(self, image: bytes) -> int:
        if image not in self._places:
            self._places[image] = self._add(image)
        return self._places[image]

    def address(self, variable: Variable) -> int:
        if variable.storage == "global":
            return STATE + variable.offset
        if variable.storage == "constant":
            return self.constant(variable.image)
        if variable not in self._places:
            self._places[variable] = self.reserve(variable.type)
        return self._places[variable]

    def _add(self, image: bytes) -> int:
        address = aligned(self.size, 8)
        self.size = address + len(image)
        if self.size > MOST_MEMORY:
            raise InputError(f"the program needs too much memory; the limit is {MOST_MEMORY >> 20} MiB")
        self.images.append((address, image))
        return address
