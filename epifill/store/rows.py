"""What the queries on datasets and on jobs have in common."""

import re
import secrets
from typing import Any

from sqlalchemy import Connection, Row, Table, func, select

from epifill.base.errors import EpifillError, quoted

AnyRow = Row[*tuple[Any, ...]]

_ID_BYTES = 12
_ID = re.compile(f"[0-9a-f]{{{2 * _ID_BYTES}}}")


class NotFound(EpifillError):
    def __init__(self, table: Table, identifier: str) -> None:
        what = table.name.removesuffix("s")
        super().__init__(
            f"There is no {what} {quoted(identifier)}; GET /v1/{table.name} lists those there are."
        )


def new_id() -> str:
    return secrets.token_hex(_ID_BYTES)


def get(connection: Connection, table: Table, identifier: str, owner: str) -> AnyRow:
    """The owner's row with this ID. Another owner's raises `NotFound`, as a missing one does."""
    if _ID.fullmatch(identifier):  # PostgreSQL raises on some texts, rather than finding nothing
        row = connection.execute(select(table).where(table.c.id == identifier)).first()
        if row is not None and row.owner == owner:
            return row
    raise NotFound(table, identifier)


def page(
    connection: Connection, table: Table, *conditions: Any, limit: int, offset: int
) -> tuple[list[AnyRow], int]:
    """Rows, newest first, and how many there are in all."""
    total = connection.scalar(select(func.count()).select_from(table).where(*conditions))
    query = select(table).where(*conditions).order_by(table.c.created_at.desc(), table.c.id)
    return list(connection.execute(query.limit(limit).offset(offset))), total or 0
