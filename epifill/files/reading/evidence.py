"""Telling columns apart by their values, for files whose header does not."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np

from epifill.base.arrays import Floats
from epifill.files.reading.cells import MOMENT, NUMBER, WHOLE

UNIX_ERA = 6e8  # 1989 in Unix seconds: larger numbers are taken for dates


class Column:
    """A sample of one column. A few bad cells do not change what it is taken for."""

    def __init__(self, cells: tuple[str, ...]) -> None:
        self.cells = [cell.removesuffix(".0").removesuffix(",0") for cell in cells]
        self.distinct = set(self.cells) - {""}

    @cached_property
    def is_moments(self) -> bool:
        return self._mostly(MOMENT.fullmatch)

    @cached_property
    def is_numbers(self) -> bool:
        return self._mostly(NUMBER.fullmatch)

    @property
    def is_quantities(self) -> bool:
        return self.is_moments or self.is_numbers

    @cached_property
    def values(self) -> Floats:
        """Roughly, and only for comparing: a date counts by its place among the dates."""
        if self.is_moments:
            return np.unique(self.cells, return_inverse=True)[1] * 1.0
        known = {cell: _number(cell) for cell in self.distinct}
        values = np.array([known.get(cell, math.nan) for cell in self.cells])
        usable = np.abs(values) < 1e19
        return np.where(usable, values, np.median(values[usable]) if usable.any() else 0)

    @cached_property
    def is_sorted(self) -> bool:
        return self.is_quantities and bool(
            np.mean(np.diff(self.values, prepend=-np.inf) < 0) < 0.01
        )

    @property
    def is_index(self) -> bool:
        """Row numbers: they count up by one, apart from the gaps of a filter or of the sample."""
        if not self.is_numbers or len(self.distinct) < len(self.cells) * 0.9 or len(self.cells) < 2:
            return False
        return self.values[0] in (0, 1) and bool(np.mean(np.diff(self.values) == 1) > 0.9)

    @cached_property
    def timeliness(self) -> float:
        """How far the values alone look like times rather than IDs, from 0 to 1."""
        if self.is_moments:
            return 1.0
        if not self.is_numbers:
            return 0.0
        if sum(not WHOLE.fullmatch(cell) for cell in self.distinct) > len(self.distinct) / 3:
            return 0.6
        gaps = np.diff(np.unique(self.values))
        usual = np.median(gaps) if len(gaps) else 0
        step = next(
            (s for s in (60, 20, 15, 10, 5) if usual >= s and np.mean(gaps % s == 0) > 0.7), 0
        )
        return 0.3 * bool(step) + 0.3 * bool(np.median(self.values) > UNIX_ERA)

    def _mostly(self, matches: Callable[[str], object]) -> bool:
        good = {cell for cell in self.distinct if matches(cell)}
        filled = sum(map(bool, self.cells))
        return bool(good) and sum(cell in good for cell in self.cells) >= 0.5 * filled


def likeness_to_people(one: Column, other: Column) -> float:
    """High if two columns name the same people, who are seldom in contact with themselves."""
    if not one.distinct or not other.distinct:
        return -2.0
    overlap = len(one.distinct & other.distinct) / len(one.distinct | other.distinct)
    same = sum(a == b for a, b in zip(one.cells, other.cells, strict=True))
    share = same / len(one.cells)
    chance = overlap / len(one.distinct | other.distinct)
    selfish = 1.0 if share > 0.4 else 0.25 * (same >= 3 and share > chance / 3)
    texts = (not one.is_quantities) + (not other.is_quantities)
    kinds = (0.0, -1.0 + overlap, 0.3)[texts]
    return overlap - selfish + kinds - one.timeliness - other.timeliness


def is_function_of(label: Column, person: Column) -> bool:
    """Whether each person keeps one label, as with a group."""
    seen = set(zip(person.cells, label.cells, strict=True))
    return len(seen) <= 1.02 * len(person.distinct)


def is_interval(start: Column, end: Column) -> bool:
    if start.is_moments and end.is_moments:
        return True
    if start.is_moments or end.is_moments:
        return False
    lengths = end.values - start.values
    return bool((lengths >= 0).mean() > 0.95 and np.median(lengths) < np.ptp(start.values) / 4)


def repeated_share(one: Column, other: Column) -> float:
    pairs = sorted(zip(one.cells, other.cells, strict=True))
    return sum(a == b for a, b in pairwise(pairs)) / max(len(pairs), 1)


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        digits = "".join(filter(str.isdecimal, cell))[:18]
        return float(digits) if NUMBER.fullmatch(cell) else math.nan
