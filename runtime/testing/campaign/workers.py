"""Sharing the cases out among processes, here or on a Dask cluster. A case gives the same result anywhere."""

import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from importlib.metadata import version
from typing import Any

from ....core.errors import InputError
from .cases import Case
from .plan import Plan
from .trial import Bench
from .verdicts import Result

_CONNECTING = 20  # s
_local = threading.local()  # a Dask worker may have several threads, and a bench serves one


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _run(packed: bytes, case: Case) -> Result:
    if getattr(_local, "packed", None) != packed:
        _local.bench, _local.packed = Bench(*pickle.loads(packed)), packed
    return _local.bench.run(case)


def _version() -> str:
    return version("heatloop")


def _follow_the_parent() -> None:
    """It deals with an interrupt; and if it is killed, no worker is left behind."""

    def end_with(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with, args=(multiprocessing.parent_process(),), daemon=True).start()


def run_here(plan: Plan, jobs: int, traced: bool = False) -> Iterator[Result]:
    """Results as they come. A case that takes its process down is found by running the suspects again, one by one."""
    packed, waiting = pickle.dumps((plan.rules, traced)), deque(plan.cases)
    while waiting:
        suspects: list[Case] = []
        yield from _until_broken(packed, waiting, min(jobs, len(waiting)), suspects)
        for case in suspects:
            guilty = [case] if len(suspects) == 1 else []
            if not guilty:
                yield from _until_broken(packed, deque([case]), 1, guilty)
            if guilty:
                yield Result(case, case.duration, crash="its process died")


def _until_broken(packed: bytes, waiting: deque[Case], jobs: int, lost: list[Case]) -> Iterator[Result]:
    running: dict[Future[Result], Case] = {}
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_the_parent) as pool:
        while running or (waiting and not lost):
            try:
                while waiting and len(running) < jobs and not lost:
                    running[pool.submit(_run, packed, waiting[0])] = waiting[0]
                    waiting.popleft()
            except BrokenProcessPool:
                if not running:
                    return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                case = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    lost.append(case)
                else:
                    yield _result(future, case)


def _result(future: Any, case: Case) -> Result:
    try:
        return future.result()
    except (Exception, SystemExit) as error:
        return Result(case, case.duration, crash=f"{type(error).__name__}: {error}"[:500])


def run_on_cluster(plan: Plan, address: str, traced: bool = False) -> Iterator[Result]:
    """Results as they come, from the workers of the Dask scheduler at `address`."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--cluster needs Dask: pip install 'heatloop[cluster]'") from None
    try:
        client: Any = Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--cluster: no Dask scheduler answers at {address}: {error}") from None
    with client:
        _check_workers(client, address)
        packed = client.submit(bytes, pickle.dumps((plan.rules, traced)), pure=False)  # sent once, not with each case
        futures = {client.submit(_run, packed, case, pure=False): case for case in plan.cases}
        for future in as_completed(futures, loop=client.loop):
            yield _result(future, futures[future])


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_CONNECTING)
    except TimeoutError:
        raise InputError(f"--cluster: the scheduler at {address} has no workers") from None
    for worker, found in client.run(_version, on_error="return").items():
        if found != _version():
            raise InputError(f"--cluster: every worker needs heatloop {_version()}, but {worker} gives {found}")
