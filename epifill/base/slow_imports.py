"""The parts of scipy that few jobs need. Together they take longer to load than a small job."""

import threading
from importlib import import_module
from typing import Any

# numba loads these when a kernel first runs, on whichever thread that is.
import scipy.linalg
import scipy.special  # noqa: F401

# The parts import each other in circles, which two threads at once could find half made.
_ONE_AT_A_TIME = threading.Lock()


class _Deferred:
    """A module that is imported when one of its names is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        with _ONE_AT_A_TIME:
            return getattr(import_module(self._name), attribute)


csgraph = _Deferred("scipy.sparse.csgraph")
optimize = _Deferred("scipy.optimize")
sparse = _Deferred("scipy.sparse")
stats = _Deferred("scipy.stats")


def import_them_now() -> None:
    """For a server, whose jobs should not wait, and whose forked workers share what it loaded."""
    for part in (csgraph, optimize, sparse, stats):
        _ = part.__name__
