"""Questions to the database and the broker that end in time, whatever has frozen."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from anyio import CapacityLimiter, move_on_after
from anyio.to_thread import run_sync

from app.api.problems import DATABASE_FAULTS

T = TypeVar("T")

_SECONDS = 3


async def in_time(ask: Callable[[], T]) -> T | None:
    """The answer, or None. It gets its own thread, as stalled requests may hold all the others."""
    with move_on_after(_SECONDS), suppress(*DATABASE_FAULTS):
        return await run_sync(ask, abandon_on_cancel=True, limiter=CapacityLimiter(1))
    return None
