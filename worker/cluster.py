"""Cluster mode: Celery carries chunk IDs over Redis, and keeps no state that matters."""

import logging
from functools import cache

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from epifill.store.chunks import Policy
from epifill.store.database import Database
from epifill.studies.local import usable_cores
from epifill.studies.warm_up import warm_up
from worker.executor import Executor
from worker.settings import Settings

log = logging.getLogger(__name__)

TASK = "epifill.run_chunk"


class Broker:
    def __init__(self, settings: Settings) -> None:
        self.celery = Celery("epifill", broker=settings.broker_url, set_as_current=False)
        self.celery.conf.update(
            task_default_queue=settings.queue,
            task_serializer="json",
            accept_content=["json"],
            task_ignore_result=True,
            task_publish_retry=False,
            # Together these keep a busy worker from holding messages that an idle one could take.
            task_acks_late=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_transport_options={
                "global_keyprefix": f"{settings.queue}:",
                "socket_connect_timeout": 2,
                "socket_timeout": 5,
                "max_retries": 0,
            },
        )

    def publish(self, chunk_ids: list[str]) -> None:
        try:
            for chunk_id in chunk_ids:
                self.celery.send_task(TASK, args=[chunk_id])
        except (OperationalError, RedisError, OSError) as error:
            log.warning("the broker is down; the sweeper will republish: %s", type(error).__name__)


def run_worker(settings: Settings) -> None:
    database = Database(settings.resolved_database_url)
    database.migrate()
    database.close()  # a forked child must not share a connection
    list(warm_up())  # before the fork, so that every child starts compiled
    broker = Broker(settings)

    @cache
    def executor() -> Executor:
        policy = Policy(settings.lease_seconds, settings.max_attempts)
        return Executor(Database(settings.resolved_database_url), policy, broker.publish)

    def run_chunk(chunk_id: str) -> None:
        executor().run(chunk_id)

    broker.celery.task(name=TASK, shared=False)(run_chunk)
    broker.celery.set_current()
    concurrency = settings.concurrency or usable_cores()
    log.info("worker ready: %d processes on queue %s", concurrency, settings.queue)
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
    broker.celery.worker_main(["--quiet", "worker", f"--concurrency={concurrency}", *quiet])
