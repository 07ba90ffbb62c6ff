"""The server's side of running jobs: it accepts them, and keeps them moving."""

import logging
import threading
import time
from collections import Counter
from contextlib import ExitStack
from functools import partial

from filelock import FileLock, Timeout
from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from epifill.base.arrays import Tree
from epifill.base.errors import EpifillError, InputError, LimitError, counted
from epifill.base.machine import usable_cores
from epifill.store import chunks, jobs, rows
from epifill.store.database import Database
from epifill.studies.planning.admission import admitted
from epifill.studies.planning.size import JobSize
from epifill.studies.specs import JobSpec, study_of
from worker.cluster import Broker
from worker.embedded import ThreadRunner
from worker.executor import Executor
from worker.memory_share import MemoryShare
from worker.settings import Settings
from worker.sweeper import sweep, sweep_until
from worker.upkeep import Upkeep

log = logging.getLogger(__name__)


class QueueFull(EpifillError):
    pass


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.resolved_database_url, settings.lease_seconds)
        self._concurrency = settings.concurrency or usable_cores()
        threads = ThreadRunner(self._concurrency, warm=settings.warm_up)
        self._carrier = Broker(settings) if settings.broker_url else threads
        policy = chunks.Policy(settings.lease_seconds, settings.max_attempts)
        self._executor = Executor(self.database, policy, self._carrier.publish)
        self.datasets = self._executor.datasets
        self._upkeep = Upkeep(settings, self._executor, lambda *job: self.rehearse(*job)[1])
        self._running, self._swept_at = ExitStack(), time.monotonic()

    def start(self) -> None:
        with ExitStack() as started:
            alone = not self.settings.database_url
            if alone:
                started.callback(self._lock_data_dir().release)
            started.callback(self.database.close)
            self.database.migrate()
            if isinstance(self._carrier, ThreadRunner):
                # With the directory locked, no lease can belong to a living worker.
                sweep(self._executor, everything=alone)
                memory = MemoryShare.opened(self.settings.max_memory_bytes, self._concurrency)
                self._executor.memory = started.enter_context(memory)
                self._carrier.start(self._executor)
                started.callback(self._carrier.stop)
            stopping = threading.Event()
            self._note_sweep()
            sweeping = partial(sweep_until, stopping, self._executor, self._note_sweep)
            sweeper = threading.Thread(target=sweeping)
            sweeper.daemon = True
            sweeper.start()
            started.callback(sweeper.join)
            started.callback(stopping.set)
            self._upkeep.start()
            started.callback(self._upkeep.stop)
            self._running = started.pop_all()

    def stop(self) -> None:
        self._running.close()

    def workers(self) -> Counter[str] | None:
        """How many there are of each version, or None if the broker cannot be asked."""
        return self._carrier.workers()

    def seconds_since_sweep(self) -> float:
        return time.monotonic() - self._swept_at

    def erase_deleted(self) -> None:
        self._upkeep.erase_deleted()

    def rehearse(self, spec: JobSpec, owner: str) -> tuple[JobSize, list[list[Tree]]]:
        try:
            study = study_of(spec, partial(self.datasets.load, owner=owner))
            return admitted(study, self.settings)
        except (rows.NotFound, LimitError) as error:  # it is the spec that is at fault
            raise InputError(str(error)) from None

    def submit(
        self,
        spec: JobSpec,
        owner: str,
        idempotency_key: str | None,
        request_hash: str,
        name: str | None = None,
    ) -> rows.AnyRow:
        if (repeated := self._repeat_of(owner, idempotency_key, request_hash)) is not None:
            return repeated
        _, stages = self.rehearse(spec, owner)
        try:
            with self.database.writing() as connection:
                self._require_room(connection, owner)
                job = jobs.add(
                    connection,
                    owner=owner,
                    name=name,
                    spec=spec.model_dump(mode="json"),
                    stages=stages,
                    idempotency_key=idempotency_key,
                    request_hash=request_hash,
                )
                offered = chunks.offer(connection, job.id, self._executor.policy)
        except (IntegrityError, QueueFull):  # its twin may have been stored meanwhile
            if (repeated := self._repeat_of(owner, idempotency_key, request_hash)) is None:
                raise
            return repeated
        log.info("job accepted", extra={"job_id": job.id})
        self._executor.publish(offered)
        return job

    def _require_room(self, connection: Connection, owner: str) -> None:
        most = self.settings.max_active_jobs_per_owner
        if most is not None and jobs.lock_and_count_active(connection, owner) >= most:
            raise QueueFull(
                f"You may have {counted(most, 'job')} waiting or running "
                "(EPIFILL_MAX_ACTIVE_JOBS_PER_OWNER). Wait for one to end, or cancel one."
            )
        if jobs.count_active(connection) >= self.settings.max_active_jobs:
            raise QueueFull(
                f"{self.settings.max_active_jobs:,} jobs are waiting or running, which is "
                "the limit (EPIFILL_MAX_ACTIVE_JOBS). Try again later."
            )

    def _note_sweep(self) -> None:
        self._swept_at = time.monotonic()

    def _repeat_of(
        self, owner: str, idempotency_key: str | None, request_hash: str
    ) -> rows.AnyRow | None:
        if idempotency_key is None:
            return None
        with self.database.reading() as connection:
            job = jobs.with_key(connection, idempotency_key, owner)
        if job is not None and job.request_hash != request_hash:
            raise InputError(
                f"This Idempotency-Key was used for a different request (job {job.id}); "
                "use a new key for a new job."
            )
        return job

    def _lock_data_dir(self) -> FileLock:
        folder = self.settings.data_dir
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        lock = FileLock(folder / "server.lock", thread_local=False)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise EpifillError(
                f"Another server is using {folder}; stop it, or choose another --data-dir."
            ) from None
        return lock
