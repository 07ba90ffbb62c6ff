"""Threads that stop when their caller does, as on Ctrl-C."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from epifill.base.stopping import Stop

Map = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


@contextmanager
def stoppable_map(threads: int) -> Iterator[Map]:
    """The calling thread only waits, since Python handles no signal while it is in a kernel."""
    stop, pool = Stop(), ThreadPoolExecutor(threads)

    def map_(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        def heeding(item: Any) -> Any:
            with stop.heeded():
                return function(item)

        return list(pool.map(heeding, items))

    try:
        yield map_
    finally:
        stop.request()
        pool.shutdown(cancel_futures=True)
