"""Upload, submit, wait, and fetch the result."""

import json
import secrets
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any, Self

import httpx

from epifill.base.errors import EpifillError, InputError, ServiceError
from epifill.client.models import DatasetInfo, JobInfo
from epifill.studies.specs import RESULT, Result

AnyPath = str | PathLike[str]
Paths = AnyPath | Sequence[AnyPath]

_PATIENCE_SECONDS = 120


class Client:
    """Refusals raise `InputError`, and a server that is away or shut raises `ServiceError`."""

    def __init__(self, url: str = "http://127.0.0.1:8000", key: str | None = None) -> None:
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        is_local = httpx.URL(url).host in ("127.0.0.1", "localhost", "::1")
        timeout = httpx.Timeout(3600, connect=10)
        self._http = httpx.Client(
            base_url=url, headers=headers, timeout=timeout, trust_env=not is_local
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def upload(
        self,
        contacts: Paths,
        people: Paths = (),
        *,
        outages: Paths = (),
        locations: Paths = (),
        **options: Any,
    ) -> DatasetInfo:
        """The options are the form fields of an upload, such as `name` and `columns`."""
        parts = {"contacts": contacts, "people": people, "outages": outages, "locations": locations}
        fields = {name: v if isinstance(v, str) else json.dumps(v) for name, v in options.items()}
        with ExitStack() as stack:
            files = [
                (part, (Path(path).name, stack.enter_context(Path(path).open("rb"))))
                for part, paths in parts.items()
                for path in ([paths] if isinstance(paths, str | PathLike) else paths)
            ]
            response = self._ask("POST", "/v1/datasets", files=files, data=fields)
        return DatasetInfo.model_validate_json(response.content)

    def submit(self, **spec: Any) -> JobInfo:
        """The keyword arguments are the fields of a job spec."""
        once = {"Idempotency-Key": secrets.token_hex(16)}
        return JobInfo.model_validate_json(
            self._ask("POST", "/v1/jobs", json=spec, headers=once).content
        )

    def wait(
        self, job: JobInfo | str, on_progress: Callable[[float], object] | None = None
    ) -> JobInfo:
        """Until the job ends, in whatever way. It outlasts a restart of the server."""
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
        return JobInfo.model_validate_json(self._ask("POST", f"{_path(job)}/cancel").content)

    def result(self, job: JobInfo | str) -> Result:
        """Waits for it. `result.frame()` gives a table."""
        return RESULT.validate_json(self._ask("GET", f"{_path(self.wait(job))}/result").content)

    def report(self, job: JobInfo | str, path: AnyPath) -> None:
        """Waits for the job, and saves its report as one HTML file."""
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
