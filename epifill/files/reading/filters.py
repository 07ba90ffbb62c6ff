"""The option `keep`: conditions that a row must meet, such as `rssi>=-80, distance<2`."""

import operator
import re
from typing import NamedTuple

import numpy as np

from epifill.base.errors import InputError, quoted
from epifill.files.reading.bad_rows import list_rows
from epifill.files.reading.context import Context
from epifill.files.reading.numbers import numbers_in
from epifill.files.reading.rows_by_role import Table

_TESTS = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION = re.compile(rf"([^<>=!]+)({'|'.join(_TESTS)})([^<>=!]+)")


class Condition(NamedTuple):
    column: str
    test: str
    value: str


def conditions_of(keep: str | None) -> list[Condition]:
    conditions = []
    for text in filter(str.strip, re.split(r",| and ", keep or "")):
        if not (match := _CONDITION.fullmatch(text.strip())):
            raise InputError(f"`keep` takes conditions such as rssi>=-80, not {quoted(text)}.")
        conditions.append(Condition(match[1].strip().lower(), match[2], match[3].strip()))
    return conditions


def kept(table: Table, context: Context) -> Table:
    """A row whose tested cell is empty is dropped too."""
    conditions = conditions_of(context.options.keep)
    if not conditions:
        return table
    keep = np.ones(len(table), bool)
    for column, test, value in conditions:
        role = f"keep {column}"
        if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", value):
            numbers = numbers_in(table, role, context, blanks=True)
            keep &= _TESTS[test](numbers, float(value)) & ~np.isnan(numbers)
        elif test in ("=", "==", "!="):
            keep &= _TESTS[test](table[role].str.strip_chars(), value).to_numpy()
        else:
            raise InputError(f"`keep` can only compare numbers with {test}, not {quoted(value)}.")
    if not keep.any():
        raise InputError(f"No row meets `keep`: {quoted(context.options.keep)}.")
    context.read_as["rows_not_kept"] = int((~keep).sum())
    were = "was" if (~keep).sum() == 1 else "were"
    context.warn(f"{(~keep).sum():,} of {len(keep):,} rows did not meet `keep` and {were} dropped.")
    list_rows(table, ~keep, "did not meet `keep`", context)
    return table.where(keep)
