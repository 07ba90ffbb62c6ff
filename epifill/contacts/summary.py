"""The few numbers that describe a dataset."""

from typing import Literal

from pydantic import BaseModel, Field

from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts


class Summary(BaseModel):
    type: Literal["temporal", "static"]
    people: int = Field(description="The observed.")
    unobserved: int = Field(description="Listed, but with no record.")
    links: int
    contacts: int | None = Field(description="Records of a pair in a time step.")
    resolution_seconds: float | None
    duration_seconds: float | None
    activity: list[tuple[float, float]] = Field(description="First and last time of each period.")
    groups: dict[str, int] = Field(description="The observed in each group.")


def summary_of(data: Dataset) -> Summary:
    clock = data.clock if isinstance(data, Contacts) else None
    roster = data.roster
    sizes = zip(roster.group_names, roster.group_sizes(roster.present).tolist(), strict=True)
    return Summary(
        type="temporal" if clock else "static",
        people=len(roster.present),
        unobserved=len(roster.missing),
        links=len(data.links),
        contacts=len(data) if clock else None,
        resolution_seconds=clock.resolution if clock else None,
        duration_seconds=data.duration,
        activity=clock.activity() if clock else [],
        groups=dict(sizes) if roster.has_groups else {},
    )
