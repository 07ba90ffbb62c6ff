"""Stored datasets. They live in the database, so that workers need no shared disk."""

import threading
import zlib
from collections import OrderedDict
from dataclasses import dataclass, replace
from typing import Any, Self

from sqlalchemy import Connection, delete, insert, select

from epifill.contacts.dataset import Dataset
from epifill.files import stored_form
from epifill.files.summary import summary_of
from epifill.store import rows
from epifill.store.database import Database
from epifill.store.tables import dataset_parts, datasets, now

_PART_BYTES = 16 * 2**20
_CACHE_BYTES = 256 * 2**20


@dataclass(frozen=True)
class NewDataset:
    """Packed before the transaction that stores it begins."""

    id: str
    name: str
    description: dict[str, Any]
    parts: list[bytes]

    @property
    def size(self) -> int:
        return max(map(len, self.parts))

    @classmethod
    def of(
        cls,
        data: Dataset,
        *,
        name: str,
        read_as: dict[str, Any],
        warnings: list[str],
        origin: dict[str, Any],
    ) -> Self:
        description = summary_of(data).model_dump(mode="json") | {
            "hash": stored_form.content_hash(data),
            "read_as": read_as,
            "warnings": warnings,
            "origin": origin,
        }
        packed = memoryview(stored_form.to_bytes(data))
        starts = range(0, len(packed), _PART_BYTES)
        level = 1 if len(starts) == 1 else 0  # a large upload would mostly wait for zlib
        parts = [zlib.compress(packed[start : start + _PART_BYTES], level) for start in starts]
        return cls(rows.new_id(), name, description, parts)


def add(connection: Connection, new: NewDataset, owner: str) -> rows.AnyRow:
    values = {"id": new.id, "name": new.name, "description": new.description, "created_at": now()}
    row = connection.execute(
        insert(datasets).values(values | {"owner": owner}).returning(datasets)
    ).one()
    for number, part in enumerate(new.parts):
        connection.execute(
            insert(dataset_parts).values(dataset_id=new.id, number=number, content=part)
        )
    return row


def get(connection: Connection, dataset_id: str, owner: str) -> rows.AnyRow:
    return rows.get(connection, datasets, dataset_id, owner)


def with_hash(connection: Connection, content_hash: str, owner: str) -> list[rows.AnyRow]:
    """Oldest first."""
    is_same = datasets.c.description["hash"].as_string() == content_hash
    query = select(datasets).where(datasets.c.owner == owner, is_same)
    return list(connection.execute(query.order_by(datasets.c.created_at)))


def page(
    connection: Connection, owner: str, *, limit: int, offset: int
) -> tuple[list[rows.AnyRow], int]:
    return rows.page(connection, datasets, datasets.c.owner == owner, limit=limit, offset=offset)


def remove(connection: Connection, dataset_id: str, owner: str) -> None:
    get(connection, dataset_id, owner)
    connection.execute(delete(datasets).where(datasets.c.id == dataset_id))


class DatasetCache:
    """Loads datasets, keeping the latest in memory. They never change, so none goes stale."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._kept: OrderedDict[str, tuple[Dataset, int]] = OrderedDict()
        self._lock = threading.Lock()

    def load(self, dataset_id: str, owner: str) -> Dataset:
        with self._database.reading() as connection:
            description = get(connection, dataset_id, owner).description
        with self._lock:
            entry = self._kept.get(dataset_id)
        entry = entry or self._read(dataset_id, tuple(description["warnings"]))
        with self._lock:
            self._kept[dataset_id] = entry
            self._kept.move_to_end(dataset_id)
            while len(self._kept) > 1 and sum(n for _, n in self._kept.values()) > _CACHE_BYTES:
                self._kept.popitem(last=False)
        return entry[0]

    def forget(self, dataset_id: str) -> None:
        with self._lock:
            self._kept.pop(dataset_id, None)

    def forget_deleted(self) -> None:
        with self._lock:
            kept = set(self._kept)
        if kept:
            with self._database.reading() as connection:
                stored = connection.scalars(select(datasets.c.id).where(datasets.c.id.in_(kept)))
                for dataset_id in kept.difference(stored):
                    self.forget(dataset_id)

    def _read(self, dataset_id: str, warnings: tuple[str, ...]) -> tuple[Dataset, int]:
        query = select(dataset_parts.c.content).where(dataset_parts.c.dataset_id == dataset_id)
        with self._database.reading() as connection:
            parts = connection.scalars(query.order_by(dataset_parts.c.number)).all()
        if not parts:
            raise rows.NotFound(datasets, dataset_id)
        packed = b"".join(map(zlib.decompress, parts))
        return replace(stored_form.from_bytes(packed), warnings=warnings), len(packed)
