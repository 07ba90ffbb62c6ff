"""Embedded mode: chunks run on threads of the server."""

import queue
import threading
from collections.abc import Callable

from epifill.studies.warm_up import warm_up


class ThreadRunner:
    def __init__(self, threads: int, *, warm: bool) -> None:
        self._size, self._warm = threads, warm
        self._messages: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._stopping = threading.Event()

    def publish(self, chunk_ids: list[str]) -> None:
        for chunk_id in chunk_ids:
            self._messages.put(chunk_id)

    def start(self, run: Callable[[str], None]) -> None:
        for number in range(self._size):
            self._spawn(f"chunks-{number}", lambda: self._work(run))
        if self._warm:
            self._spawn("warm-up", self._warm_up)

    def stop(self) -> None:
        """Finish the chunks in hand, and take no more."""
        self._stopping.set()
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

    def _work(self, run: Callable[[str], None]) -> None:
        while (chunk_id := self._messages.get()) and not self._stopping.is_set():
            run(chunk_id)
