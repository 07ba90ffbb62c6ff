"""Bounds on every wait for PostgreSQL, and on how long a frozen client can hold its locks."""

import math
import threading
import time
from collections.abc import Generator
from contextlib import ExitStack
from typing import Any

import psycopg
from sqlalchemy import Connection, ExceptionContext, exc, text

_CONNECT_SECONDS = 3
_SILENT_SECONDS = 2
_WAKING_SECONDS = 0.5  # enough for a connection to a server that has just woken
_LONGEST_STATEMENT_SECONDS = 600

# A session's name states how long it may keep the database waiting, for `end_frozen_sessions`.
_SET_LIMITS = """
SELECT pg_backend_pid(),
       set_config('idle_in_transaction_session_timeout', %(idle)s, %(local)s),
       set_config('application_name', 'epifill:' || %(idle)s, %(local)s),
       set_config('lock_timeout', %(lock)s, %(local)s)
"""
_END_FROZEN = """
SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
WHERE datname = current_database() AND usename = session_user AND backend_xid IS NOT NULL
  AND wait_event_type = 'Client' AND state_change < now() - interval '0.3 seconds'
  AND query_start < now() - CAST(substring(application_name, '^epifill:([0-9]+ms)$') AS interval)
"""
_IS_WORKING = "SELECT 1 FROM pg_stat_activity WHERE pid = %s AND state <> ALL(%s)"
_AWAITING_THE_CLIENT = ["idle", "idle in transaction", "idle in transaction (aborted)"]


class WatchfulConnection(psycopg.Connection[Any]):
    """Gives up on a silent server, unless a second connection finds it at work on the statement.

    A frozen server enforces no timeout, and its kernel still acknowledges packets. A plain deadline
    would notice that too, but would cut off a large write or a migration.
    """

    longest_seconds: float = _LONGEST_STATEMENT_SECONDS
    _backend: int | None = None
    _options: dict[str, Any]

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._watched(gen), *arguments, **options)

    def _watched(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg resumes an exchange ten times a second, with nothing if the socket is silent."""
        heard = vouched = time.monotonic()
        is_given_up = False
        try:
            wanted = next(exchange)
            while True:
                if ready := (yield wanted):
                    heard = vouched = time.monotonic()
                    is_given_up = False
                elif is_given_up:  # only now, as the answer may have come while we asked
                    self.pgconn.finish()
                    raise psycopg.OperationalError("the database has stopped answering")
                elif (now := time.monotonic()) - vouched > _SILENT_SECONDS:
                    is_given_up = now - heard > self.longest_seconds or not self._is_working()
                    vouched = time.monotonic()
                wanted = exchange.send(ready)
        except StopIteration as end:
            return end.value

    def _is_working(self) -> bool:
        if self._backend is None:  # this is itself a second connection, or is just being set up
            return False
        try:
            with WatchfulConnection.connect(autocommit=True, **self._options) as second:
                found = second.execute(_IS_WORKING, [self._backend, _AWAITING_THE_CLIENT])
                return bool(found.rowcount)
        except psycopg.OperationalError as error:
            return "FATAL" in str(error)  # it is awake enough to refuse, as when it is full


class Connector:
    """Opens connections. While that times out, one thread tries and the rest soon fail."""

    def __init__(self, *, idle_seconds: float, lock_seconds: float) -> None:
        self._limits = _limits(idle_seconds, lock_seconds, local=False)
        self._is_silent, self._trying = False, threading.Lock()

    def connect(self, _: Any, __: Any, ___: Any, given: dict[str, Any]) -> WatchfulConnection:
        options: dict[str, Any] = {"connect_timeout": _CONNECT_SECONDS} | given
        with ExitStack() as turn:
            if self._is_silent:
                if not self._trying.acquire(timeout=_WAKING_SECONDS):
                    raise psycopg.OperationalError("the database has stopped answering")
                turn.callback(self._trying.release)
            try:
                connection = WatchfulConnection.connect(autocommit=True, **options)
            except psycopg.OperationalError as error:
                self._is_silent = isinstance(error, psycopg.errors.ConnectionTimeout)
                raise
            self._is_silent = False
        connection._options = options
        connection._backend = connection.execute(_SET_LIMITS, self._limits).fetchall()[0][0]
        connection.autocommit = False
        return connection


def report_as_outage(context: ExceptionContext) -> None:
    """psycopg calls a session ended for idling an internal error, yet trying again will do."""
    error = context.original_exception
    if isinstance(error, psycopg.errors.IdleInTransactionSessionTimeout):
        context.is_disconnect = True
        raise exc.OperationalError(None, None, error, connection_invalidated=True)


def limit_transaction(connection: Connection, *, idle_seconds: float, lock_seconds: float) -> None:
    """Give the transaction that has just begun other limits than its session's."""
    connection.exec_driver_sql(_SET_LIMITS, _limits(idle_seconds, lock_seconds, local=True))


def allow_any_length(connection: Connection) -> None:
    """Let statements run for as long as the server works on them. The pool gets it back no more."""
    watchful: Any = connection.connection.driver_connection
    watchful.longest_seconds = math.inf
    connection.detach()


def end_frozen_sessions(connection: Connection) -> int:
    """End epifill's sessions that hold locks and have kept the database waiting past their limit.

    PostgreSQL's own timeout misses a client that froze halfway through sending a statement.
    """
    return int(connection.scalar(text(_END_FROZEN)))


def _limits(idle_seconds: float, lock_seconds: float, *, local: bool) -> dict[str, Any]:
    return {"idle": _duration(idle_seconds), "lock": _duration(lock_seconds), "local": local}


def _duration(seconds: float) -> str:
    """In PostgreSQL's terms, where 0 is for ever."""
    return "0ms" if math.isinf(seconds) else f"{min(math.ceil(seconds * 1000), 2**31 - 1)}ms"
