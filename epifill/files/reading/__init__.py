"""From users' files to a dataset. See docs/files.md."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from epifill.base.errors import InputError
from epifill.base.spec import explain
from epifill.contacts.dataset import Dataset
from epifill.files.limits import Limits
from epifill.files.reading.assemble import read_dataset
from epifill.files.reading.context import File
from epifill.files.reading.options import ReadOptions

AnyPath = str | PathLike[str]


def read(
    contacts: AnyPath | Sequence[AnyPath],
    people: AnyPath | None = None,
    *,
    outages: AnyPath | None = None,
    locations: AnyPath | None = None,
    **options: Any,
) -> Dataset:
    """Read contact files, with the optional files of an upload, and its options."""
    given = {"contacts": contacts, "people": people, "outages": outages, "locations": locations}
    try:
        checked = ReadOptions(**options)
    except ValidationError as error:
        raise InputError(explain(error.errors())) from None
    with ExitStack() as stack:
        files = {
            part: [File(path.name, stack.enter_context(path.open("rb"))) for path in _paths(paths)]
            for part, paths in given.items()
            if paths is not None
        }
        reading = read_dataset(files, checked, Limits())
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return reading.data


def _paths(given: AnyPath | Sequence[AnyPath]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else [Path(path) for path in given]
