"""Values of which a large plant has a hundred thousand, such as its tags."""

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

Made = TypeVar("Made")


@dataclass_transform(frozen_default=True)
def record(plain: type[Made]) -> type[Made]:
    """A frozen dataclass, except that only the type checker holds it frozen.

    One that Python holds so takes ten times as long to make, and to send to another process.
    """
    made: Any = dataclass(slots=True, unsafe_hash=True)(plain)
    values_of = attrgetter(*(each.name for each in fields(made)))
    made.__reduce__ = lambda self: (made, values_of(self))
    return made
