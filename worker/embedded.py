"""Embedded mode: chunks run on threads of the server."""

import queue
import threading
from collections.abc import Callable

from epifill.studies.warm_up import warm_up


class ThreadRunner:
    def __init__(self, threads: int) -> None:
        self._size = threads
        self._messages: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._stopping = threading.Event()
        self._warm = threading.Event()

    def publish(self, chunk_ids: list[str]) -> None:
        for chunk_id in chunk_ids:
            self._messages.put(chunk_id)

    def start(self, run: Callable[[str], None]) -> None:
        threading.Thread(target=self._warm_up, name="warm-up", daemon=True).start()
        for number in range(self._size):
            thread = threading.Thread(target=self._work, args=[run], name=f"chunks-{number}")
            thread.daemon = True
            thread.start()
            self._threads.append(thread)

    def stop(self) -> None:
        """Finish the chunks in hand, and take no more."""
        self._stopping.set()
        self._warm.set()
        self.publish([""] * self._size)
        for thread in self._threads:
            thread.join()

    def _warm_up(self) -> None:
        try:
            warm_up()
        finally:
            self._warm.set()

    def _work(self, run: Callable[[str], None]) -> None:
        self._warm.wait()
        while (chunk_id := self._messages.get()) and not self._stopping.is_set():
            run(chunk_id)
