"""Call-out: telling people of alarms, through Apprise."""

from weakref import WeakKeyDictionary

from ...station import Station
from .service import Callout

_services: WeakKeyDictionary[Station, Callout] = WeakKeyDictionary()


def callout_of(station: Station) -> Callout:
    if station not in _services:
        _services[station] = Callout(station)
    return _services[station]


async def serve(station: Station) -> None:
    if station.plant.settings.callout and station.calls_out:
        await callout_of(station).run()
    else:
        station.set_alarm("callout", None)  # it may stand from an earlier plant file
