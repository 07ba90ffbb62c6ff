"""A reading of a contact table while it is worked out: its columns, and the roles given so far."""

from collections.abc import Mapping
from functools import cached_property

from epifill.base.errors import quoted
from epifill.files.reading.column_kinds import Kind, kind_of_column
from epifill.files.reading.context import Context
from epifill.files.reading.evidence import Column, is_function_of
from epifill.files.reading.hints import hints_of
from epifill.files.reading.names import roles_by_name, stem_and_unit
from epifill.files.reading.rows_by_role import Roles, Sample

SAY_WHICH = "Give `columns`, their roles in order, such as t,i,j or i,j,t or i,j,w."
ENOUGH_ROWS = 8  # fewer show no pattern
MANY_ROWS = 30  # enough for the lack of a pattern to mean something


class Draft:
    """`idle` has the reason for each column that is known to add nothing."""

    def __init__(self, sample: Sample, context: Context) -> None:
        self.sample, self.context = sample, context
        self.header = sample.header or ("",) * len(sample.columns)
        self.columns = [Column(cells) for cells in sample.columns]
        self.kinds = [kind_of_column(column) for column in self.columns]
        self.named = roles_by_name(sample.header)
        self.rows = len(sample.columns[0])
        self.roles: Roles = {}
        self.idle: dict[int, str] = {}

    def __getitem__(self, role: str) -> Column:
        return self.columns[self.roles[role]]

    @property
    def time(self) -> int | None:
        return self.roles.get("start", self.roles.get("t"))

    @property
    def has_length(self) -> bool:
        return not self.roles.keys().isdisjoint({"end", "duration", "state"})

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """Who met in each row, once the people are known."""
        both = zip(self["i"].cells, self["j"].cells, strict=True)
        return [(one, other) if one < other else (other, one) for one, other in both]

    def free(self, *kinds: Kind) -> list[int]:
        """The columns that are not yet accounted for; of these kinds, if any are given."""
        taken = {*self.roles.values(), *self.idle}
        return [
            k
            for k, kind in enumerate(self.kinds)
            if k not in taken and kind is not Kind.EMPTY and (not kinds or kind in kinds)
        ]

    def describes_a_person(self, k: int) -> bool:
        """Whether a column keeps one value for each person of either side, as an age does."""
        return any(
            len(self[role].distinct) < self.rows / 2 and is_function_of(self.columns[k], self[role])
            for role in "ij"
        )

    def hints(self, k: int) -> tuple[str, ...]:
        return hints_of(self.header[k])

    def hint(self, k: int) -> str:
        return next(iter(self.hints(k)), "")

    def unit(self, k: int) -> str | None:
        return "s" if k in self.sample.in_seconds else stem_and_unit(self.header[k])[1]

    def name(self, k: int) -> str:
        return quoted(self.header[k]) if self.header[k] else str(k + 1)

    def option(self, changes: Mapping[int, str] | None = None) -> str:
        """The value of `columns` for this reading, or for it with some columns in other roles."""
        changes = changes or {}
        roles = {
            k: role.split()[0]
            for role, k in reversed(self.roles.items())
            if not role.startswith("keep ") and role.split()[0] not in changes.values()
        }
        roles |= changes
        return "`columns=" + ",".join(roles.get(k, "_") for k in range(len(self.kinds))) + "`"
