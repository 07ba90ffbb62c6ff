"""Matrix Market files: a banner, a line of sizes, and then the entries."""

import io
import re

import numpy as np

from epifill.base.arrays import Floats, Ints
from epifill.base.errors import InputError, counted, quoted
from epifill.files.reading.context import Context
from epifill.files.reading.networks.network_tables import NetworkTables, numbered, tables_of_entries

_BANNER = re.compile(rb"\s*%+ ?MatrixMarket(.*)", re.IGNORECASE)
_FIRST_ROW = re.compile(rb"^[ \t]*[^%\s].*", re.MULTILINE)
_SIZES = re.compile(rb"\s*(\d{1,12})\s+(\d{1,12})(?:\s+(\d{1,12}))?\s*")


def matrix_market_in(name: str, text: bytes, context: Context) -> NetworkTables | None:
    banner = _BANNER.match(text)
    if not banner and not re.search(r"\.mtx(\.\w+)?$", name, re.IGNORECASE):
        return None
    first = _FIRST_ROW.search(text)
    sizes = _SIZES.fullmatch(first[0]) if first else None
    if not banner and not (sizes and sizes[3] and sizes[1] == sizes[2]):
        return None
    kind = set(banner[1].decode().lower().split()) if banner else set()
    if not first or not sizes or (sizes[3] is None) != ("array" in kind):
        raise InputError(f"{quoted(name)} is a Matrix Market file with no valid line of sizes.")
    if odd := kind & {"complex", "hermitian", "skew-symmetric"}:
        raise InputError(f"{quoted(name)} is a {min(odd)} matrix, so it holds no contacts.")
    people, columns = int(sizes[1]), int(sizes[2])
    if people != columns:
        raise InputError(
            f"{quoted(name)} is a Matrix Market file of {people:,} by {columns:,}. A matrix of "
            "contacts is square: it has a row and a column for each person."
        )
    ids, body = numbered(people, context), _numbers(name, text[first.end() :])
    if "array" in kind:
        entries = _dense(name, body.ravel(), people, is_half="symmetric" in kind)
    else:
        _check_count(name, len(body), int(sizes[3]))
        entries = _sparse(name, body, people)
    tables = tables_of_entries(name, "Matrix Market", ids, entries, context)
    if "symmetric" in kind and context.read_as["matrix"] == "triangular":
        context.read_as["matrix"] = "symmetric"
    return tables


def _numbers(name: str, body: bytes) -> Floats:
    if not _FIRST_ROW.search(body):
        raise InputError(f"{quoted(name)} is a Matrix Market file with no entries.")
    try:
        return np.loadtxt(io.BytesIO(body), comments="%", ndmin=2)
    except ValueError as error:
        cause = quoted(str(error).partition(";")[0], 100)
        raise InputError(f"{quoted(name)} has a bad Matrix Market entry ({cause}).") from None


def _check_count(name: str, found: int, stated: int) -> None:
    if found != stated:
        raise InputError(
            f"{quoted(name)} has {counted(found, 'entry', 'entries')}, but its line of sizes "
            f"calls for {stated:,}. It may be cut short."
        )


def _dense(name: str, values: Floats, people: int, *, is_half: bool) -> tuple[Ints, Ints, Floats]:
    _check_count(name, len(values), people * (people + 1) // 2 if is_half else people**2)
    column, row = np.triu_indices(people) if is_half else np.divmod(np.arange(people**2), people)
    return row, column, values


def _sparse(name: str, body: Floats, people: int) -> tuple[Ints, Ints, Floats]:
    if body.shape[1] not in (2, 3):
        raise InputError(
            f"{quoted(name)} has {counted(body.shape[1], 'number')} in each entry, where Matrix "
            "Market has a row, a column and perhaps a value. To read them as rows of contacts, "
            "remove the line of sizes and give `columns`."
        )
    ends = body[:, :2]
    if (bad := ~((ends >= 1) & (ends <= people) & (ends == np.floor(ends))).all(axis=1)).any():
        raise InputError(
            f"{quoted(name)}: entry {bad.argmax() + 1} lies outside the matrix, whose rows and "
            f"columns go from 1 to {people:,}."
        )
    row, column = ends.T.astype(np.int64) - 1
    return row, column, body[:, 2] if body.shape[1] == 3 else np.ones(len(body))
