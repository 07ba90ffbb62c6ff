"""The few numbers that describe a dataset."""

from typing import Literal

from pydantic import BaseModel, Field

from epifill.contacts.dataset import Dataset
from epifill.contacts.temporal import Contacts
from epifill.files import backbone_file


class BackboneSummary(BaseModel):
    filter: str
    side_information: list[str]
    original_contacts: int
    file_bytes: int = Field(description="With all of that side information.")
    original_bytes: int = Field(description="The whole record in the same encoding.")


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
    people_with_outages: int
    places: int = Field(description="In the locations file.")
    backbone: BackboneSummary | None


def summary_of(data: Dataset) -> Summary:
    clock = data.clock if isinstance(data, Contacts) else None
    roster = data.roster
    outages, locations = (
        (data.outages, data.locations) if isinstance(data, Contacts) else (None, None)
    )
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
        people_with_outages=len(outages.people) if outages and not outages.filled else 0,
        places=len(locations.places) if locations else 0,
        backbone=_backbone_summary(data),
    )


def _backbone_summary(data: Dataset) -> BackboneSummary | None:
    if data.side is None:
        return None
    return BackboneSummary(
        filter=data.side.filter,
        side_information=list(backbone_file.parts_of(data)),
        original_contacts=sum(data.side.contacts),
        file_bytes=len(backbone_file.written(data)),
        original_bytes=data.side.original_bytes,
    )
