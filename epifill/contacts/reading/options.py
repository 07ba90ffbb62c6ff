"""What a user can say about how to read their files."""

from typing import Literal

from pydantic import Field

from epifill.base.spec import Spec
from epifill.base.units import Duration
from epifill.contacts.clock import DEFAULT_MIN_BREAK


class ReadOptions(Spec):
    columns: str | None = Field(None, description="Roles in file order, such as `i,j,_,t`.")
    resolution: Duration | None = Field(None, description="Length of a time step.")
    time_unit: Literal["s", "ms", "min", "h", "d"] = "s"
    min_break: Duration = Field(DEFAULT_MIN_BREAK, description="A longer silence is a break.")
