"""Routes under /v1/datasets."""

from typing import Annotated

from fastapi import APIRouter, Form, Response, UploadFile
from fastapi.responses import StreamingResponse
from pydantic import Field

from app.api.dependencies import Limit, Offset, TheService
from app.api.models import Dataset, Page
from epifill.contacts import writers
from epifill.contacts.reading.assemble import read_dataset
from epifill.contacts.reading.options import ReadOptions
from epifill.contacts.statistics import Statistics, statistics_of
from epifill.contacts.temporal import Contacts
from epifill.store import datasets, jobs

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])


class Upload(ReadOptions):
    contacts: UploadFile
    people: UploadFile | None = None
    name: str | None = Field(None, max_length=200)


class Table(StreamingResponse):
    media_type = "text/tab-separated-values"


@router.post("", status_code=201)
def upload_dataset(
    upload: Annotated[Upload, Form(media_type="multipart/form-data")],
    service: TheService,
    response: Response,
) -> Dataset:
    people = None if upload.people is None else upload.people.file.read()
    reading = read_dataset(upload.contacts.file.read(), people, upload)
    name = upload.name or upload.contacts.filename or "contacts"
    new = datasets.NewDataset.of(
        reading.data,
        name="".join(filter(str.isprintable, name))[:200],
        read_as=reading.read_as,
        warnings=reading.warnings,
        origin={},
    )
    with service.database.writing() as connection:
        row = datasets.add(connection, new)
    response.headers["Location"] = f"{router.prefix}/{row.id}"
    return Dataset.of(row)


@router.get("")
def list_datasets(service: TheService, limit: Limit = 100, offset: Offset = 0) -> Page[Dataset]:
    with service.database.reading() as connection:
        rows, total = datasets.page(connection, limit=limit, offset=offset)
    return Page(items=[Dataset.of(row) for row in rows], total=total, limit=limit, offset=offset)


@router.get("/{dataset_id}")
def get_dataset(dataset_id: str, service: TheService) -> Dataset:
    with service.database.reading() as connection:
        return Dataset.of(datasets.get(connection, dataset_id))


@router.delete("/{dataset_id}", status_code=204)
def delete_dataset(dataset_id: str, service: TheService) -> None:
    """Unfinished jobs on it fail. Results, and datasets made from it, stay."""
    with service.database.writing() as connection:
        datasets.remove(connection, dataset_id)
        jobs.fail_those_on(connection, dataset_id)
    service.datasets.forget(dataset_id)


@router.get("/{dataset_id}/contacts", response_class=Table)
def export_contacts(dataset_id: str, service: TheService) -> Table:
    """Tab-separated `t i j`."""
    return Table(writers.contacts_text(_load(dataset_id, service)))


@router.get("/{dataset_id}/people", response_class=Table)
def export_people(dataset_id: str, service: TheService) -> Table:
    """Tab-separated `id group observed`, with a header."""
    return Table([writers.people_text(_load(dataset_id, service).roster)])


@router.get("/{dataset_id}/statistics")
def get_statistics(dataset_id: str, service: TheService) -> Statistics:
    return statistics_of(_load(dataset_id, service))


def _load(dataset_id: str, service: TheService) -> Contacts:
    with service.database.reading() as connection:
        datasets.get(connection, dataset_id)
    return service.datasets.load(dataset_id)
