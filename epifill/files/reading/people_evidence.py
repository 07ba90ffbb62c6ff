"""What the columns of a people file hold, and how they bear on the contacts."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from epifill.base.errors import quoted
from epifill.files.reading.cells import NUMBER
from epifill.files.reading.ids import loosely, tidied
from epifill.files.reading.names import roles_by_name
from epifill.files.reading.people_words import (
    GROUPING,
    NO,
    PERSONAL,
    SEX,
    SEXES,
    STATUS,
    YES,
    folded,
)
from epifill.files.reading.rows_by_role import Sample

_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Met:
    """The people in the contacts, and the pairs in some of the rows."""

    ids: set[str]
    pairs: list[tuple[str, str]]


class PeopleColumns:
    """The sampled columns of a people file."""

    def __init__(self, sample: Sample, met: Met) -> None:
        self.cells = [tidied(cells) for cells in sample.columns]
        self.header = sample.header or ("",) * len(self.cells)
        self.has_header = bool(sample.header)
        self.named = roles_by_name(sample.header)
        self.met, self.met_loosely = met, set(map(loosely, met.ids))
        self._ids: list[str] = []
        self.has_met: list[bool] = []

    def take_ids_from(self, k: int) -> None:
        self._ids = [loosely(cell) for cell in self.cells[k]]
        self.has_met = [person in self.met_loosely for person in self._ids]

    @cached_property
    def shared(self) -> list[int]:
        """How many people from the contacts each column names."""
        return [len(self.met_loosely & set(map(loosely, set(cells)))) for cells in self.cells]

    def name(self, k: int) -> str:
        return quoted(self.header[k]) if self.header[k] else str(k + 1)

    def handle(self, k: int) -> str:
        """What `people_columns` calls the column."""
        is_plain = re.fullmatch(r"[^\W\d][\w ]{0,40}", self.header[k])
        return self.header[k] if is_plain and self.header.count(self.header[k]) == 1 else str(k + 1)

    def says(self, k: int, words: re.Pattern[str]) -> bool:
        return bool(words.search(folded(self.header[k])))

    def is_sex(self, k: int) -> bool:
        sizes = Counter(folded(cell) for cell in self.cells[k] if cell)
        known = [size for value, size in sizes.items() if value in SEXES]
        by_value = len(known) > 1 and len(sizes) <= 5 and sum(known) >= 0.8 * sizes.total()
        return self.says(k, SEX) or (by_value and not self.says(k, GROUPING))

    def is_numbers(self, k: int) -> bool:
        filled = [cell for cell in self.cells[k] if cell]
        return sum(bool(NUMBER.fullmatch(cell)) for cell in filled) >= _NEARLY_ALL * len(filled)

    def of_met(self, k: int) -> list[str]:
        return [cell for cell, has in zip(self.cells[k], self.has_met, strict=True) if has]

    def usual_answer(self, k: int) -> bool | None:
        """What a column of yes and no says of nearly all who have contacts."""
        answers = [folded(cell) for cell in self.of_met(k)]
        for usual, words in ((True, YES), (False, NO)):
            if answers and sum(a in words for a in answers) >= _NEARLY_ALL * len(answers):
                return usual
        return None

    def possible_answer(self, k: int) -> str | None:
        """The role "observed" or "unobserved", if the column could have it and it would matter."""
        if self.says(k, PERSONAL) or self.is_sex(k):
            return None
        rest = {folded(c) for c, has in zip(self.cells[k], self.has_met, strict=True) if not has}
        usual, of_met = self.usual_answer(k), set(map(folded, self.of_met(k)))
        if usual is None:
            is_group = k in self.named.get("group", []) or self.says(k, GROUPING)
            is_split = len(of_met) == 1 and of_met < rest and len(rest) <= 3
            return "observed" if is_split and (not is_group or self.says(k, STATUS)) else None
        alike, unlike = (YES, NO) if usual else (NO, YES)
        is_telling = not unlike.isdisjoint(rest) or (usual and "1" not in rest)
        if is_telling and not alike.isdisjoint(rest):
            return "observed" if usual else "unobserved"
        return None

    def is_unlikely(self, k: int) -> bool:
        """Sex, age and the like, a column with one value, and one with hardly two alike."""
        values = set(self.of_met(k) or self.cells[k])
        rows = len(self.cells[k])
        is_scattered = len(set(self.cells[k])) > max(rows / 2, 5)
        is_sparse = self.cells[k].count("") > rows / 2
        if k in self.named.get("group", []):
            return len(values) < 2
        is_personal = self.is_sex(k) or self.says(k, PERSONAL)
        return is_personal or len(values) < 2 or is_scattered or is_sparse

    def modularity(self, k: int) -> float:
        """The share of contacts within the column's groups, less the share expected by chance."""
        label = dict(zip(self._ids, self.cells[k], strict=True))
        ends = [(label.get(loosely(i)), label.get(loosely(j))) for i, j in self.met.pairs]
        ends = [pair for pair in ends if None not in pair]
        sizes = Counter(end for pair in ends for end in pair)
        by_chance = sum((size / sizes.total()) ** 2 for size in sizes.values())
        return sum(one == other for one, other in ends) / max(len(ends), 1) - by_chance

    def splits_alike(self, one: int, other: int) -> bool:
        first, second = self.cells[one], self.cells[other]
        return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))
