"""The calendar that a user asks for: on which days of the week the recorded days recur."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from epifill.base.spec import Spec, lowered

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEK: tuple[Weekday, ...] = get_args(Weekday)
WEEKDAYS = WEEK[:5]
_IN_FULL = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAY_NAMES = dict(zip(WEEK, _IN_FULL, strict=True))


def _abbreviated(given: Any) -> Any:
    text = given.strip().lower() if isinstance(given, str) else ""
    return (
        text[:3] if len(text) >= 3 and any(d.lower().startswith(text) for d in _IN_FULL) else given
    )


Weekdays = Annotated[
    list[Annotated[Weekday, BeforeValidator(_abbreviated)]],
    Field(min_length=1, max_length=7),
    AfterValidator(lambda days: [day for day in WEEK if day in days]),
]


class Calendar(Spec):
    """A week onto whose open days the recorded days are dealt in order, again and again."""

    open: Weekdays = Field(description='Such as `["mon", "tue", "thu", "fri"]`.')
    days: list[Annotated[int, Field(ge=1)]] | None = Field(
        None, min_length=1, max_length=100_000, description="Which recorded days, counted from 1."
    )


def _form(given: Any) -> str:
    return "<open days>" if isinstance(given, Mapping | Calendar) else "<name>"


def _tidied(given: Any) -> Any:
    return {"open": given} if isinstance(given, list) else lowered(given)


CalendarName = Literal["record", "weekdays", "daily", "auto"]
AnyCalendar = Annotated[
    Annotated[CalendarName, Tag("<name>")] | Annotated[Calendar, Tag("<open days>")],
    Discriminator(_form),
    BeforeValidator(_tidied),
]


def open_in_words(days: tuple[Weekday, ...] | list[Weekday]) -> str:
    named = {WEEK: "every day", WEEKDAYS: "Monday to Friday"}
    return named.get(tuple(days)) or ", ".join(DAY_NAMES[day] for day in days)
