"""Takes over the unfinished jobs of other versions, whose chunks must not be merged with ours."""

import logging
from collections.abc import Callable

from pydantic import ValidationError
from sqlalchemy.exc import SQLAlchemyError

from epifill.base.arrays import Tree
from epifill.base.errors import EpifillError
from epifill.base.spec import explain
from epifill.base.version import VERSION
from epifill.store import chunks, jobs, rows
from epifill.studies.specs import JOB_SPEC, JobSpec
from worker.executor import Executor

log = logging.getLogger(__name__)

Plan = Callable[[JobSpec, str], list[list[Tree]]]


def left_by_other_versions(executor: Executor, *, alone: bool) -> list[rows.AnyRow]:
    """A job that a server of its own version still sweeps is left to it, or two would tug at it."""
    unswept_seconds = None if alone else executor.policy.lease_seconds
    with executor.database.reading() as connection:
        return jobs.of_other_versions(connection, unswept_seconds)


def take_over(executor: Executor, job: rows.AnyRow, plan: Plan) -> None:
    """Start the job again on this version, or fail it with the reason why that cannot be."""
    refusal, offered = None, []
    try:
        spec = JOB_SPEC.validate_python(job.spec)
        stages = plan(spec, job.owner)
    except SQLAlchemyError:
        raise
    except ValidationError as error:
        refusal = explain(error.errors())
    except EpifillError as error:
        refusal = str(error)
    except Exception as error:
        log.exception("a job could not be planned again", extra={"job_id": job.id})
        refusal = f"Planning it raised {type(error).__name__}; the server's log has the details."
    with executor.database.writing() as connection:
        if not jobs.take_over(connection, job):
            return
        if refusal is None:
            jobs.start_again(connection, job.id, spec.model_dump(mode="json"), stages)
            offered = chunks.offer(connection, job.id, executor.policy)
        else:
            jobs.end(connection, job.id, "failed", f"After the change to {VERSION}: {refusal}")
    log.info("job taken over from another version", extra={"job_id": job.id})
    executor.publish(offered)
