"""Who is asking. This is middleware because FastAPI reads a whole upload before any dependency."""

from ipaddress import ip_address
from urllib.parse import urlsplit

from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.problems import DATABASE_FAULTS, database_problem, problem
from epifill.store import keys
from epifill.store.database import Database

PUBLIC_PATHS = ("/", "/health", "/ready", "/docs", "/openapi.json")


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ip_address(host or "").is_loopback
    except ValueError:
        return False


class Access:
    def __init__(self, app: ASGIApp, database: Database, keyless_allowed: bool) -> None:
        self._app, self._database, self._keyless_allowed = app, database, keyless_allowed

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (
            scope["type"] != "http"
            or scope["path"] in PUBLIC_PATHS
            or scope["path"].startswith("/static/")
        ):
            return await self._app(scope, receive, send)
        try:
            verdict = await run_in_threadpool(self._owner_or_refusal, scope)
        except DATABASE_FAULTS as error:
            verdict = database_problem(error)
        if isinstance(verdict, Response):
            return await verdict(scope, receive, send)
        scope["owner"] = verdict
        return await self._app(scope, receive, send)

    def _owner_or_refusal(self, scope: Scope) -> str | Response:
        headers = Headers(scope=scope)
        scheme, _, key = headers.get("authorization", "").partition(" ")
        with self._database.reading() as connection:
            if scheme:
                owner = (
                    keys.owner_of(connection, key.strip()) if scheme.lower() == "bearer" else None
                )
                return owner or _unauthorised("The API key is unknown or revoked.")
            if not self._keyless_allowed or keys.ever_made(connection):
                return _unauthorised("Send an API key: `Authorization: Bearer KEY`.")
        if not (is_loopback((scope.get("client") or [None])[0]) and _comes_from_here(headers)):
            detail = "Without a key, only this machine may ask, and no other site's page; "
            return problem(403, detail + "`epifill keys create` makes one.")
        return keys.KEYLESS_OWNER


def _comes_from_here(headers: Headers) -> bool:
    """Host stops DNS rebinding, Origin stops other pages, and a proxy makes anyone look local."""
    host = headers.get("host", "")
    try:
        is_local = is_loopback(urlsplit(f"//{host}").hostname) and "@" not in host
    except ValueError:
        return False
    return (
        is_local
        and headers.get("origin", f"http://{host}") == f"http://{host}"
        and headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        and not {"forwarded", "x-forwarded-for", "x-real-ip"}.intersection(headers)
    )


def _unauthorised(detail: str) -> Response:
    return problem(401, detail, {"WWW-Authenticate": "Bearer"})
