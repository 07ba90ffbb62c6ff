"""Routes for whoever watches the service."""

from fastapi import APIRouter
from pydantic import BaseModel

import epifill

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: str
    version: str


@router.get("/health")
async def get_health() -> Health:
    return Health(status="ok", version=epifill.__version__)
