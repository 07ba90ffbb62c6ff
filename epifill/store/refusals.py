"""What a database will never store, as against what it cannot store just now."""

import sqlite3

from sqlalchemy.exc import DBAPIError, SQLAlchemyError, StatementError

_FULL = "its disk is full"
_TOO_LARGE = "a value is too large for it"
_DAMAGED = "it is damaged, or met an error of its own"
_NOT_ALLOWED = "its tables or rules do not allow it"

_SQLITE_CAUSES = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_TOOBIG: _TOO_LARGE,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_CONSTRAINT: _NOT_ALLOWED,
    sqlite3.SQLITE_ERROR: _NOT_ALLOWED,
}
# By how the SQLSTATE starts. Lost connections, timeouts, deadlocks and failovers are not here.
_POSTGRESQL_CAUSES = {
    "53100": _FULL,
    "54": _TOO_LARGE,
    "XX": _DAMAGED,
    **dict.fromkeys(("0A", "22", "23", "42", "P0"), _NOT_ALLOWED),
}


def lasting_cause(error: SQLAlchemyError) -> str | None:
    """Why the same statement would fail again, or None if it may well pass later.

    The database's own words are left out, since they can quote the data.
    """
    if not isinstance(error, StatementError):
        return None
    if not isinstance(error, DBAPIError):  # the statement never reached the database
        return f"a value could not be sent to it ({type(error.orig).__name__})"
    if code := getattr(error.orig, "sqlite_errorcode", None):
        cause = _SQLITE_CAUSES.get(code & 0xFF)
        return cause and f"{cause} ({getattr(error.orig, 'sqlite_errorname', code)})"
    state = getattr(error.orig, "sqlstate", None) or ""
    cause = _POSTGRESQL_CAUSES.get(state) or _POSTGRESQL_CAUSES.get(state[:2])
    return cause and f"{cause} (SQLSTATE {state})"
