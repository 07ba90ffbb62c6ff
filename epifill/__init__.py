"""Epidemic risk from incomplete contact data.

The names in `__all__` are the library's public surface; everything else may change.
They load on first use, so that importing the package stays instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epifill.base.version import VERSION

__version__ = VERSION

_HOMES = {
    "EpifillError": "epifill.base.errors",
    "InputError": "epifill.base.errors",
    "ReconstructionError": "epifill.base.errors",
    "ServiceError": "epifill.base.errors",
    "Client": "epifill.client.http",
    "read": "epifill.files.reading",
    "synthetic_school": "epifill.contacts.synthetic",
    "estimate": "epifill.studies.planning.in_process",
    "experiment": "epifill.studies.planning.in_process",
    "simulate": "epifill.studies.planning.in_process",
    "transform": "epifill.studies.planning.in_process",
}

__all__ = [
    "Client",
    "EpifillError",
    "InputError",
    "ReconstructionError",
    "ServiceError",
    "estimate",
    "experiment",
    "read",
    "simulate",
    "synthetic_school",
    "transform",
]

if TYPE_CHECKING:
    from epifill.base.errors import EpifillError, InputError, ReconstructionError, ServiceError
    from epifill.client.http import Client
    from epifill.contacts.synthetic import synthetic_school
    from epifill.files.reading import read
    from epifill.studies.planning.in_process import estimate, experiment, simulate, transform


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epifill' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
