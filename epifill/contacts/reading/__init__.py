"""From users' files to a dataset."""

from os import PathLike
from pathlib import Path
from typing import Any

from epifill.contacts.reading.assemble import read_dataset
from epifill.contacts.reading.options import ReadOptions
from epifill.contacts.temporal import Contacts


def read(
    contacts: str | PathLike[str], people: str | PathLike[str] | None = None, **options: Any
) -> Contacts:
    """Read a contact file, with an optional people file. The options are those of an upload."""
    people_bytes = None if people is None else Path(people).read_bytes()
    return read_dataset(Path(contacts).read_bytes(), people_bytes, ReadOptions(**options)).data
