"""Drawing a local job's report in a second process.

That process loads matplotlib while the command loads its readers and reads the files, for which
only one core is busy. Where it cannot be had, or fails, the command draws the report itself.
"""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from epifill.base.machine import usable_cores

if TYPE_CHECKING:
    from epifill.studies.results import Background, BaseResult

Begin = Callable[["BaseResult", "Background"], Callable[[], str]]
"""Starts on a report, and gives a function that waits for its HTML."""


@contextmanager
def drawing(*, expected: bool) -> Iterator[Begin]:
    """Enter this before polars is imported: a fork must not follow the start of its threads."""
    with ExitStack() as stack:
        pipe = None
        if expected and _can_fork():
            with suppress(OSError):
                pipe = stack.enter_context(_second_process())

        def begin(result: "BaseResult", background: "Background") -> Callable[[], str]:
            sent = pipe is not None and _sent(pipe, (result, background))

            def html() -> str:
                if pipe and sent:
                    with suppress(EOFError, OSError):
                        return str(pipe.recv())
                return _drawn(result, background)

            return html

        yield begin


def _can_fork() -> bool:
    is_alone = threading.active_count() == 1 and "polars" not in sys.modules
    return sys.platform == "linux" and is_alone and usable_cores() > 1


@contextmanager
def _second_process() -> Iterator[Connection]:
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=_draw_one, args=(theirs, ours))
    with ours:
        with theirs:
            process.start()
        try:
            yield ours
        finally:
            process.kill()
            process.join()


def _draw_one(pipe: Connection, other_end: Connection) -> None:
    other_end.close()  # or the pipe would stay open, and this process wait, if the command died
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception):  # the command then meets the same fault, and reports it
        for module in (
            "epifill.report.page",
            "matplotlib.figure",
            "matplotlib.backends.backend_svg",
        ):
            import_module(module)
        pipe.send(_drawn(*pipe.recv()))


def _sent(pipe: Connection, message: object) -> bool:
    with suppress(Exception):  # the process is gone, or the message cannot be pickled
        pipe.send(message)
        return True
    return False


def _drawn(result: "BaseResult", background: "Background") -> str:
    from epifill.report.page import report_html

    return report_html(result, background)
