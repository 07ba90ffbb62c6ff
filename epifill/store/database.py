"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, create_engine, event, func, make_url, select
from sqlalchemy.exc import OperationalError

from epifill.base.errors import EpifillError

# The ID of PostgreSQL's advisory lock on migrations: "epif" in ASCII.
_MIGRATION_LOCK = 0x65706966
_SQLITE_BUSY_SECONDS = 60
_CONNECT_SECONDS = 5
_ERASING_MILLISECONDS = 500
_KEPT_CONNECTIONS, _EXTRA_CONNECTIONS = 8, 16


class Database:
    def __init__(self, url: str) -> None:
        address = make_url(url)
        if address.drivername in ("postgres", "postgresql"):
            address = address.set(drivername="postgresql+psycopg")
        self.is_sqlite = address.get_backend_name() == "sqlite"
        self.engine = create_engine(
            address,
            connect_args={"timeout": _SQLITE_BUSY_SECONDS}
            if self.is_sqlite
            else {"connect_timeout": _CONNECT_SECONDS},
            pool_pre_ping=not self.is_sqlite,
            pool_size=_KEPT_CONNECTIONS,
            max_overflow=_EXTRA_CONNECTIONS,
            hide_parameters=True,
        )
        self._writer: AbstractContextManager[Any] = nullcontext()
        if self.is_sqlite:
            self._writer = threading.Lock()  # waiting here is quicker than SQLite's polling
            event.listen(self.engine, "connect", _prepare_sqlite)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction. Never compute inside it: SQLite has a single writer."""
        with self._writer, self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def migrate(self) -> None:
        """Bring the schema up to date. Several processes may try at once."""
        config = Config()
        folder = Path(__file__).with_name("migrations")
        config.set_main_option("script_location", str(folder).replace("%", "%%"))
        try:
            self.engine.connect().close()
        except OperationalError as error:
            raise EpifillError(f"The database cannot be reached: {error.orig}") from None
        with self.writing() as connection:
            if not self.is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            config.attributes["connection"] = connection
            try:
                command.upgrade(config, "head")
            except CommandError as error:
                raise EpifillError(
                    f"The database was written by a newer epifill ({error}); upgrade this one."
                ) from error

    def erase_deleted(self) -> bool:
        """Empty SQLite's write-ahead log, which holds copies of deleted data, unless it is read."""
        if not self.is_sqlite:
            return True
        with self._writer, self.reading() as connection:
            run = connection.exec_driver_sql
            usual = run("PRAGMA busy_timeout").scalar_one()
            run(f"PRAGMA busy_timeout = {_ERASING_MILLISECONDS}")  # all writers wait meanwhile
            try:
                return not run("PRAGMA wal_checkpoint(TRUNCATE)").one().busy
            finally:
                run(f"PRAGMA busy_timeout = {usual}")

    def close(self) -> None:
        self.engine.dispose()


def _prepare_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None  # transactions are begun explicitly
    connection.create_function("unix_time", 0, time.time)
    for setting in (
        "journal_mode = WAL",
        "synchronous = FULL",
        "foreign_keys = ON",
        "secure_delete = ON",
    ):
        connection.execute(f"PRAGMA {setting}")
