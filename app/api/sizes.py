"""Caps on request bodies. Starlette has none for file parts, so bytes are counted as they come."""

import re
from itertools import accumulate

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import problem
from worker.settings import Settings


def _depth(text: bytearray) -> int:
    outside_strings = b"".join(re.sub(rb"\\.", b"", text).split(b'"')[::2])
    brackets = re.sub(rb"[^][{}]", b"", outside_strings)
    return max(accumulate(1 if bracket in b"[{" else -1 for bracket in brackets), default=0)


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
        received, is_json, body = 0, name == "max_json_bytes", bytearray()

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, detail)
            body.extend(message.get("body", b"") * is_json)
            if (
                is_json
                and not message.get("more_body")
                and _depth(body) > (deepest := self._settings.max_json_depth)
            ):
                raise HTTPException(
                    422, f"The JSON nests deeper than {deepest} (EPIFILL_MAX_JSON_DEPTH)."
                )
            return message

        return await self._app(scope, counted, send)
