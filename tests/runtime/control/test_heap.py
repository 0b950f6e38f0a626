import threading
import weakref

from heatloop.runtime.control.heap import free_gradually
from support import wait_until


class Thing:
    pass


def test_the_parts_of_a_replaced_plant_are_freed_after_it_and_away_from_the_scan():
    whole, freed_by = Thing(), []
    whole.part = Thing()
    weakref.finalize(whole.part, lambda: freed_by.append(threading.current_thread().name))
    free_gradually(whole, [whole.part])
    del whole.part
    assert not freed_by
    del whole
    assert wait_until(lambda: freed_by)[0].startswith("builder")
