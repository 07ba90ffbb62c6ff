"""Tells the processes of a Celery worker that it has been asked to stop.

The notice is a file, which reaches a process that is inside a kernel, however it was started, and
needs no broker.
"""

import os
import secrets
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from celery import signals

_VARIABLE = "_EPIFILL_LEAVING_NOTICE"
_LOOK_SECONDS = 0.2


@contextmanager
def giving_notice() -> Iterator[None]:
    """In the worker's main process, around its whole life."""
    notice = Path(tempfile.gettempdir(), f"epifill-leaving-{secrets.token_hex(16)}")
    os.environ[_VARIABLE] = str(notice)

    def give(**_: object) -> None:
        with suppress(OSError):  # the chunks in hand are then finished
            notice.touch()

    signals.worker_shutting_down.connect(give)
    try:
        yield
    finally:
        notice.unlink(missing_ok=True)


def on_notice(leave: Callable[[], None]) -> None:
    """In a process that runs chunks."""

    def wait(notice: Path) -> None:
        while not notice.exists():
            time.sleep(_LOOK_SECONDS)
        leave()

    if path := os.environ.get(_VARIABLE):
        threading.Thread(target=wait, args=[Path(path)], daemon=True).start()
