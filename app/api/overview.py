"""What lets a person check a reading by eye: the files' own cells, the days and the silences."""

from typing import Self

from pydantic import BaseModel, Field

from epifill.base.units import DAY
from epifill.contacts.dataset import Dataset
from epifill.contacts.likely_outages import LikelyOutage, likely_outages
from epifill.contacts.statistics import Activity, activity_over_time
from epifill.contacts.temporal import Contacts
from epifill.epidemics.calendar import Weekday
from epifill.epidemics.schedule import Schedule, can_have_days
from epifill.files.reading.rows_by_role import Sample

_ROWS, _CHARACTERS = 4, 60


class Cells(BaseModel):
    """The top of a file as it is written. `header` is empty if it has none."""

    header: list[str]
    columns: list[list[str]]

    @classmethod
    def of(cls, sample: Sample) -> Self:
        return cls(
            header=[name[:_CHARACTERS] for name in sample.header],
            columns=[[cell[:_CHARACTERS] for cell in one[:_ROWS]] for one in sample.columns],
        )


class RecordedDay(BaseModel):
    start: float = Field(description="At the quietest time of day, on the clock of `activity`.")
    used: bool = Field(description="Whether the calendar `auto` uses it.")


class Overview(BaseModel):
    unobserved: dict[str, int] = Field(description="Listed with no record, in each group.")
    activity: Activity | None = None
    days: list[RecordedDay] = Field(default=[], description="Empty if it can have no calendar.")
    open: list[Weekday] = Field(default=[], description="On the calendar `auto`.")
    likely_outages: list[LikelyOutage] = []

    @classmethod
    def of(cls, data: Dataset) -> Self:
        roster = data.roster
        sizes = zip(roster.group_names, roster.group_sizes(roster.missing).tolist(), strict=True)
        found = cls(unobserved=dict(sizes) if roster.has_groups else {})
        if not isinstance(data, Contacts):
            return found
        found.activity, found.likely_outages = activity_over_time(data), likely_outages(data)
        if can_have_days(data):
            schedule = Schedule.of("auto", data)
            recorded, used = schedule.recorded, set(schedule.days.tolist())
            starts = recorded.start + recorded.cut + recorded.numbers * DAY
            found.days = [RecordedDay(start=at, used=k in used) for k, at in enumerate(starts)]
            found.open = list(schedule.open)
        return found
