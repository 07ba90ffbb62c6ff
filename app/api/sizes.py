"""Caps on request bodies. Starlette has none for file parts, so bytes are counted as they come."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import problem
from worker.settings import Settings


class BodyLimit:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        name = "max_upload_bytes" if scope["path"].startswith("/v1/datasets") else "max_json_bytes"
        limit = getattr(self._settings, name)
        detail = f"The request has too many bytes: the limit is {limit:,} (EPIFILL_{name.upper()})."
        announced = Headers(scope=scope).get("content-length", "")
        if announced.isdecimal() and int(announced) > limit:
            return await problem(413, detail)(scope, receive, send)
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, detail)
            return message

        return await self._app(scope, counted, send)
