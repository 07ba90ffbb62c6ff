"""What all stages of reading share: the options, the limits, and notes on what was decided."""

from collections.abc import Set
from dataclasses import dataclass, field, replace
from typing import IO, Any, NamedTuple

from epifill.files.limits import Limits
from epifill.files.reading.options import ReadOptions

TOO_MANY_BYTES = "The files unpack to too many bytes"
_MOST_NOTES = 100


class File(NamedTuple):
    name: str
    content: IO[bytes]


@dataclass
class Context:
    options: ReadOptions
    limits: Limits
    warnings: list[str] = field(default_factory=list)
    read_as: dict[str, Any] = field(default_factory=dict)
    spent: dict[str, int] = field(default_factory=dict)
    applied: set[str] = field(default_factory=set)  # options that found something to act on
    known_ids: Set[str] = frozenset()  # of the contacts, while the people file is read
    samples: dict[str, Any] = field(default_factory=dict)  # the first `Sample` of each part

    def warn(self, warning: str) -> None:
        if warning not in self.warnings and len(self.warnings) < _MOST_NOTES:
            self.warnings.append(warning)

    def leave_unused(self, what: str, why: str) -> None:
        """List a column, sheet, archive member or row that plays no part in the dataset."""
        unused, entry = self.read_as.setdefault("unused", []), {"what": what, "why": why}
        if entry not in unused and len(unused) < _MOST_NOTES:
            unused.append(entry)

    def spend(self, limit: str, amount: int, what: str) -> None:
        """Count toward a limit that holds for all the files together."""
        self.spent[limit] = self.spent.get(limit, 0) + amount
        self.limits.enforce(limit, self.spent[limit], what)

    def for_part(self, part: str) -> "Context":
        """For a further file, whose notes go under its own name. Options on layout do not apply."""
        options = self.options.model_copy(
            update={"columns": None, "delimiter": None, "sheet": None}
        )
        notes = self.read_as.setdefault(part, {})
        return replace(self, options=options, read_as=notes, known_ids=frozenset())
