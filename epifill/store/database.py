"""Connections and transactions, alike on SQLite and PostgreSQL."""

import math
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, create_engine, event, exc, func, make_url, select

from epifill.base.errors import EpifillError
from epifill.store import postgres

LEASE_SECONDS = 30.0

# The ID of PostgreSQL's advisory lock on migrations: "epif" in ASCII.
_MIGRATION_LOCK = 0x65706966
_MIGRATION_SECONDS = 30
_SLOWEST_BYTES_A_SECOND = 2**20
_ERASING_MILLISECONDS = 500
_KEPT_CONNECTIONS, _EXTRA_CONNECTIONS = 8, 16


class Database:
    """No wait for a lock lasts over `lease_seconds`; a frozen process loses its own in half that.

    Only PostgreSQL can take a lock away. Behind a frozen holder of SQLite's, writes fail in time.
    """

    def __init__(self, url: str, lease_seconds: float = LEASE_SECONDS) -> None:
        address = make_url(url)
        self.is_sqlite = address.get_backend_name() == "sqlite"
        self._lease_seconds, self._patience = lease_seconds, lease_seconds / 2
        self.engine = self._reader = create_engine(
            address if self.is_sqlite else address.set(drivername="postgresql+psycopg"),
            connect_args={"timeout": self._patience} if self.is_sqlite else {},
            pool_pre_ping=not self.is_sqlite,
            pool_size=_KEPT_CONNECTIONS,
            max_overflow=_EXTRA_CONNECTIONS,
            pool_timeout=self._patience,
            hide_parameters=True,
        )
        self._writer = threading.Lock()  # waiting here is quicker than SQLite's polling
        self._is_writing = False
        if self.is_sqlite:
            event.listen(self.engine, "connect", _prepare_sqlite)
        else:
            connector = postgres.Connector(idle_seconds=self._patience, lock_seconds=lease_seconds)
            event.listen(self.engine, "do_connect", connector.connect)
            event.listen(self.engine, "handle_error", postgres.report_as_outage)
            self._reader = self.engine.execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """No transaction, so a reader holds no lock between its statements."""
        with self._reader.connect() as connection:
            yield connection

    @contextmanager
    def writing(self, size: int = 0) -> Iterator[Connection]:
        """One transaction. Never compute inside it: others wait, and it would be taken for frozen.

        `size` is the bytes of its largest value, for which it is given more time.
        """
        with self._turn_to_write(), self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                self._is_writing = True
            elif size > _SLOWEST_BYTES_A_SECOND:
                idle = self._patience + size / _SLOWEST_BYTES_A_SECOND
                postgres.limit_transaction(
                    connection, idle_seconds=idle, lock_seconds=self._lease_seconds
                )
            yield connection

    def check_writable(self) -> None:
        """Raise if another process keeps SQLite's write lock, which no read would notice."""
        if self.is_sqlite and not self._is_writing:
            with self.writing():
                pass

    def end_frozen_sessions(self) -> int:
        """Take their locks from the processes that froze in a transaction, and count them."""
        if self.is_sqlite:
            return 0
        with self.reading() as connection:
            return postgres.end_frozen_sessions(connection)

    def migrate(self) -> None:
        """Bring the schema up to date. Several processes may try at once."""
        config = Config()
        folder = Path(__file__).with_name("migrations")
        config.set_main_option("script_location", str(folder).replace("%", "%%"))
        try:
            with self.writing() as connection:
                if not self.is_sqlite:
                    _wait_to_migrate(connection)
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
        except exc.OperationalError as error:
            raise EpifillError(f"The database cannot be reached: {error.orig}") from None
        except CommandError as error:
            raise EpifillError(
                f"The database was written by a newer epifill ({error}); upgrade this one."
            ) from error

    def erase_deleted(self) -> bool:
        """Empty SQLite's write-ahead log, which holds copies of deleted data, unless it is read."""
        if not self.is_sqlite:
            return True
        with self._turn_to_write(), self.reading() as connection:
            self._is_writing = True
            run = connection.exec_driver_sql
            usual = run("PRAGMA busy_timeout").scalar_one()
            run(f"PRAGMA busy_timeout = {_ERASING_MILLISECONDS}")  # all writers wait meanwhile
            try:
                return not run("PRAGMA wal_checkpoint(TRUNCATE)").one().busy
            finally:
                run(f"PRAGMA busy_timeout = {usual}")

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """Wait out a thread that is writing, but not a queue behind another process's lock."""
        if not self.is_sqlite:
            yield
            return
        deadline = time.monotonic() + self._patience
        while not self._writer.acquire(timeout=self._patience / 10):
            if self._is_writing:
                deadline = time.monotonic() + self._patience
            elif time.monotonic() > deadline:
                raise exc.TimeoutError("another process keeps the database locked")
        try:
            yield
        finally:
            self._is_writing = False
            self._writer.release()


def _wait_to_migrate(connection: Connection) -> None:
    """Another's migration may take any time. A lock on a table, which stalls everyone, may not."""
    postgres.allow_any_length(connection)
    limit = partial(postgres.limit_transaction, connection, idle_seconds=_MIGRATION_SECONDS)
    limit(lock_seconds=math.inf)
    connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    limit(lock_seconds=_MIGRATION_SECONDS)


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
