"""Where a job's data came from, so that its report can say how to make it again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from epifill.contacts.dataset import Dataset

PYTHON_CALLS: WeakKeyDictionary[Dataset, str] = WeakKeyDictionary()
"""The call that made each dataset. As a field, it would pass on to the copies that differ."""


@dataclass(frozen=True)
class Origin:
    """One of the three is given.

    Attributes:
        server: The address of the server that stores the datasets.
        flags: Those of `epifill submit` that name the files, and say how to read them.
        calls: For each dataset's ID in the spec, the Python that makes it, if that is known.
    """

    server: str = ""
    flags: Sequence[str] = ()
    calls: Mapping[str, str] = field(default_factory=dict)


def call_of(function: str, *unnamed: str, **named: object) -> str:
    """`unnamed` are code already, and `named` are plain values."""
    arguments = [*unnamed, *(f"{name}={value!r}" for name, value in named.items())]
    return f"epifill.{function}({', '.join(arguments)})"
