import asyncio
import gc
import threading
import weakref

from heatloop.runtime.control.heap import free_gradually, in_the_builder, scan_under_way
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


def test_the_collector_is_hurried_only_for_a_scan_beside_the_builder():
    usual, begun, done = gc.get_threshold(), threading.Event(), threading.Event()

    def during_a_scan():
        with scan_under_way():
            return gc.get_threshold()

    async def beside_the_builder():
        building = asyncio.create_task(in_the_builder(lambda: (begun.set(), done.wait(60))))
        await asyncio.to_thread(begun.wait, 60)
        seen = during_a_scan()
        done.set()
        await building
        return seen

    assert asyncio.run(beside_the_builder()) == (1, *usual[1:])
    assert during_a_scan() == gc.get_threshold() == usual
