"""What a user can say about how to read their files. Each is needed only if they are ambiguous."""

import json
from contextlib import suppress
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from epifill.base.errors import quoted
from epifill.base.spec import Spec
from epifill.base.units import SECONDS_IN, Duration, to_seconds
from epifill.contacts.clock import DEFAULT_MIN_BREAK
from epifill.files.reading.zones import zone_named

Text = Annotated[str, Field(max_length=10_000)]
TimeUnit = Literal["s", "ms", "us", "ns", "min", "h", "d", "step", "spreadsheet"]


def _as_json(given: Any) -> Any:
    return given if given is None or isinstance(given, str) else json.dumps(given)


def _as_unit(given: Any) -> Any:
    """A unit's short name, or the seconds in a length such as "5min"."""
    names = get_args(TimeUnit)
    if given is None or (given := str(given).strip().lower()) in names:
        return given
    if given in SECONDS_IN:
        size = SECONDS_IN[given]
        return next((name for name in names if SECONDS_IN.get(name) == size), size)
    if given == "steps":
        return "step"
    with suppress(ValueError):
        if 1e-6 <= (seconds := to_seconds(given)) <= 1e9:
            return seconds
    raise ValueError(
        f"{quoted(given)} is not a unit; write {', '.join(names)}, or a length such as 5min"
    )


class ReadOptions(Spec):
    type: Literal["temporal", "static"] | None = None
    columns: Text | None = Field(None, description="Roles in file order, such as `i,j,_,t`.")
    people_columns: Text | None = Field(None, description="Such as `id,_,group` or `group=class`.")
    outages_columns: Text | None = Field(None, description="Such as `start,end,id`.")
    locations_columns: Text | None = Field(None, description="Such as `id,place,t`.")
    resolution: Duration | None = Field(None, description="The length of a time step.")
    time_unit: Annotated[TimeUnit | Duration | None, BeforeValidator(_as_unit)] = Field(
        None, description="Of times and weights that are numbers: a unit, or a length like `5min`."
    )
    timezone: Annotated[Text, AfterValidator(zone_named)] | None = Field(
        None, description="Of dates that name none, such as `Europe/Paris`. By default UTC."
    )
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    delimiter: Literal[",", ";", "|", "tab", "space"] | None = None
    encoding: Text | None = Field(None, description="For files that are not Unicode: `cp1250`.")
    sheet: Text | None = Field(None, description="The sheet of a workbook that has the contacts.")
    keep: Text | None = Field(None, description="Conditions on rows, such as `rssi>=-80`.")
    ignore: Text | None = Field(None, description="Placeholder IDs, such as `-1,empty`; or `none`.")
    bad_rows: Literal["refuse", "drop"] | None = Field(
        None, description="What to do with a contact whose time is unreadable, backward or open."
    )
    min_break: Duration = Field(DEFAULT_MIN_BREAK, description="A longer silence is a break.")
    activity: Annotated[str | None, BeforeValidator(_as_json)] = Field(
        None, max_length=10**6, description="The active periods in seconds: `[[first, last], ...]`."
    )
    duration: Duration | None = Field(None, description="Of the record behind a static list.")
    weight_map: Text | None = Field(None, description="Diary categories: `1=2min,2=10min`.")
