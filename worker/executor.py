"""Runs one chunk. Both modes use this, and differ only in who carries the messages."""

import logging
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any

from sqlalchemy.exc import SQLAlchemyError

from epifill.base.arrays import pack, unpack
from epifill.base.errors import EpifillError
from epifill.base.stopping import Stop, Stopped
from epifill.store import chunks, datasets, jobs
from epifill.store.database import Database
from epifill.store.refusals import lasting_cause
from epifill.studies.jobs.transform import TransformResult
from epifill.studies.planning.footprint import Footprint
from epifill.studies.planning.size import MOST_RESULT_BYTES, too_large_to_store
from epifill.studies.planning.study import Finished, Study
from epifill.studies.specs import JOB_SPEC, study_of
from worker.heartbeat import Heartbeat
from worker.memory_share import MemoryShare

log = logging.getLogger(__name__)

Publish = Callable[[list[str]], None]

_MOST_FOOTPRINTS_KEPT = 1000
_OUT_OF_MEMORY = (
    "The job ran out of memory. Give a smaller population, or ask for fewer points, runs or "
    "`details`. With a lower EPIFILL_MAX_MEMORY_BYTES, fewer large chunks run at once."
)


def give_way_to_requests() -> None:
    """Lower this thread's priority, and its children's. Elsewhere it would be the process's."""
    if sys.platform == "linux":
        os.nice(5)


class Executor:
    def __init__(self, database: Database, policy: chunks.Policy, publish: Publish) -> None:
        self.database, self.policy, self.publish = database, policy, publish
        self.datasets = datasets.DatasetCache(database)
        self.memory: MemoryShare | None = None
        self._footprints: dict[str, Footprint] = {}
        self._in_hand: set[Stop] = set()
        self._is_leaving = False

    def leave(self) -> None:
        """Stop the chunks in hand and any later ones, and hand them back."""
        self._is_leaving = True
        for stop in self._in_hand.copy():
            stop.request()

    def run(self, chunk_id: str) -> None:
        if self._is_leaving:
            return
        try:
            with self.database.writing() as connection:
                lease, offered = chunks.claim(connection, chunk_id, self.policy)
            self.publish(offered)
            if lease is not None:
                log.info("chunk begun", extra=_fields(lease))
                self._hold(lease)
        except SQLAlchemyError as error:
            log.warning("chunk %s is left to the sweeper: %s", chunk_id, type(error).__name__)

    def was_tried(self, chunk_id: str) -> bool:
        with self.database.reading() as connection:
            return chunks.was_tried(connection, chunk_id)

    def _hold(self, lease: chunks.Lease) -> None:
        heartbeat = Heartbeat(self.database, lease, self.policy)
        self._in_hand.add(heartbeat.stop)
        if self._is_leaving:
            heartbeat.stop.request()
        try:
            with heartbeat, heartbeat.stop.heeded():
                self._attempt(lease, heartbeat)
        except Stopped:
            self._hand_back(lease)
        except SystemExit:  # how Celery's processes answer a SIGTERM of their own
            self._hand_back(lease)
            raise
        finally:
            self._in_hand.discard(heartbeat.stop)

    def _hand_back(self, lease: chunks.Lease) -> None:
        with self.database.writing() as connection:
            offered = chunks.hand_back(connection, lease, self.policy)
        log.info("chunk stopped", extra=_fields(lease))
        self.publish(offered)

    def _attempt(self, lease: chunks.Lease, heartbeat: Heartbeat) -> None:
        try:
            self._compute(lease, heartbeat)
        except Stopped:
            raise
        except SQLAlchemyError as error:
            if (cause := lasting_cause(error)) is None:
                raise
            log.error("the database refused a chunk: %s", cause, extra=_fields(lease))
            self._fail(lease, f"The database could not store the job's work: {cause}.")
        except MemoryError as error:
            traceback.clear_frames(error.__traceback__)  # frees what the chunk held
            log.error("chunk ran out of memory", extra=_fields(lease))
            self._fail(lease, _OUT_OF_MEMORY)
        except EpifillError as error:
            self._fail(lease, str(error))
        except Exception as error:
            log.exception("chunk failed", extra=_fields(lease))
            cause = f"it raised {type(error).__name__}; the worker's log has the details"
            with self.database.writing() as connection:
                offered = chunks.retry(connection, lease, cause, self.policy)
            self.publish(offered)

    def _fail(self, lease: chunks.Lease, message: str) -> None:
        with self.database.writing() as connection:
            if chunks.renew(connection, lease, self.policy):
                jobs.end(connection, lease.job_id, "failed", message)

    def _compute(self, lease: chunks.Lease, heartbeat: Heartbeat) -> None:
        spec = JOB_SPEC.validate_python(lease.spec)
        study = study_of(spec, partial(self.datasets.load, owner=lease.owner), heartbeat.pulse)
        with self.memory.reserved(self._needed(lease, study)) if self.memory else nullcontext():
            self._work(lease, study)

    def _needed(self, lease: chunks.Lease, study: Study[Any]) -> float:
        if (footprint := self._footprints.get(lease.job_id)) is None:
            if len(self._footprints) > _MOST_FOOTPRINTS_KEPT:
                self._footprints.clear()
            footprint = self._footprints[lease.job_id] = study.footprint()
        return footprint.merge if lease.work is None else footprint.chunk

    def _work(self, lease: chunks.Lease, study: Study[Any]) -> None:
        with self.database.reading() as connection:
            earlier = [unpack(output) for output in chunks.earlier_outputs(connection, lease)]
        if lease.work is None:
            self._store_result(lease, study.finish(earlier))
            return
        output = _storable(pack(study.run_chunk(lease.work, earlier)))
        with self.database.writing(len(output)) as connection:
            offered = chunks.complete(connection, lease, output, self.policy)
        self.publish(offered)

    def _store_result(self, lease: chunks.Lease, finished: Finished) -> None:
        result, made = finished.result, None
        if finished.dataset is not None and isinstance(result, TransformResult):
            with self.database.reading() as connection:
                parent = datasets.get(connection, lease.spec["dataset"], lease.owner)
            steps = lease.spec["steps"]
            made = datasets.NewDataset.of(
                finished.dataset,
                name=f"{parent.name[:150]} ({', '.join(step['op'] for step in steps)})",
                read_as={},
                warnings=result.warnings,
                origin={"job": lease.job_id, "dataset": parent.id, "steps": steps},
            )
            result.dataset = made.id
        content = _storable(result.model_dump_json().encode())
        with self.database.writing(len(content) + (made.size if made else 0)) as connection:
            if chunks.renew(connection, lease, self.policy):
                if made is not None:
                    datasets.add(connection, made, lease.owner)
                jobs.succeed(connection, lease.job_id, content)


def _storable(content: bytes) -> bytes:
    """PostgreSQL would take somewhat more, and then never give it back."""
    if len(content) > MOST_RESULT_BYTES:
        raise too_large_to_store(len(content))
    return content


def _fields(lease: chunks.Lease) -> dict[str, object]:
    return {"job_id": lease.job_id, "chunk": lease.number, "attempt": lease.attempt}
