"""What routes ask for."""

from typing import Annotated

from fastapi import Depends, Query, Request
from fastapi.security import HTTPBearer

from worker.service import Service

# The middleware checks keys. This only tells the OpenAPI document about them.
_BEARER = HTTPBearer(auto_error=False, description="Needed once the server has any key.")


async def _service(request: Request) -> Service:
    return request.app.state.service


async def _owner(request: Request, _: Annotated[object, Depends(_BEARER)]) -> str:
    return request.scope["owner"]


Owner = Annotated[str, Depends(_owner)]
TheService = Annotated[Service, Depends(_service)]
Limit = Annotated[int, Query(ge=1, le=1000)]
Offset = Annotated[int, Query(ge=0, le=10**9)]
