"""Telling a user who waits what is being compiled. Loading from the cache is not told."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from numba.core import event

Tell = Callable[[str | None, int], object]
"""Takes what is being compiled, or None in between, and the number of functions done so far."""

# By how the name of a kernel's module begins; the first match counts.
_SUBJECTS = {
    "epifill.epidemics.kernels.seir_with_measures": "the simulation of policies, the longest part",
    "epifill.epidemics.kernels.contacts_by": "the handling of contacts",
    "epifill.epidemics.kernels.links_by": "the handling of contacts",
    "epifill.epidemics.kernels": "the simulation of outbreaks",
    "epifill.epidemics": "the calculation of R0",
    "epifill.surrogates": "the filling of gaps",
    "epifill": "the handling of contacts",
}


def watching_compilation(tell: Tell) -> AbstractContextManager[None]:
    """Within this, `tell` hears of what any thread compiles."""
    return event.install_listener("numba:compile", _Watcher(tell))


class _Watcher(event.Listener):  # type: ignore[misc]
    """numba compiles one kernel at a time, and the functions that it calls within that."""

    def __init__(self, tell: Tell) -> None:
        self._tell, self._done = tell, 0
        self._modules: list[str] = []

    def on_start(self, compiling: Any) -> None:
        self._modules.append(compiling.data["dispatcher"].py_func.__module__ or "")
        self._report()

    def on_end(self, compiling: Any) -> None:
        del self._modules[-1:]  # it may have begun before the watch did
        self._done += 1
        self._report()

    def _report(self) -> None:
        kernel = next(iter(self._modules), "")
        subjects = (words for start, words in _SUBJECTS.items() if kernel.startswith(start))
        self._tell(next(subjects, None), self._done)
