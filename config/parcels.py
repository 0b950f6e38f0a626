"""A plant on its way to another process, in small parcels.

`pickle` keeps a table of all that it has seen. For a large plant that outweighs the plant, and no scan can run
while it is being enlarged.
"""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

from .plant import Plant

_IN_A_PARCEL = 500


@dataclass(frozen=True)
class Parcelled:
    """Pickle this, and the `Plant` itself is unpickled."""

    plant: Plant
    pause: Callable[[], None]  # called before each parcel is made

    def __reduce__(self) -> tuple[Any, ...]:
        keys = {each.name: getattr(self.plant, each.name) for each in fields(Plant) if each.init}
        del keys["slots"]
        many = keys.pop("tags"), list(keys.pop("blocks").items()), list(keys.pop("alarms").items())
        return _plant_from, (keys, *(list(self._parcels_of(items)) for items in many))

    def _parcels_of(self, items: Sequence[Any]) -> Iterator[bytes]:
        for first in range(0, len(items), _IN_A_PARCEL):
            self.pause()
            yield pickle.dumps(items[first : first + _IN_A_PARCEL], pickle.HIGHEST_PROTOCOL)


def _items_in(parcels: list[bytes]) -> Iterator[Any]:
    for parcel in parcels:
        yield from pickle.loads(parcel)


def _plant_from(keys: dict[str, Any], tags: list[bytes], blocks: list[bytes], alarms: list[bytes]) -> Plant:
    all_tags = tuple(_items_in(tags))
    slots = {tag.name: slot for slot, tag in enumerate(all_tags)}
    return Plant(tags=all_tags, slots=slots, blocks=dict(_items_in(blocks)), alarms=dict(_items_in(alarms)), **keys)
