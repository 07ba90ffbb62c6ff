"""What an estimate says of one setting of the epidemic."""

from pydantic import BaseModel, Field

from epifill.epidemics.outcome import AnyOutcome
from epifill.epidemics.outcome_measures import Intervals
from epifill.studies.outage_account import GroupFilling
from epifill.studies.uncertainty.backtest import Backtest
from epifill.studies.uncertainty.what_ifs import AtActivity, BetweenDays


class Reconstruction(BaseModel):
    """How much the surrogates added."""

    added_people: int
    added_links: float = Field(description="Mean over the surrogates.")
    added_contact_seconds: float = Field(description="Mean over the surrogates.")
    implied_contact_seconds: float | None = Field(description="If only people are missing.")
    outages: list[GroupFilling] | None = Field(
        default=None, description="For each group with outages: contacts added and expected."
    )
    observed_links: int | None = Field(default=None, description="What the links were added to.")
    observed_contact_seconds: float | None = Field(
        default=None, description="What the contact time was added to."
    )


class EstimatePoint(BaseModel):
    """The risk at one setting of a sweep."""

    parameters: dict[str, float] = Field(description="The values of this setting.")
    observed: AnyOutcome = Field(description="On the data as they are.")
    corrected: AnyOutcome = Field(description="With the gaps filled in.")
    intervals: Intervals | None = Field(description="For the corrected values.")
    backtest: Backtest | None = Field(description="The method, tried where the answer is known.")
    reconstruction: Reconstruction = Field(description="How much was filled in.")
    sensitivity: list[AtActivity] | None = Field(
        default=None, description="If the missing had 0.7 and 1.4 times the contact time."
    )
    between_days: BetweenDays | None = Field(default=None, description="On a calendar.")
