"""Cluster mode: Celery carries chunk IDs over Redis, and keeps no state that matters."""

import logging
import secrets
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from functools import cached_property
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from celery import Celery, signals
from kombu.exceptions import OperationalError
from redis import Redis, RedisError
from sqlalchemy.exc import SQLAlchemyError

from epifill.base.machine import usable_cores
from epifill.base.version import full_version
from epifill.store.chunks import Policy
from epifill.store.database import Database
from epifill.studies.warm_up import warm_up
from worker.executor import Executor, give_way_to_requests
from worker.leaving import giving_notice, on_notice
from worker.logs import log_as_json
from worker.memory_share import MemoryShare
from worker.settings import Settings

log = logging.getLogger(__name__)

_ANNOUNCED_SECONDS = 9
_SILENT_SECONDS = 2
TASK = "epifill.run_chunk"


class ChunkApp(Celery):  # type: ignore[misc]
    """Sets itself up, since a spawned process inherits only its class and its configuration."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)

        def run_chunk(chunk_id: str) -> None:
            self._executor.run(chunk_id)

        self.task(name=TASK, shared=False)(run_chunk)
        signals.setup_logging.connect(_keep_our_logs)

    @cached_property
    def _executor(self) -> Executor:
        settings: Settings = self.conf.epifill_settings
        database = Database(settings.resolved_database_url, settings.lease_seconds)
        policy = Policy(settings.lease_seconds, settings.max_attempts)
        made = Executor(database, policy, Broker(settings).publish)
        threading.Thread(target=_keep_forgetting, args=[made], daemon=True).start()
        made.memory = self.conf.epifill_memory
        on_notice(made.leave)
        return made


class Broker:
    def __init__(self, settings: Settings) -> None:
        self._roll = f"{settings.queue}:worker:"
        self._rest_seconds, self._resting_until = settings.lease_seconds / 6, 0.0
        bounds = dict.fromkeys(["socket_connect_timeout", "socket_timeout"], _SILENT_SECONDS)
        self._redis = Redis.from_url(settings.broker_url or "", **bounds)
        self.celery = ChunkApp("epifill", broker=settings.broker_url, set_as_current=False)
        self.celery.conf.update(
            epifill_settings=settings,
            # Each version has its own queue, so that no worker uses up a message it cannot act on.
            task_default_queue=f"{settings.queue}:{full_version()}",
            task_serializer="json",
            accept_content=["json"],
            task_ignore_result=True,
            task_publish_retry=False,
            # Together these keep a busy worker from holding messages that an idle one could take.
            task_acks_late=True,
            worker_prefetch_multiplier=1,
            worker_proc_alive_timeout=300,  # a spawned process must first import everything
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_redirect_stdouts=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_transport_options={
                "global_keyprefix": f"{settings.queue}:",
                **bounds,
                "max_retries": 0,
                # An acknowledgement that cannot reach Redis would hold its prefetch slot for good.
                # Kept in the worker it cannot fail, and the sweeper makes up for what is lost.
                "ack_emulation": False,
            },
        )

    def workers(self) -> Counter[str] | None:
        """How many there are of each version. Those of 0.1.0 announce only a "1"."""
        try:
            names = set(self._redis.scan_iter(f"{self._roll}*", count=1000))
            said: Any = self._redis.mget(names) if names else []
        except RedisError:
            return None
        return Counter("epifill-0.1.0" if one == b"1" else one.decode() for one in said if one)

    def keep_announcing(self, worker: str) -> None:
        while True:
            with suppress(RedisError):
                self._redis.set(self._roll + worker, full_version(), ex=_ANNOUNCED_SECONDS)
            time.sleep(_ANNOUNCED_SECONDS / 3)

    def publish(self, chunk_ids: list[str]) -> None:
        """After a timeout, drop messages for a while, so that callers do not each wait in turn."""
        if (began := time.monotonic()) < self._resting_until:
            return
        try:
            for chunk_id in chunk_ids:
                self.celery.send_task(TASK, args=[chunk_id])
        except (OperationalError, RedisError, OSError) as error:
            log.warning("the broker is down; the sweeper will republish: %s", type(error).__name__)
            if time.monotonic() - began >= _SILENT_SECONDS:
                self._resting_until = time.monotonic() + self._rest_seconds


def _keep_forgetting(executor: Executor) -> None:
    """A deleted dataset must not live on in a worker's memory."""
    while True:
        time.sleep(60)
        with suppress(SQLAlchemyError):
            executor.datasets.forget_deleted()


def _keep_our_logs(**_: object) -> None:
    log_as_json()


def _come_first_on_the_path() -> None:
    """A spawned process imports this package anew, and must not find a user's own `worker.py`."""
    ours, found = Path(__file__).with_name("__init__.py"), PathFinder.find_spec("worker")
    if found is None or found.origin != str(ours):
        sys.path.insert(0, str(ours.parents[1]))


def run_worker(settings: Settings) -> None:
    give_way_to_requests()
    database = Database(settings.resolved_database_url, settings.lease_seconds)
    database.migrate()
    database.close()  # a forked child must not share a connection
    if settings.warm_up:
        list(warm_up())  # before the fork, so that every child starts compiled
    broker = Broker(settings)
    broker.celery.set_current()
    _come_first_on_the_path()
    concurrency = settings.concurrency or usable_cores()
    threading.Thread(
        target=broker.keep_announcing, args=[secrets.token_hex(8)], daemon=True
    ).start()
    log.info("worker ready: %d processes on queue %s", concurrency, settings.queue)
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
    with giving_notice(), MemoryShare.opened(settings.max_memory_bytes, concurrency) as memory:
        broker.celery.conf.epifill_memory = memory
        broker.celery.worker_main(["--quiet", "worker", f"--concurrency={concurrency}", *quiet])
