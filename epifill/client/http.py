"""Upload, submit, wait, and fetch the result."""

import secrets
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self

import httpx

from epifill.base.errors import EpifillError, InputError, ServiceError, kind_of, quoted
from epifill.base.spec import jsonable
from epifill.client.address import is_local, key_header, server_address
from epifill.client.models import DatasetInfo, JobInfo
from epifill.files.graph_writers import graph_format_of, write_pieces
from epifill.files.reading.options import TimeUnit
from epifill.files.reading.sources.arguments import Listed, Span, refusing_unknown_options
from epifill.files.reading.sources.upload import PARTS, Source, upload_of
from epifill.studies.specs import RESULT, Result

AnyPath = str | PathLike[str]

# How long `wait` puts up with a server that does not answer, which is enough for a restart.
_PATIENCE_SECONDS = 120


class Client:
    """A connection to an epifill server, which stores datasets and runs jobs on them.

    A request that the server refuses raises `InputError`. A server that does not answer, is
    overloaded or rejects the key raises `ServiceError`. Use it in a `with` block to close the
    connection afterwards.

    Args:
        url: The server's address.
        key: An API key, if the server asks for one.
    """

    def __init__(self, url: str = "http://127.0.0.1:8000", key: str | None = None) -> None:
        address, headers = server_address(url), key_header(key)
        timeout = httpx.Timeout(3600, connect=10)
        self._http = httpx.Client(
            base_url=address, headers=headers, timeout=timeout, trust_env=not is_local(address)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    @refusing_unknown_options
    def upload(
        self,
        contacts: Source,
        people: Source | None = None,
        *,
        outages: Source | None = None,
        locations: Source | None = None,
        name: str | None = None,
        type: Literal["temporal", "static"] | None = None,
        columns: Listed | None = None,
        people_columns: Listed | None = None,
        outages_columns: Listed | None = None,
        locations_columns: Listed | None = None,
        resolution: Span | None = None,
        time_unit: TimeUnit | Span | None = None,
        timezone: str | None = None,
        date_order: Literal["dmy", "mdy"] | None = None,
        decimal: Literal[".", ","] | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        keep: Listed | None = None,
        ignore: Listed | None = None,
        bad_rows: Literal["refuse", "drop"] | None = None,
        min_break: Span | None = None,
        activity: str | Iterable[Iterable[float]] | None = None,
        duration: Span | None = None,
        weight_map: str | Mapping[Any, Span] | None = None,
    ) -> DatasetInfo:
        """Store a dataset on the server. It takes what `epifill.read` takes, and reads it alike.

        Args:
            contacts: Who met whom: a path, an open file, a pandas or polars frame, a numpy array,
                a list of rows, a networkx graph, or a list of these.
            people: Everyone's ID and group, in any of those forms or as a mapping.
            outages: Rows of a person, a start and an end; or suspect people alone.
            locations: Rows of a time, a person and a place.
            name: What the server lists the dataset as. By default, the first file's name.
            type: "temporal" or "static".
            columns: The role of each column of the contacts, such as "i,j,_,t".
            people_columns: The same for the people, such as "id,_,group" or "group=class".
            outages_columns: The same for the outages, such as "start,end,id".
            locations_columns: The same for the locations, such as "id,place,t".
            resolution: The length of a time step.
            time_unit: The unit of times and weights that are plain numbers.
            timezone: The zone of dates that name none, such as "Europe/Paris".
            date_order: "dmy" or "mdy".
            decimal: The decimal mark of numbers written as text.
            delimiter: What separates the cells of the contact file.
            encoding: The encoding of files that are not Unicode.
            sheet: The workbook's sheet that has the contacts.
            keep: Conditions that a row must meet, such as "rssi>=-80".
            ignore: IDs that stand for nobody.
            bad_rows: "drop" leaves out contacts whose time is unreadable, backward or open.
            min_break: The longest silence that is not a break.
            activity: The first and last time of each active period, in seconds.
            duration: The length of the record behind a static list.
            weight_map: The time in contact that each category of a diary stands for.

        Returns:
            The stored dataset's description. Jobs name it by its `id`; `read_as` and `warnings`
            say how it was understood.
        """
        # As in any form, an empty field is one that was not filled in.
        arguments = {
            key: None if key not in PARTS and isinstance(value, str) and not value else value
            for key, value in locals().items()
        }
        with ExitStack() as stack:
            upload = upload_of(arguments, stack)
            files = [(part, tuple(file)) for part in PARTS for file in upload.files[part]]
            given = upload.options.model_dump(exclude_unset=True) | {"name": name}
            fields = {key: str(value) for key, value in given.items() if value is not None}
            response = self._ask("POST", "/v1/datasets", files=files, data=fields)
        stored = DatasetInfo.model_validate_json(response.content)
        return stored.model_copy(update={"warnings": upload.warnings + stored.warnings})

    def export(self, dataset: DatasetInfo | str, path: AnyPath) -> None:
        """Save a stored dataset as a graph for Gephi, with its people and its times of contact.

        Args:
            dataset: The dataset, or its ID.
            path: Ends in `.gexf` or `.graphml`, with or without `.gz`.
        """
        target = Path(path).expanduser()
        if not (form := graph_format_of(target.name)):
            raise InputError(f"{quoted(target.name)} names no graph. End it in .gexf or .graphml.")
        if not target.parent.is_dir():
            raise InputError(f"There is no folder {quoted(target.parent, 200)} to write in.")
        route = f"/v1/datasets/{dataset if isinstance(dataset, str) else dataset.id}/graph"
        write_pieces([self._ask("GET", route, params={"format": form}).content], target)

    def submit(self, *, name: str | None = None, **spec: Any) -> JobInfo:
        """Start a job on the server, without waiting for it.

        Args:
            name: What the server lists the job as. It has no effect on the result.
            **spec: The fields of the job: its `kind`, the `dataset` by its ID, and what the
                library's function of that name takes, such as `epidemic` and `runs`.

        Returns:
            The job, with its seed and defaults filled in. Pass it to `result` or `report`.
        """
        once = {"Idempotency-Key": secrets.token_hex(16)}
        named = {"name": name} if name else {}
        response = self._ask("POST", "/v1/jobs", json=_as_json(spec), headers=once, params=named)
        return JobInfo.model_validate_json(response.content)

    def wait(
        self, job: JobInfo | str, on_progress: Callable[[float], object] | None = None
    ) -> JobInfo:
        """Wait until a job has succeeded, failed or been cancelled, even if the server restarts.

        Args:
            job: The job, or its ID.
            on_progress: Called a few times a second with the share that is done, from 0 to 1.

        Returns:
            The job as it ended. A failure raises nothing here: see its `status` and `error`.
        """
        heard = time.monotonic()
        while True:
            try:
                response = self._ask("GET", _path(job), params={"wait": 0.3 if on_progress else 30})
            except ServiceError as error:
                if error.status in (401, 403) or time.monotonic() - heard > _PATIENCE_SECONDS:
                    raise
                time.sleep(1)
                continue
            heard, found = time.monotonic(), JobInfo.model_validate_json(response.content)
            if on_progress:
                on_progress(found.progress)
            if found.finished_at:
                return found

    def cancel(self, job: JobInfo | str) -> JobInfo:
        """Stop a job that is queued or running.

        Args:
            job: The job, or its ID.

        Returns:
            The job as it now stands.
        """
        return JobInfo.model_validate_json(self._ask("POST", f"{_path(job)}/cancel").content)

    def result(self, job: JobInfo | str) -> Result:
        """Wait for a job to end, and fetch its result.

        Args:
            job: The job, or its ID.

        Returns:
            The same result as the library's function gives. Its `frame()` is a table.

        Raises:
            EpifillError: The job failed or was cancelled.
        """
        return RESULT.validate_json(self._ask("GET", f"{_path(self.wait(job))}/result").content)

    def report(self, job: JobInfo | str, path: AnyPath) -> None:
        """Wait for a job to end, and save its report as one HTML file.

        Args:
            job: The job, or its ID.
            path: Where to write the file.
        """
        Path(path).write_bytes(self._ask("GET", f"{_path(self.wait(job))}/report").content)

    def _ask(self, method: str, path: str, **request: Any) -> httpx.Response:
        try:
            response = self._http.request(method, path, **request)
        except httpx.TransportError as error:
            raise ServiceError(f"{self._http.base_url} does not answer ({error}).") from error
        if response.is_success:
            return response
        if response.headers.get("content-type") != "application/problem+json":
            raise ServiceError(f"{response.url} answered {response.status_code}; is it epifill?")
        detail, status = response.json()["detail"], response.status_code
        if status in (401, 403, 429) or status >= 500:
            raise ServiceError(detail, status)
        raise EpifillError(detail) if status == 409 else InputError(detail)


def _path(job: JobInfo | str) -> str:
    return f"/v1/jobs/{job if isinstance(job, str) else job.id}"


def _as_json(value: Any) -> Any:
    """Specs and numpy values as plain JSON, and an uploaded dataset as its ID."""
    value = jsonable(value)
    if isinstance(value, DatasetInfo):
        return value.id
    if isinstance(value, dict):
        return {name: _as_json(part) for name, part in value.items()}
    if isinstance(value, list):
        return [_as_json(part) for part in value]
    if isinstance(value, str | int | float | None):
        return value
    raise InputError(
        f"A job for a server cannot hold {kind_of(value)}. Upload a dataset first, and pass its ID."
    )
