"""Reading an upload, to show it or to store it."""

import re
from contextlib import suppress

import numpy as np
from fastapi import Response, UploadFile
from pydantic import Field

from app.api.models import Dataset, Preview
from app.api.overview import Cells, Overview
from app.api.problems import problem
from epifill.base.errors import InputError, LimitError
from epifill.files.reading.assemble import Reading, read_dataset
from epifill.files.reading.context import File
from epifill.files.reading.options import ReadOptions
from epifill.files.reading.rows_by_role import Sample
from epifill.files.stored_form import content_hash
from epifill.store import datasets
from epifill.store.rows import NotFound
from worker.service import Service

_FILE_NAME = re.compile(r'^"[^"]*", |"[^"]*", (?=line |row )')  # as a warning cites it


class Upload(ReadOptions):
    contacts: list[UploadFile] = Field(min_length=1, description="One file, or several.")
    people: list[UploadFile] = Field([], description="Everyone's ID and group.")
    outages: list[UploadFile] = Field([], description="Person, start, end; or suspect people.")
    locations: list[UploadFile] = Field([], description="Time, person, place.")
    name: str | None = Field(None, max_length=200)


def preview(upload: Upload, service: Service, with_overview: bool) -> Preview | Response:
    if not with_overview:
        return Preview.of(_read(upload, service))
    samples: dict[str, Sample] = {}
    try:
        reading = _read(upload, service, samples)
    except LimitError:
        raise
    except InputError as error:  # the cells let the user say which column is which
        cells = {part: Cells.of(one).model_dump() for part, one in samples.items()}
        return problem(422, str(error), cells=cells)
    found = Preview.of(reading)
    found.overview = Overview.of(reading.data)
    found.cells = {part: Cells.of(one) for part, one in samples.items()}
    return found


def store(upload: Upload, service: Service, owner: str, reuse: bool) -> tuple[Dataset, bool]:
    """The dataset, and whether it is a new one."""
    reading = _read(upload, service)
    if reuse and (stored := _already_stored(reading, service, owner)):
        return stored, False
    name = upload.name or upload.contacts[0].filename or "contacts"
    new = datasets.NewDataset.of(
        reading.data,
        name="".join(filter(str.isprintable, name))[:200],
        read_as=reading.read_as,
        warnings=reading.warnings,
        origin={},
    )
    with service.database.writing(new.size) as connection:
        return Dataset.of(datasets.add(connection, new, owner)), True


def _already_stored(reading: Reading, service: Service, owner: str) -> Dataset | None:
    """The hash leaves out the warnings, which every result repeats, and who is a surrogate."""
    with service.database.reading() as connection:
        rows = datasets.with_hash(connection, content_hash(reading.data), owner)
    for stored in map(Dataset.of, rows):
        if _nameless(stored.warnings) == _nameless(reading.warnings) and not stored.origin:
            with suppress(NotFound):
                surrogates = service.datasets.load(stored.id, owner).roster.surrogates
                if np.array_equal(surrogates, reading.data.roster.surrogates):
                    return stored
    return None


def _nameless(warnings: list[str]) -> list[str]:
    return [_FILE_NAME.sub("", text) for text in warnings]


def _read(upload: Upload, service: Service, samples: dict[str, Sample] | None = None) -> Reading:
    files = {
        part: [
            File(file.filename or part, file.file) for file in given if file.size or file.filename
        ]
        for part, given in upload
        if isinstance(given, list)
    }
    return read_dataset(files, upload, service.settings, samples)
