"""Keeps the chunks that one worker runs at once within its memory, be they threads or processes."""

import math
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from epifill.base.stopping import Stopped, poll

_FEWEST_PARTS, _PARTS_A_CORE = 16, 4
# Chunks that are too small to be counted take at most this share of the budget between them.
_UNCOUNTED = 1 / 8
_MEAN_PAUSE_SECONDS = 0.05


@dataclass(frozen=True)
class MemoryShare:
    """The budget in equal parts, each a lock file, which the system frees if its holder dies.

    Small chunks take no part, so that nothing large or frozen ever holds them up.
    """

    budget: int
    concurrency: int
    folder: Path
    patience_seconds: float = 2

    @classmethod
    @contextmanager
    def opened(cls, budget: int, concurrency: int) -> Iterator[Self]:
        with tempfile.TemporaryDirectory(prefix="epifill-", ignore_cleanup_errors=True) as folder:
            yield cls(budget, concurrency, Path(folder))

    @contextmanager
    def reserved(self, needed: float) -> Iterator[None]:
        """Wait for room, or raise `Stopped` to give other jobs a turn. Too much takes it all."""
        parts = max(_FEWEST_PARTS, _PARTS_A_CORE * self.concurrency)
        is_small = needed * self.concurrency <= _UNCOUNTED * self.budget
        wanted = 0 if is_small else min(math.ceil(parts * needed / self.budget), parts)
        until = time.monotonic() + self.patience_seconds
        while (held := self._taken(wanted, parts)) is None:
            if time.monotonic() > until:
                raise Stopped
            # At random, lest two that each got half of what they need keep meeting.
            time.sleep(random.uniform(0, 2 * _MEAN_PAUSE_SECONDS))
            poll()
        with held:
            yield

    def _taken(self, wanted: int, parts: int) -> ExitStack | None:
        """All that are wanted, or none."""
        with ExitStack() as held:
            for part in range(parts):
                if not 0 < wanted <= parts - part:
                    break
                with suppress(Timeout):
                    held.enter_context(FileLock(self.folder / str(part), timeout=0))
                    wanted -= 1
            return None if wanted else held.pop_all()
