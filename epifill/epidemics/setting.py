"""The record, the calendar and the disease as a job understood them."""

from collections.abc import Iterator, Sequence
from typing import Literal

from pydantic import BaseModel, Field

from epifill.base.errors import counted, listed
from epifill.base.spec import as_list
from epifill.base.units import spoken
from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.epidemics.by_group import in_words
from epifill.epidemics.calendar import Weekday, open_in_words
from epifill.epidemics.kernels.people import has_symptoms
from epifill.epidemics.period import as_period
from epifill.epidemics.presets import DEFAULT_AGE, PRESETS
from epifill.epidemics.schedule import days_in_words
from epifill.epidemics.spec import STAGES, Epidemic, Point


class CalendarUsed(BaseModel):
    name: Literal["record", "weekdays", "daily", "open", "none"] = Field(
        description="`none` for static data."
    )
    description: str
    reason: str
    open: list[Weekday] = []
    days: list[int] = Field(default=[], description="The recorded days used, counted from 1.")
    recorded_days: int | None = None


class Setting(BaseModel):
    """The record, the calendar and the disease as they were understood."""

    record_seconds: float | None = Field(description="Null for a list with no times.")
    calendar: CalendarUsed = Field(description="How the recorded days recur, and why.")
    disease: str = Field(description="In words; `provenance.spec` has every value.")
    source: str | None = Field(description="Of the preset's values.")


def setting_of(data: Dataset, points: Sequence[Point]) -> Setting:
    epidemic = points[0].epidemic
    return Setting(
        record_seconds=data.duration,
        calendar=_calendar_used(data, points[0]),
        disease=" ".join(_disease_in_words(points)),
        source=PRESETS[epidemic.disease].source if epidemic.disease else None,
    )


def preset_warnings(epidemic: Epidemic) -> Iterator[str]:
    if epidemic.disease and (stale := _from_another_preset(epidemic)):
        yield (
            f"{listed(f'`{name}`' for name in stale)} overrode the preset {epidemic.disease} with "
            "what another disease or age has. If this spec was copied from a result and then "
            "edited, leave those fields out."
        )
    if epidemic.disease and (age := epidemic.age):
        ages = set(age.values()) if isinstance(age, dict) else {age}
        if unknown := sorted(ages - {DEFAULT_AGE, *PRESETS[epidemic.disease].by_age}):
            yield (
                f"The preset {epidemic.disease} has no values of its own for the `age` "
                f"{listed(unknown)}, so those for adults were used."
            )


def _from_another_preset(epidemic: Epidemic) -> list[str]:
    """A result's spec has its preset's values written out, which then count as the user's own."""
    own = Epidemic(disease=epidemic.disease, age=epidemic.age, r0=1)
    others = [
        Epidemic.model_validate({"disease": name, "age": age, "r0": 1})
        for name, preset in PRESETS.items()
        for age in (DEFAULT_AGE, *preset.by_age)
    ]
    return [
        name
        for name in (
            "latent_period",
            "infectious_period",
            *STAGES,
            "susceptibility",
            "infectiousness",
        )
        if (value := getattr(epidemic, name)) != getattr(own, name)
        and value is not None
        and any(value == getattr(other, name) for other in others)
    ]


def _calendar_used(data: Dataset, point: Point) -> CalendarUsed:
    if isinstance(data, Network):
        text = "The contact of each pair is spread evenly over time, with no nights or weekends."
        return CalendarUsed(name="none", description=text, reason="The data have no times.")
    record = f"The record lasts {spoken(data.duration)}"
    if (schedule := point.schedule) is None:
        end = "repeats end to end" if point.epidemic.loop else "the epidemic stops at its end"
        reason = "It was asked for." if point.epidemic.calendar else "That is the papers' way."
        return CalendarUsed(name="record", description=f"{record}, and {end}.", reason=reason)
    recorded, used = len(schedule.recorded), len(schedule.days)
    days = f"{days_in_words(schedule.days)} of its {recorded}"
    days = f"its {counted(used, 'day')}" if used == recorded else days
    return CalendarUsed(
        name=schedule.name,
        description=f"{record}; {days} recur{'s' * (used == 1)} in a week that is open "
        f"{open_in_words(schedule.open)}.",
        reason=schedule.reason,
        open=list(schedule.open),
        days=(schedule.days + 1).tolist(),
        recorded_days=recorded,
    )


def _disease_in_words(points: Sequence[Point]) -> Iterator[str]:
    epidemic = points[0].epidemic
    model = f"{epidemic.model.upper()} with {epidemic.timing.replace('_', '-')} timing"
    spread = (
        f"R0 {_range(epidemic.r0)}" if epidemic.r0 is not None else f"beta {_range(epidemic.beta)}"
    )
    if epidemic.r0 is None:
        spread += " per second of contact" if epidemic.timing == "continuous" else " per contact"
    name = (
        f"{epidemic.disease.capitalize()} (age: {in_words(epidemic.age, DEFAULT_AGE)}), "
        if epidemic.disease
        else ""
    )
    yield f"{name}{model}, {spread}."
    earlier = {"latent": epidemic.latent_period, "presymptomatic": epidemic.presymptomatic_period}
    stages = [f"{stage} for {as_period(one).in_words()}" for stage, one in earlier.items() if one]
    yield f"A case is {listed([*stages, f'infectious for {_infectious_for(points)}'])}."
    if has_symptoms(epidemic):
        yield f"Share with symptoms: {in_words(epidemic.symptomatic_share, 1)}."
        yield f"Infectiousness without symptoms: {in_words(epidemic.silent_infectiousness, 1)}."
    for label, given, default in (
        ("Susceptibility", epidemic.susceptibility, 1),
        ("Infectiousness", epidemic.infectiousness, 1),
        ("Share immune", epidemic.immune, 0),
    ):
        if given is not None:
            yield f"{label}: {in_words(given, default)}."
    if epidemic.introductions_every:
        yield f"Another case comes from outside every {spoken(epidemic.introductions_every)}."
    if epidemic.horizon:
        yield f"Cases are counted for {spoken(epidemic.horizon)}."


def _range(values: float | list[float] | None) -> str:
    given = as_list(values or 0.0)
    return " to ".join(dict.fromkeys(f"{value:.4g}" for value in (min(given), max(given))))


def _infectious_for(points: Sequence[Point]) -> str:
    def one(point: Point) -> str:
        if point.period is not None:
            return point.period.in_words()
        if point.mu == 0:
            return "ever"
        is_in_steps = point.epidemic.timing == "discrete"
        return f"{f'{1 / point.mu:.3g} steps' if is_in_steps else spoken(1 / point.mu)} on average"

    ends = (end(points, key=lambda point: -point.mu) for end in (min, max))
    return " to ".join(dict.fromkeys(map(one, ends)))
