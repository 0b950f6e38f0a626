"""Finding out what a device has."""

import contextlib
from itertools import count
from typing import Any

from ...core.errors import InputError
from ...core.tags import Tag
from ..listing import Listing
from ..modbus.errors import NoAnswer
from . import codec, values
from .codec import Answer, Malformed, Reference, Refusal
from .network import Network, Peer
from .reading import Reader
from .settings import ANY_INSTANCE, OBJECT_TYPES, BacnetDevice, object_name

_MOST_STATES = 256


async def list_objects(device: BacnetDevice, name: str, most: int) -> Listing:
    listing, misses = Listing(), count(1)
    with contextlib.closing(Network()) as network:
        reader = Reader(device, Peer(device, network), lambda _: next(misses) % 3 > 0)
        await reader.identify()
        await reader.measure()
        own = reader.own_identifier
        keys = {"driver": "bacnet"} | device.model_dump(exclude_unset=True) | {"instance": own & ANY_INSTANCE}
        listing.device(name, keys, str(_plain(await reader.one(Reference(own, codec.NAME))) or ""))
        targets, total = await _object_list(reader, most)
        known = [target for target in targets if target >> 22 in OBJECT_TYPES]
        async for answers in reader.many([_wanted(target) for target in known]):
            for target in dict.fromkeys(reference.target for reference in answers):
                _list(listing, name, target, {each.property: answers[each] for each in _wanted(target)})
    if others := len(targets) - len(known) - (own in targets):
        listing.remark(f"Objects of other types are left out: {others}.")
    if total > len(targets):
        listing.remark(f"There are {total} objects. Give --most to list more.")
    return listing


def _plain(answer: Answer | None) -> Any:
    with contextlib.suppress(Malformed, Refusal):
        return answer and codec.value_of(answer)


async def _object_list(reader: Reader, most: int) -> tuple[list[int], int]:
    """A long one needs segments as a whole, and is then read element by element."""
    own = reader.own_identifier
    if not isinstance(whole := await reader.one(Reference(own, codec.OBJECT_LIST)), Refusal):
        found, total = [_plain([item]) for item in whole[:most]], len(whole)
    elif type(total := _plain(await reader.one(Reference(own, codec.OBJECT_LIST, 0)))) is int:
        elements = [(Reference(own, codec.OBJECT_LIST, place + 1),) for place in range(min(total, most))]
        found = [_plain(answer) async for answers in reader.many(elements) for answer in answers.values()]
    else:
        raise NoAnswer(f"it does not give its list of objects ({whole}); check --instance")
    return [target for target in found if type(target) is int and 0 <= target < 2**32], total


def _wanted(target: int) -> tuple[Reference, ...]:
    extra = {"binary": [], "state": [codec.STATE_TEXT]}.get(OBJECT_TYPES[target >> 22].form, [codec.UNITS])
    return tuple(Reference(target, each) for each in (codec.NAME, codec.DESCRIPTION, codec.PRESENT_VALUE, *extra))


def _list(listing: Listing, device: str, target: int, answers: dict[int, Answer]) -> None:
    kind, states = OBJECT_TYPES[target >> 22], answers.get(codec.STATE_TEXT, [])
    labels = () if isinstance(states, Refusal) else tuple(str(_plain([item]) or "") for item in states)
    labels = labels if all(labels) and len(set(labels)) == len(labels) <= _MOST_STATES else ()
    keys = {"unit": values.UNITS.get(_plain(answers.get(codec.UNITS)), ""), "labels": labels}
    keys["description"] = str(_plain(answers[codec.DESCRIPTION]) or "")[:120]
    try:
        value = values.decode(kind.form, codec.value_of(answers[codec.PRESENT_VALUE]), Tag("", labels=labels))
        now = (
            f"{value:.7g}" if isinstance(value, float) else str(value).lower() if kind.form == "binary" else str(value)
        )
    except (InputError, Malformed, Refusal) as error:
        now = f"bad: {error}"
    title = str(_plain(answers[codec.NAME]) or object_name(target))
    listing.tag([device, title], keys, device, {"object": object_name(target)}, now)
