"""Requests to a server, with its refusals as errors."""

from typing import Any
from urllib.parse import quote

import httpx

from epifill.base.errors import EpifillError, InputError, ServiceError, kind_of
from epifill.base.spec import jsonable
from epifill.client.address import is_local, key_header, server_address
from epifill.client.models import DatasetInfo, JobInfo

_LONGEST_PAGE = 1000


class Connection:
    def __init__(self, url: str, key: str | None) -> None:
        address, headers = server_address(url), key_header(key)
        timeout = httpx.Timeout(3600, connect=10)
        self._http = httpx.Client(
            base_url=address, headers=headers, timeout=timeout, trust_env=not is_local(address)
        )

    @property
    def address(self) -> str:
        """Fit to show, as it holds no password."""
        return str(self._http.base_url.copy_with(userinfo=b"")).rstrip("/")

    def close(self) -> None:
        self._http.close()

    def ask(self, method: str, path: str, **request: Any) -> httpx.Response:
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

    def every(self, path: str, **filters: str) -> list[dict[str, Any]]:
        """All pages of a list. An item that a newer one pushes to the next page comes once."""
        found: dict[str, dict[str, Any]] = {}
        offset, total = 0, 1
        while offset < total:
            asked = {**filters, "limit": _LONGEST_PAGE, "offset": offset}
            page = self.ask("GET", path, params=asked).json()
            found |= {item["id"]: item for item in page["items"]}
            offset, total = offset + _LONGEST_PAGE, page["total"]
        return list(found.values())


def job_path(job: JobInfo | str) -> str:
    return f"/v1/jobs/{_id_of(job, 'job')}"


def dataset_path(dataset: DatasetInfo | str) -> str:
    return f"/v1/datasets/{_id_of(dataset, 'dataset')}"


def _id_of(thing: object, what: str) -> str:
    given = getattr(thing, "id", thing)
    if not isinstance(given, str) or not given.strip("."):
        raise InputError(f"Pass one {what} or its ID, not {kind_of(thing)}.")
    return quote(given, safe="")


def as_json(value: Any) -> Any:
    """Specs and numpy values as plain JSON, and an uploaded dataset as its ID."""
    value = jsonable(value)
    if isinstance(value, DatasetInfo):
        return value.id
    if isinstance(value, dict):
        return {name: as_json(part) for name, part in value.items()}
    if isinstance(value, list):
        return [as_json(part) for part in value]
    if isinstance(value, str | int | float | None):
        return value
    raise InputError(
        f"A job for a server cannot hold {kind_of(value)}. Upload a dataset first, and pass its ID."
    )
