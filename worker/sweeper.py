"""Republishes what is overdue: chunks whose worker died, or whose message was lost."""

import logging
import threading
from collections.abc import Callable

from sqlalchemy.exc import SQLAlchemyError

from epifill.store import chunks
from worker.executor import Executor

log = logging.getLogger(__name__)


def sweep(executor: Executor, *, everything: bool = False) -> None:
    if ended := executor.database.end_frozen_sessions():
        log.warning("frozen sessions have lost their locks: %d", ended)
    with executor.database.reading() as connection:
        job_ids = chunks.jobs_with_overdue(connection, everything=everything)
    for job_id in job_ids:
        with executor.database.writing() as connection:
            offered = chunks.offer_again(connection, job_id, executor.policy, everything=everything)
        executor.publish(offered)


def sweep_until(stopping: threading.Event, executor: Executor, swept: Callable[[], None]) -> None:
    while not stopping.wait(executor.policy.lease_seconds / 6):
        try:
            sweep(executor)
            swept()
        except SQLAlchemyError as error:
            log.warning("the sweep is put off: %s", type(error).__name__)
