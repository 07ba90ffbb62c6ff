"""Routes under /v1/datasets."""

from collections.abc import Iterable
from typing import Annotated, Any

from anyio.to_thread import run_sync
from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import StreamingResponse

from app.api.dependencies import Limit, Offset, Owner, TheService
from app.api.models import Dataset, Page, Preview
from app.api.uploads import Upload, preview, store
from epifill.base.errors import InputError, quoted, suggestion
from epifill.contacts.static import Network
from epifill.contacts.statistics import Statistics, statistics_of
from epifill.contacts.tables import further_tables
from epifill.contacts.temporal import Contacts
from epifill.files import backbone_file, graph_writers, writers
from epifill.files.backbone_file import PARTS
from epifill.store import datasets, jobs

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])


class Table(StreamingResponse):
    media_type = "text/tab-separated-values"


class Xml(StreamingResponse):
    media_type = "application/xml"


class Gzip(Response):
    media_type = "application/gzip"


UploadForm = Annotated[Upload, Form(media_type="multipart/form-data")]
Format = Annotated[writers.Format, Query(alias="format", description="`csv` suits spreadsheets.")]
_REUSE = "If the same data are stored, with the same warnings, give that dataset and store nothing."
_OVERVIEW = "Add the days, likely outages and the files' first `cells`. A refusal has `cells` too."
_ALSO_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}


@router.post("", status_code=201, responses={200: {"model": Dataset, "description": "Reused."}})
async def upload_dataset(
    upload: UploadForm,
    service: TheService,
    owner: Owner,
    request: Request,
    response: Response,
    reuse: Annotated[bool, Query(description=_REUSE)] = False,
) -> Dataset:
    turn = request.app.state.reading
    dataset, is_new = await run_sync(store, upload, service, owner, reuse, limiter=turn)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"{router.prefix}/{dataset.id}"
    return dataset


@router.post("/preview", response_model=Preview)
async def preview_dataset(
    upload: UploadForm,
    service: TheService,
    _: Owner,
    request: Request,
    overview: Annotated[bool, Query(description=_OVERVIEW)] = False,
) -> Preview | Response:
    """How the files would be read. Nothing is stored."""
    return await run_sync(preview, upload, service, overview, limiter=request.app.state.reading)


@router.get("")
def list_datasets(
    service: TheService, owner: Owner, limit: Limit = 100, offset: Offset = 0
) -> Page[Dataset]:
    with service.database.reading() as connection:
        rows, total = datasets.page(connection, owner, limit=limit, offset=offset)
    return Page(items=[Dataset.of(row) for row in rows], total=total, limit=limit, offset=offset)


@router.get("/{dataset_id}")
def get_dataset(dataset_id: str, service: TheService, owner: Owner) -> Dataset:
    with service.database.reading() as connection:
        return Dataset.of(datasets.get(connection, dataset_id, owner))


@router.delete("/{dataset_id}", status_code=204)
def delete_dataset(dataset_id: str, service: TheService, owner: Owner) -> None:
    """Unfinished jobs on it fail. Results, and datasets made from it, stay."""
    with service.database.writing() as connection:
        datasets.remove(connection, dataset_id, owner)
        jobs.fail_those_on(connection, dataset_id)
    service.datasets.forget(dataset_id)
    service.erase_deleted()


@router.get("/{dataset_id}/contacts", response_class=Table, responses=_ALSO_CSV)
def export_contacts(
    dataset_id: str, service: TheService, owner: Owner, form: Format = "tsv"
) -> Table:
    """`t i j`, or `i j w` if static."""
    return _table(writers.contacts_text(service.datasets.load(dataset_id, owner), form), form)


@router.get("/{dataset_id}/people", response_class=Table, responses=_ALSO_CSV)
def export_people(
    dataset_id: str, service: TheService, owner: Owner, form: Format = "tsv"
) -> Table:
    """`id group observed`, with a header; and `surrogate` if a reconstruction added anyone."""
    return _table(
        [writers.people_text(service.datasets.load(dataset_id, owner).roster, form)], form
    )


@router.get("/{dataset_id}/outages", response_class=Table, responses=_ALSO_CSV)
def export_outages(
    dataset_id: str, service: TheService, owner: Owner, form: Format = "tsv"
) -> Table:
    """`id start end`, with a header. Suspects have no times."""
    return _further(service.datasets.load(dataset_id, owner), "outages", form)


@router.get("/{dataset_id}/locations", response_class=Table, responses=_ALSO_CSV)
def export_locations(
    dataset_id: str, service: TheService, owner: Owner, form: Format = "tsv"
) -> Table:
    """`t id place`, with a header."""
    return _further(service.datasets.load(dataset_id, owner), "locations", form)


@router.get("/{dataset_id}/graph", response_class=Xml)
def export_graph(
    dataset_id: str,
    service: TheService,
    owner: Owner,
    form: Annotated[graph_writers.GraphFormat, Query(alias="format")] = "gexf",
) -> Xml:
    """The people, their links and the times of contact, in one file for Gephi."""
    pieces = graph_writers.graph_text(service.datasets.load(dataset_id, owner), form)
    return Xml(pieces, headers={"Content-Disposition": f'attachment; filename="contacts.{form}"'})


@router.get("/{dataset_id}/backbone", response_class=Gzip)
def export_backbone(
    dataset_id: str,
    service: TheService,
    owner: Owner,
    include: Annotated[str | None, Query(description=f"Any of {', '.join(PARTS)}.")] = None,
) -> Gzip:
    """A backbone as a file that any server can upload, by default with all its side information."""
    data = service.datasets.load(dataset_id, owner)
    available = backbone_file.parts_of(data)
    names = (
        available
        if include is None
        else [name for name in include.replace(" ", "").split(",") if name]
    )
    if unknown := [name for name in names if name not in available]:
        hint = suggestion(unknown[0], available) if available else "it has no side information."
        raise InputError(f"This backbone has no {quoted(unknown[0])}; {hint}")
    headers = {
        "Content-Disposition": 'attachment; filename="backbone.json.gz"',
        "Original-Bytes": str(backbone_file.side_of(data).original_bytes),
    }
    return Gzip(backbone_file.written(data, [p for p in PARTS if p in names]), headers=headers)


@router.get("/{dataset_id}/statistics")
def get_statistics(dataset_id: str, service: TheService, owner: Owner) -> Statistics:
    return statistics_of(service.datasets.load(dataset_id, owner))


def _further(data: Contacts | Network, part: str, form: writers.Format) -> Table:
    if (table := further_tables(data).get(part)) is None:
        raise InputError(f"This dataset has no {part}.")
    return _table([writers.further_text(table, form)], form)


def _table(pieces: Iterable[bytes], form: writers.Format) -> Table:
    return Table(pieces, media_type="text/csv" if form == "csv" else None)
