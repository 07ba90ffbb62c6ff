"""The server's side of running jobs: it accepts them, and keeps them moving."""

import logging
import threading
from contextlib import ExitStack
from functools import partial

from filelock import FileLock, Timeout
from pydantic import ValidationError
from sqlalchemy.exc import IntegrityError

from epifill.base.arrays import Tree
from epifill.base.errors import EpifillError, InputError, LimitError
from epifill.store import chunks, jobs, rows
from epifill.store.database import Database
from epifill.studies.planning.in_process import usable_cores
from epifill.studies.planning.size import JobSize
from epifill.studies.specs import JOB_SPEC, JobSpec, study_of
from worker.cluster import Broker
from worker.embedded import ThreadRunner
from worker.executor import Executor
from worker.settings import Settings
from worker.sweeper import sweep, sweep_until

log = logging.getLogger(__name__)


class QueueFull(EpifillError):
    pass


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.resolved_database_url)
        threads = ThreadRunner(settings.concurrency or usable_cores(), warm=settings.warm_up)
        self._carrier = Broker(settings) if settings.broker_url else threads
        policy = chunks.Policy(settings.lease_seconds, settings.max_attempts)
        self._executor = Executor(self.database, policy, self._carrier.publish)
        self.datasets = self._executor.datasets
        self._running = ExitStack()

    def start(self) -> None:
        with ExitStack() as started:
            alone = not self.settings.database_url
            if alone:
                started.callback(self._lock_data_dir().release)
            started.callback(self.database.close)
            self.database.migrate()
            self._restart_jobs_of_older_versions()
            if isinstance(self._carrier, ThreadRunner):
                # With the directory locked, no lease can belong to a living worker.
                sweep(self._executor, everything=alone)
                self._carrier.start(self._executor)
                started.callback(self._carrier.stop)
            stopping = threading.Event()
            sweeper = threading.Thread(target=sweep_until, args=[stopping, self._executor])
            sweeper.daemon = True
            sweeper.start()
            started.callback(sweeper.join)
            started.callback(stopping.set)
            self._running = started.pop_all()

    def stop(self) -> None:
        self._running.close()

    def workers(self) -> int | None:
        """None if the broker cannot be asked."""
        return self._carrier.workers()

    def rehearse(self, spec: JobSpec, owner: str) -> tuple[JobSize, list[list[Tree]]]:
        """Refuse what is sure to fail or too large, cheapest check first, and plan the rest."""
        try:
            study = study_of(spec, partial(self.datasets.load, owner=owner))
            self.settings.admit(study.size_of_networks())
            study.check()
            self.settings.admit(size := study.size())
            return size, study.plan()
        except (rows.NotFound, LimitError) as error:  # it is the spec that is at fault
            raise InputError(str(error)) from None

    def submit(
        self, spec: JobSpec, owner: str, idempotency_key: str | None, request_hash: str
    ) -> rows.AnyRow:
        if (repeated := self._repeat_of(owner, idempotency_key, request_hash)) is not None:
            return repeated
        _, stages = self.rehearse(spec, owner)
        try:
            with self.database.writing() as connection:
                if jobs.count_active(connection) >= self.settings.max_active_jobs:
                    raise QueueFull(
                        f"{self.settings.max_active_jobs:,} jobs are waiting or running, which is "
                        "the limit (EPIFILL_MAX_ACTIVE_JOBS). Try again later."
                    )
                job = jobs.add(
                    connection,
                    owner=owner,
                    spec=spec.model_dump(mode="json"),
                    stages=stages,
                    idempotency_key=idempotency_key,
                    request_hash=request_hash,
                )
                offered = chunks.offer(connection, job.id, self._executor.policy)
        except IntegrityError:
            if (repeated := self._repeat_of(owner, idempotency_key, request_hash)) is None:
                raise
            return repeated
        log.info("job accepted", extra={"job_id": job.id})
        self._executor.publish(offered)
        return job

    def _restart_jobs_of_older_versions(self) -> None:
        """Their chunks may mean something else now, and must not be merged with this version's.

        Such a job is known by its spec, which lacks the fields that have been added since.
        """
        with self.database.reading() as connection:
            unfinished = jobs.active(connection)
        for job in unfinished:
            try:
                spec = JOB_SPEC.validate_python(job.spec)
                if (current := spec.model_dump(mode="json")) == job.spec:
                    continue
                _, stages = self.rehearse(spec, job.owner)
            except (InputError, ValidationError) as error:
                with self.database.writing() as connection:
                    jobs.end(connection, job.id, "failed", f"After an upgrade: {error}")
                continue
            with self.database.writing() as connection:
                # Another server may have been quicker.
                locked = jobs.lock_active(connection, job.id)
                if locked is None or locked.spec != job.spec:
                    continue
                jobs.start_again(connection, job.id, current, stages)
                offered = chunks.offer(connection, job.id, self._executor.policy)
            log.info("job started again after an upgrade", extra={"job_id": job.id})
            self._executor.publish(offered)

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
