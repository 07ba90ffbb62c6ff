"""One file of an archive, or one sheet of a workbook."""

import re
from dataclasses import dataclass

from epifill.base.errors import quoted
from epifill.files import backbone_file
from epifill.files.reading.foreign_formats import Foreign, foreign_file

PARQUET = b"PAR1\x15"

_NAMES = {
    "contacts": "contact|edge|tij",
    "people": "people|person|node|meta|roster|particip",
    "outages": "outage",
    "locations": "location",
    "notes": r"^(read.?me|(notes?|info)(\.txt)?$|about|legend|licen[cs]e|code.?book)|dictionary",
    "a day": r"\d|day|^(mon|tue|wed|thu|fri|sat|sun|tag|jour|d[ií]a)",
}


@dataclass(frozen=True, eq=False)
class Member:
    """`sheet` is its name in a workbook. `foreign` is set if its wrapping showed what it is."""

    name: str
    content: bytes
    sheet: str | None = None
    foreign: Foreign | None = None

    @property
    def label(self) -> str:
        """What its owner calls it."""
        return self.sheet or self.name.rpartition("/")[2]

    def is_named(self, kind: str) -> bool:
        """Whether its name suggests that part of an upload, "notes" or "a day"."""
        return bool(re.search(_NAMES[kind], self.label, re.IGNORECASE))

    def __str__(self) -> str:
        return f"the sheet {quoted(self.sheet)}" if self.sheet else f"the file {quoted(self.name)}"

    def foreign_format(self) -> Foreign | None:
        if self.sheet or backbone_file.is_backbone(self.content):
            return None
        return self.foreign or foreign_file(self.content)
