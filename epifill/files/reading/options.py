"""What a user can say about how to read their files. Each is needed only if they are ambiguous."""

import json
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from epifill.base.spec import Spec
from epifill.base.units import Duration
from epifill.contacts.clock import DEFAULT_MIN_BREAK

Text = Annotated[str, Field(max_length=10_000)]
TimeUnit = Literal["s", "ms", "us", "ns", "min", "h", "d", "step", "spreadsheet"]


def _as_json(given: Any) -> Any:
    return given if given is None or isinstance(given, str) else json.dumps(given)


class ReadOptions(Spec):
    type: Literal["temporal", "static"] | None = None
    columns: Text | None = Field(None, description="Roles in file order, such as `i,j,_,t`.")
    people_columns: Text | None = Field(None, description="Such as `id,_,group` or `group=class`.")
    outages_columns: Text | None = Field(None, description="Such as `start,end,id`.")
    locations_columns: Text | None = Field(None, description="Such as `id,place,t`.")
    resolution: Duration | None = Field(None, description="The length of a time step.")
    time_unit: TimeUnit | None = Field(None, description="Of times and weights that are numbers.")
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    delimiter: Literal[",", ";", "|", "tab", "space"] | None = None
    encoding: Text | None = Field(None, description="For files that are not Unicode: `cp1250`.")
    sheet: Text | None = Field(None, description="The sheet of a workbook that has the contacts.")
    keep: Text | None = Field(None, description="Conditions on rows, such as `rssi>=-80`.")
    ignore: Text | None = Field(None, description="Placeholder IDs, such as `-1,empty`; or `none`.")
    min_break: Duration = Field(DEFAULT_MIN_BREAK, description="A longer silence is a break.")
    activity: Annotated[str | None, BeforeValidator(_as_json)] = Field(
        None, max_length=10**6, description="The active periods in seconds: `[[first, last], ...]`."
    )
    duration: Duration | None = Field(None, description="Of the record behind a static list.")
    weight_map: Text | None = Field(None, description="Diary categories: `1=2min,2=10min`.")
