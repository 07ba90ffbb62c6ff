"""What one policy of a comparison averts and costs."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

from pydantic import BaseModel, Field

from epifill.base.arrays import Floats
from epifill.epidemics.outcome import Outcome
from epifill.epidemics.outcome_measures import AVERTED, COSTS, REDUCTION, PolicyIntervals
from epifill.studies.estimate_point import EstimatePoint
from epifill.studies.tables import LabelledOutcome, Row, interval_cells
from epifill.studies.uncertainty import paired
from epifill.studies.uncertainty.intervals import noise_intervals

BASELINE = "baseline"


class PolicyOutcome(BaseModel):
    """One policy of a comparison. Its costs are for each person, on the corrected data."""

    corrected: Outcome = Field(description="With the gaps filled in.")
    observed: Outcome = Field(description="On the data as they are.")
    reduction: float = Field(description="1 less the mean size over the baseline's.")
    observed_reduction: float = Field(description="The same on the data as they are.")
    averted: float = Field(description="The baseline's mean size less this one's.")
    days_at_home: float = Field(description="Calendar days of isolation, quarantine or closure.")
    tests: float = Field(description="Tests taken.")
    remote_days: float = Field(description="Open days away as planned.")
    intervals: PolicyIntervals | None = Field(description="For the corrected values.")
    tied_with: list[str] = Field(
        description="Policies, or `baseline`, whose mean size cannot be told from this one's."
    )

    def labelled(self, labels: Row) -> Iterator[LabelledOutcome]:
        raw = {"median_size": self.observed.median_size, "reduction": self.observed_reduction}
        yield LabelledOutcome(labels | {"series": "observed"}, self.observed, raw)
        cells = {"median_size": self.corrected.median_size}
        cells |= {measure.name: measure.of(self) for measure in (REDUCTION, AVERTED, *COSTS)}
        cells |= interval_cells(self.intervals)
        yield LabelledOutcome(labels | {"series": "corrected"}, self.corrected, cells)


def policy_outcomes(
    estimates: Mapping[str, EstimatePoint],
    sums: Floats,
    evidence: paired.Evidence,
    from_noise: bool,
) -> dict[str, PolicyOutcome]:
    """The baseline comes first. `from_noise` gives intervals although there are no resamples."""
    found, names = {}, list(estimates)
    raw_sizes = [cast(Outcome, one.observed).mean_size for one in estimates.values()]
    for k, (name, estimate) in enumerate(estimates.items()):
        statistics = {REDUCTION: paired.reduction(k, 0), AVERTED: paired.averted(k)} | {
            one: paired.cost(k, one) for one in COSTS
        }
        values = {one.name: paired.value_of(of, sums) for one, of in statistics.items()}
        own = (
            noise_intervals(estimate.corrected, evidence.level)
            if from_noise
            else estimate.intervals
        )
        ends: dict[str, Any] = dict(own or {})
        for measure, statistic in statistics.items():
            if own and (pair := evidence.interval(statistic, measure)):
                # Centred on transplant, so another method's value may lie outside.
                value = values[measure.name]
                ends[measure.name] = min(pair[0], value), max(pair[1], value)
        found[name] = PolicyOutcome.model_validate(
            values
            | {
                "corrected": estimate.corrected,
                "observed": estimate.observed,
                "observed_reduction": 1 - raw_sizes[k] / raw_sizes[0],
                "intervals": ends or None,
                "tied_with": [],
            }
        )
        for earlier in range(k):
            pair = evidence.interval(paired.reduction(k, earlier), REDUCTION)
            value = paired.value_of(paired.reduction(k, earlier), sums)
            if pair is None or min(pair[0], value) <= 0 <= max(pair[1], value):
                found[name].tied_with.append(names[earlier])
                found[names[earlier]].tied_with.append(name)
    return found
