"""Upload, submit, wait, and fetch the result."""

import secrets
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self

from epifill.base.errors import InputError, ServiceError, quoted
from epifill.client.connection import Connection, as_json, dataset_path, job_path
from epifill.client.models import DatasetInfo, JobInfo
from epifill.files.graph_writers import graph_format_of, write_pieces
from epifill.files.origins import Origin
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
        self._server = Connection(url, key)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._server.close()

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
            response = self._server.ask("POST", "/v1/datasets", files=files, data=fields)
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
        route = f"{dataset_path(dataset)}/graph"
        write_pieces([self._server.ask("GET", route, params={"format": form}).content], target)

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
        response = self._server.ask(
            "POST", "/v1/jobs", json=as_json(spec), headers=once, params=named
        )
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
                response = self._server.ask(
                    "GET", job_path(job), params={"wait": 0.3 if on_progress else 30}
                )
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
        return JobInfo.model_validate_json(
            self._server.ask("POST", f"{job_path(job)}/cancel").content
        )

    def result(self, job: JobInfo | str) -> Result:
        """Wait for a job to end, and fetch its result.

        Args:
            job: The job, or its ID.

        Returns:
            The same result as the library's function gives. Its `frame()` is a table.

        Raises:
            EpifillError: The job failed or was cancelled.
        """
        result = RESULT.validate_json(
            self._server.ask("GET", f"{job_path(self.wait(job))}/result").content
        )
        result._background.origin = Origin(server=self._server.address)
        return result

    def report(self, job: JobInfo | str, path: AnyPath) -> None:
        """Wait for a job to end, and save its report as one HTML file.

        Args:
            job: The job, or its ID.
            path: Where to write the file.
        """
        Path(path).write_bytes(
            self._server.ask("GET", f"{job_path(self.wait(job))}/report").content
        )

    def jobs(self, status: str | None = None) -> list[JobInfo]:
        """List your jobs, newest first.

        Args:
            status: Only those that are "queued", "running", "succeeded", "failed" or "cancelled".
        """
        found = self._server.every("/v1/jobs", **({"status": status} if status else {}))
        return [JobInfo.model_validate(one) for one in found]

    def datasets(self) -> list[DatasetInfo]:
        """List your datasets, newest first."""
        return [DatasetInfo.model_validate(one) for one in self._server.every("/v1/datasets")]

    def delete_job(self, job: JobInfo | str) -> None:
        """Stop a job, and remove it with its result. A dataset that it made stays.

        Args:
            job: The job, or its ID.
        """
        self._server.ask("DELETE", job_path(job))

    def delete_dataset(self, dataset: DatasetInfo | str) -> None:
        """Remove a dataset. Unfinished jobs on it fail; results and datasets made from it stay.

        Args:
            dataset: The dataset, or its ID.
        """
        self._server.ask("DELETE", dataset_path(dataset))
