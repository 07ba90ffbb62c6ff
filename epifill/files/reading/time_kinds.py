"""Whether a column's cells are times of some kind, judged by their values alone."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

import polars as pl

from epifill.files.reading.cells import NUMBER
from epifill.files.reading.numbers import NO_TIME
from epifill.files.reading.time_text import is_moment, parts_of_moments, spelt_lengths
from epifill.files.reading.time_words import folded, weekday_of

Kind = Literal["date", "datetime", "clock", "weekday", "duration"]

_MOST_CELLS = 200
_BEGINS = (
    "up on start started begin open opened connect connected enter entered in found join add "
    "created + 1 true debut ein an beginn anfang inicio inizio"
)
_ENDS = (
    "down off end ended stop stopped close closed disconnect disconnected exit exited out lost "
    "leave left remove removed deleted - 0 -1 false fin aus ende fine fim"
)
_STATES = dict.fromkeys(_BEGINS.split(), True) | dict.fromkeys(_ENDS.split(), False)


def kind_of_time(cells: Iterable[str]) -> Kind | None:
    """What most of the filled cells are, or None for plain numbers and other text.

    A "clock" is a time of day, or a length written like one (01:40). A "duration" names its
    units (1m 40s). A weekday with a time of day is a "datetime".
    """
    filled = [cell for cell in dict.fromkeys(cells) if cell.strip().lower() not in NO_TIME]
    some = [cell[:100] for cell in filled[:: len(filled) // _MOST_CELLS + 1]]
    worded = [cell for cell in some if cell.count(".") == 2 or not NUMBER.fullmatch(cell)]
    if not worded or len(worded) < len(some) / 2:
        return None
    if all(weekday_of(cell) is not None for cell in some):
        return "weekday"
    text = pl.Series([cell for cell in worded if any(map(str.isdigit, cell))], dtype=pl.String)
    if len(text) < len(some) / 2:
        return None
    parts = parts_of_moments(text)
    has_day = parts["a"].is_not_null() | parts["weekday"].is_not_null()
    kinds = Counter[Kind]()
    for moment, day, hour in zip(is_moment(parts), has_day, parts["hour"], strict=True):
        if moment:
            kinds["clock" if not day else "datetime" if hour else "date"] += 1
    if kinds.total() >= len(some) / 2:
        return "datetime" if kinds["datetime"] and kinds["date"] else kinds.most_common(1)[0][0]
    is_length = spelt_lengths(text).is_not_null()
    # 1d and 2h alone are as likely to be the names of classes.
    is_plain = text.str.contains(r"(?i)^\d\d?[dhj]$").all()
    return "duration" if is_length.sum() > 0.9 * len(some) and not is_plain else None


def state_of(cell: str) -> bool | None:
    """Whether a word in a log of events begins a contact (up) or ends one (down)."""
    word = folded(cell[:50]).removesuffix(".0")
    if word in _STATES:
        return _STATES[word]
    found = {_STATES.get(part) for part in word.replace("-", " ").replace("_", " ").split()}
    found.discard(None)
    return found.pop() if len(found) == 1 else None
