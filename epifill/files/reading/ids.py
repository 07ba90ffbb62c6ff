"""People's IDs: text, tidied only as far as spreadsheets and typing make necessary."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import polars as pl

from epifill.base.arrays import Bools, Ints, pieces
from epifill.base.errors import counted, examples
from epifill.files.reading.context import Context
from epifill.files.reading.numbers import BLANKS
from epifill.files.reading.rows_by_role import Table

_WHOLE_AS_DECIMAL = re.compile(r"(-?\d+)[.,]0+")
_DECIMAL = re.compile(r"\d+[.,]\d*[1-9]\d*")
_GUARDED = re.compile(r"'(?=[=+\-@])")
_EXPONENT = re.compile(r"\d(\.\d+)?[eE]\+0\d")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN = _FULL_WIDTH | dict.fromkeys((0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF))
_LARGEST_TABLED_ID = 10**7
_NEGATIVE = re.compile(r"-\d+")


class Coded(NamedTuple):
    """Distinct names, and for each role the name that each row has."""

    names: list[str]
    codes: list[Ints]


def tidied(cells: Sequence[str]) -> list[str]:
    names = [cell if cell.isascii() and cell.isalnum() else _respaced(cell) for cell in cells]
    if any(map(_DECIMAL.fullmatch, names)):
        return names  # beside 17.1, 17.0 is a name of its own
    return [match[1] if (match := _WHOLE_AS_DECIMAL.fullmatch(name)) else name for name in names]


def _respaced(cell: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", cell.translate(_PLAIN)).split())
    if _EXPONENT.fullmatch(name) and float(name).is_integer():  # R writes 100000 as 1e+05
        return str(int(float(name)))
    return name[1:] if _GUARDED.match(name) else name


def coded(table: Table, roles: Sequence[str], limit: str, context: Context) -> Coded:
    written, codes = _distinct([table.rows[role] for role in roles])
    what = f"The file has too many {limit.removeprefix('max_')}"
    context.limits.enforce(limit, len(written) / 2, what)  # two spellings may be one name
    index: dict[str, int] = {}
    places = [index.setdefault(name, len(index)) for name in tidied(written.to_list())]
    return Coded(list(index), [recoded(column, np.array(places, np.int32)) for column in codes])


def recoded(codes: Ints, new_code: Ints) -> Ints:
    """In place, since fresh memory is most of the cost of a large upload."""
    for piece in pieces(len(codes)):
        codes[piece] = new_code.take(codes[piece])
    return codes


def _distinct(columns: list[pl.Series]) -> tuple[pl.Series, list[Ints]]:
    if all(column.dtype.is_integer() for column in columns):
        numbers = [[part.to_numpy() for part in column.get_chunks()] for column in columns]
        if (largest := max(part.max(initial=0) for part in chain(*numbers))) < _LARGEST_TABLED_ID:
            seen = np.zeros(largest + 1, bool)
            for part in chain(*numbers):
                seen[part] = True
            place = np.cumsum(seen, dtype=np.int32) - 1
            places = [recoded(np.concatenate(parts, dtype=np.int32), place) for parts in numbers]
            return pl.Series(np.flatnonzero(seen)).cast(pl.String), places
    categories = pl.Categories.random()
    both = pl.DataFrame(columns).select(pl.all().cast(pl.String).cast(pl.Categorical(categories)))
    codes = (column.to_physical().to_numpy() for column in both.iter_columns())
    return categories.to_series(), [column.astype(np.int32) for column in codes]


def placeholders(table: Table, people: Coded, context: Context) -> Bools:
    """The rows in which one of the two people is nobody."""
    stated = context.options.ignore
    if stated is not None:
        listed = [name.strip() for name in stated.split(",")]
        nobody = {"" if name == "empty" else name for name in listed if name not in ("", "none")}
    else:
        odd = {name for name in people.names if name.lower() in BLANKS or _NEGATIVE.fullmatch(name)}
        among_numbers = all(name.isdecimal() for name in people.names if name not in odd)
        nobody = (
            odd - {""} if among_numbers and len(odd) <= min(3, len(people.names) / 2) else set()
        )
    if "" in people.names and "" not in nobody:
        for role, codes in zip("ij", people.codes, strict=True):
            if (blank := codes == people.names.index("")).any():
                table.refuse(blank, role, "is no person. To skip such rows, set `ignore` to empty.")
    is_nobody = np.array([name in nobody for name in people.names])
    if not is_nobody.any():
        return np.zeros(len(table), bool)
    rows = is_nobody[people.codes[0]] | is_nobody[people.codes[1]]
    found = sorted(nobody.intersection(people.names))
    context.read_as["ignored_ids"] = found
    undo = " If these are people, set `ignore` to none." if stated is None else ""
    dropped = counted(int(rows.sum()), "row was", "rows were")
    context.warn(f"{dropped} dropped for the placeholder {examples(found)}.{undo}")
    return rows


def natural_order(name: str) -> tuple[int, int, str]:
    return (0, len(name), name) if name.isdecimal() else (1, 0, name)


def loosely(name: str) -> str:
    """The same for IDs that differ only in case or leading zeros."""
    return name.lstrip("0") if name.isdecimal() else name.casefold().rstrip(".")
