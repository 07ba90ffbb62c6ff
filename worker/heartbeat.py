"""Renews a lease from another thread, so that only a dead worker loses one."""

import threading
from typing import Self

from sqlalchemy.exc import SQLAlchemyError

from epifill.base.stopping import Stop
from epifill.store import chunks
from epifill.store.database import Database


class Heartbeat:
    """Requests `stop` once the job is cancelled or deleted, or the chunk has gone to another."""

    def __init__(self, database: Database, lease: chunks.Lease, policy: chunks.Policy) -> None:
        self._database, self._lease, self._policy = database, lease, policy
        self._finished, self._is_lost, self._done = threading.Event(), False, 0.0
        self.stop = Stop()

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()

    def pulse(self, done: float) -> None:
        """Called by long work, to report on itself."""
        self._done = done

    def _beat(self) -> None:
        while not self._is_lost and not self._finished.wait(min(self._policy.lease_seconds / 4, 1)):
            try:
                with self._database.writing() as connection:
                    self._is_lost = not chunks.renew(
                        connection, self._lease, self._policy, self._done
                    )
            except SQLAlchemyError:
                continue
            if self._is_lost:
                self.stop.request()
