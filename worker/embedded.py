"""Embedded mode: chunks run on threads of the server."""

import logging
import queue
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack

from epifill.base.version import full_version
from epifill.studies.warm_up import warm_up
from worker.executor import Executor, give_way_to_requests

log = logging.getLogger(__name__)


class ThreadRunner:
    def __init__(self, threads: int, *, warm: bool) -> None:
        self._size, self._warm = threads, warm
        self._messages: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._stopping = threading.Event()
        self._executor: Executor | None = None
        self._entrance, self._seats = threading.Lock(), threading.Semaphore(threads)

    def publish(self, chunk_ids: list[str]) -> None:
        for chunk_id in chunk_ids:
            self._messages.put(chunk_id)

    def workers(self) -> Counter[str] | None:
        return Counter(full_version() for one in self._threads[: self._size] if one.is_alive())

    def start(self, executor: Executor) -> None:
        self._executor = executor
        for number in range(self._size):
            self._spawn(f"chunks-{number}", lambda: self._work(executor))
        if self._warm:
            self._spawn("warm-up", self._warm_up)

    def stop(self) -> None:
        """Hand back the chunks in hand, and take no more."""
        self._stopping.set()
        if self._executor:
            self._executor.leave()
        self.publish([""] * self._size)
        for thread in self._threads:
            thread.join()

    def _spawn(self, name: str, target: Callable[[], None]) -> None:
        self._threads.append(threading.Thread(target=target, name=name, daemon=True))
        self._threads[-1].start()

    def _warm_up(self) -> None:
        for _ in warm_up():
            if self._stopping.is_set():
                return

    def _work(self, executor: Executor) -> None:
        give_way_to_requests()
        while (chunk_id := self._messages.get()) and not self._stopping.is_set():
            try:
                # A chunk that kills the process takes its neighbours with it. So one that has been
                # tried before runs alone, and only the guilty one uses up its attempts.
                with self._seated(self._size if executor.was_tried(chunk_id) else 1):
                    if not self._stopping.is_set():
                        executor.run(chunk_id)
            except Exception:
                log.exception("a chunk is left to the sweeper")

    def _seated(self, seats: int) -> ExitStack:
        taken = ExitStack()
        with self._entrance:
            for _ in range(seats):
                taken.enter_context(self._seats)
        return taken
