"""Telling columns apart by their values, for files whose header does not."""

import math
import re
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np

from epifill.base.arrays import Floats
from epifill.base.units import DAY
from epifill.files.reading.cells import MOMENT, NUMBER, WHOLE
from epifill.files.reading.numbers import BLANKS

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
    def has_words(self) -> bool:
        """More of them than a few bad cells would make."""
        if not self.is_numbers:
            return not self.is_moments
        words = {c for c in self.distinct if not NUMBER.fullmatch(c) and c.lower() not in BLANKS}
        return sum(cell in words for cell in self.cells) > len(self.cells) / 10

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
        return self.counts_up and self.values[0] in (0, 1)

    @property
    def counts_up(self) -> bool:
        if not self.is_numbers or len(self.distinct) < len(self.cells) * 0.9 or len(self.cells) < 2:
            return False
        return bool(np.mean(np.diff(self.values) == 1) > 0.9)

    @property
    def is_labels(self) -> bool:
        """Few values, each of which recurs."""
        return 1 < len(self.distinct) <= len(self.cells) / 4

    @cached_property
    def shapes(self) -> set[str]:
        """The values with every number as 0: IDs of one make, such as p7 and p12, have one."""
        return {re.sub(r"\d+", "0", cell) for cell in self.distinct}

    @cached_property
    def timeliness(self) -> float:
        """How far the values alone look like times rather than IDs, from 0 to 1."""
        if self.is_moments:
            return 1.0
        if not self.is_numbers:
            return 0.0
        numbers = list(filter(NUMBER.fullmatch, self.distinct))
        if sum(not WHOLE.fullmatch(cell) for cell in numbers) > len(self.distinct) / 3:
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


def overlap(one: Column, other: Column) -> float:
    """The share of all their values that both columns hold."""
    return len(one.distinct & other.distinct) / max(len(one.distinct | other.distinct), 1)


def are_of_one_make(one: Column, other: Column) -> bool:
    """Whether both hold codes with the same letters around a number, such as p7 and p12."""
    shapes = one.shapes | other.shapes
    return len(shapes) == 1 and "0" in min(shapes) and not one.is_quantities


def differ_in_size(one: Column, other: Column) -> bool:
    """Whether one column's numbers are all far above the other's, as times are above IDs."""
    if not (one.is_numbers and other.is_numbers):
        return False
    low, high = sorted((one.values, other.values), key=np.median)
    return bool(high.min() > 10 * max(low.max(), 1))


def is_sorted_links(one: Column, other: Column, third: Column) -> bool:
    """Whether the rows list each pair once, by its first person and then by its second."""
    if not (one.is_numbers and other.is_numbers) or overlap(one, other) < 0.1 or one.timeliness:
        return False
    first, second = np.diff(one.values), np.diff(other.values)
    in_order = (first > 0) | ((first == 0) & (second > 0))
    if not in_order.all() or np.mean(first == 0) < 0.3 or (one.values == other.values).any():
        return False
    return bool((one.values < other.values).all()) or any(map(str.__eq__, other.cells, third.cells))


def likeness_to_people(one: Column, other: Column) -> float:
    """High if two columns name the same people, who are seldom in contact with themselves."""
    if not one.distinct or not other.distinct:
        return -2.0
    shared = overlap(one, other)
    same = sum(a == b for a, b in zip(one.cells, other.cells, strict=True))
    share = same / len(one.cells)
    chance = shared / len(one.distinct | other.distinct)
    selfish = 1.0 if share > 0.4 else 0.25 * (same >= 3 and share > chance / 3)
    texts = (not one.is_quantities) + (not other.is_quantities)
    if one.has_words and other.has_words:  # IDs may mix words and numbers
        texts = 2
    elif not shared and (one.has_words or other.has_words):
        texts = 1
    kinds = (0.0, -1.0 + shared, 0.3)[texts]
    return shared - selfish + kinds - one.timeliness - other.timeliness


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
    if np.median(start.values) > UNIX_ERA and abs(np.median(lengths)) < 30 * DAY:
        return bool((lengths >= 0).mean() > 0.65)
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
