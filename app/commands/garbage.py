"""When a short command looks for cycles of garbage. The usual pace costs a fifth of its time."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_USUAL = gc.get_threshold()[0]
_SELDOM = 100_000  # new objects between searches


@contextmanager
def collected_seldom() -> Iterator[None]:
    """For loading libraries, which make many objects and little garbage. Nor is exit searched."""
    atexit.register(gc.freeze)
    with _collected_every(_SELDOM):
        yield


@contextmanager
def collected_as_usual() -> Iterator[None]:
    """For a job, whose few cycles may hold large arrays. What was loaded before is left out."""
    gc.freeze()
    try:
        with _collected_every(_USUAL):
            yield
    finally:
        gc.unfreeze()


@contextmanager
def _collected_every(new_objects: int) -> Iterator[None]:
    before = gc.get_threshold()
    gc.set_threshold(new_objects)
    try:
        yield
    finally:
        gc.set_threshold(*before)
