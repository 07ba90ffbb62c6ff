"""A server's chores. They have a thread of their own, since some are too slow for the sweeper."""

import logging
import threading

from sqlalchemy.exc import SQLAlchemyError

from epifill.base.units import DAY
from epifill.store import jobs
from worker import upgrades
from worker.executor import Executor
from worker.settings import Settings

log = logging.getLogger(__name__)

_LONGEST_PAUSE_SECONDS = 5
_EXPIRED_AT_ONCE = 20  # so that no transaction keeps others waiting


class Upkeep:
    def __init__(self, settings: Settings, executor: Executor, plan: upgrades.Plan) -> None:
        self._settings, self._executor, self._plan = settings, executor, plan
        self._database = executor.database
        self._stopping, self._to_erase = threading.Event(), threading.Event()
        self._to_erase.set()  # the last server may have died between deleting and erasing
        self._thread = threading.Thread(target=self._run, name="upkeep", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def erase_deleted(self) -> None:
        """Now if it can be. A long reader, such as a backup, puts it off until it has left."""
        is_erased = False
        try:
            is_erased = self._database.erase_deleted()
        except SQLAlchemyError as error:
            log.warning("erasing is put off: %s", type(error).__name__)
        if not is_erased:
            self._to_erase.set()

    def _run(self) -> None:
        chores = (
            self._executor.datasets.forget_deleted,
            self._expire,
            self._erase_if_due,
            self._drop_stray_chunks,
            self._take_over,
        )
        while not self._stopping.is_set():
            for chore in chores:
                try:
                    chore()
                except SQLAlchemyError as error:
                    log.warning("upkeep is put off: %s", type(error).__name__)
                    break
                except Exception:
                    log.exception("upkeep failed")
            self._stopping.wait(min(self._settings.lease_seconds / 6, _LONGEST_PAUSE_SECONDS))

    def _expire(self) -> None:
        days = self._settings.keep_results_days
        while days is not None and not self._stopping.is_set():
            with self._database.reading() as connection:
                expired = jobs.ended_before(connection, days * DAY, _EXPIRED_AT_ONCE)
            if not expired:
                return
            with self._database.writing() as connection:
                jobs.remove_all(connection, expired)
            self._to_erase.set()
            for job_id in expired:
                log.info("job expired", extra={"job_id": job_id})

    def _erase_if_due(self) -> None:
        if self._to_erase.is_set():
            self._to_erase.clear()
            self.erase_deleted()

    def _drop_stray_chunks(self) -> None:
        with self._database.reading() as connection:
            ended = jobs.ended_with_chunks(connection)
        for job_id in ended:
            with self._database.writing() as connection:
                jobs.drop_chunks(connection, job_id)

    def _take_over(self) -> None:
        alone = not self._settings.database_url
        for job in upgrades.left_by_other_versions(self._executor, alone=alone):
            if self._stopping.is_set():
                return
            upgrades.take_over(self._executor, job, self._plan)
