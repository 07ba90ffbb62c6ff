"""The summary of many runs."""

import math

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Floats, Ints
from epifill.base.stopping import poll
from epifill.contacts.roster import Roster
from epifill.epidemics.breakdown import Curve, breakdown_of
from epifill.epidemics.endemic import Endemic, endemic_of
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally


class Outcome(BaseModel):
    """Many runs of an outbreak, summed up. Sizes are shares of `people`, first cases included."""

    people: int = Field(description="How many took part.")
    runs: int = Field(description="How many epidemics were simulated.")
    size_counts: list[int] = Field(description="Entry k: the runs that reached k people.")
    mean_size: float = Field(description="Mean share of the people who were infected.")
    median_size: float | None = Field(default=None, description="The median of that share.")
    p_large: float = Field(description="Share of runs above `large_threshold`.")
    mean_large_size: float | None = Field(description="Null when no run was large.")
    r0: float = Field(description="Mean number whom the first case reached before anyone else.")
    beta: float | None = Field(default=None, description="As used; a mean, if it was fitted anew.")
    basic_r0: float | None = Field(
        default=None, description="Infected by one case spreading alone."
    )
    standard_errors: dict[str, float | None] = Field(description="Monte Carlo error of each mean.")
    curve: Curve | None = Field(default=None, description="Cases over time, in all runs.")
    large_curve: Curve | None = Field(default=None, description="The same in the large outbreaks.")
    attack_rates: dict[str, float] | None = Field(default=None, description="By group.")
    infection_chances: dict[str, float] | None = Field(default=None, description="By person.")


AnyOutcome = Outcome | Endemic


def outcome_of(tally: Tally, epidemic: Epidemic, roster: Roster | None = None) -> AnyOutcome:
    """The details that the epidemic asks for are included if there is a roster to name them."""
    poll()
    if epidemic.model == "sis":
        return endemic_of(tally)
    batch, reached, runs = tally.columns("sizes")
    size = reached / tally.people
    large = size > epidemic.large_threshold
    parents, offspring, families = tally.columns("offspring")
    means = {
        "mean_size": mean_and_error(batch, size, runs),
        "p_large": mean_and_error(batch, large * 1.0, runs),
        "mean_large_size": mean_and_error(batch[large], size[large], runs[large]),
        "r0": mean_and_error(parents, offspring / epidemic.cases_at_start, families),
    }
    return Outcome.model_validate(
        {
            "people": tally.people,
            "runs": runs.sum(),
            "median_size": _median(tally.size_counts) / tally.people,
            "beta": tally.noted("beta"),
            "basic_r0": tally.noted("basic_r0"),
            "size_counts": tally.size_counts.tolist(),
            "standard_errors": {name: error for name, (_, error) in means.items()},
        }
        | {name: mean for name, (mean, _) in means.items()}
        | ({} if roster is None else breakdown_of(tally, epidemic, roster))
    )


def _median(counts: Ints) -> float:
    so_far = counts.cumsum()
    middles = np.searchsorted(so_far, [(so_far[-1] + 1) // 2, so_far[-1] // 2 + 1])
    return float(middles.mean())


def mean_and_error(
    batch: Ints, values: Floats | Ints, runs: Floats
) -> tuple[float | None, float | None]:
    """Runs on one surrogate are alike, so the error is at least what the batches' spread shows."""
    total = int(runs.sum())
    if total == 0:
        return None, None
    mean = math.fsum(values * runs) / total
    if total == 1:
        return mean, None
    variance = math.fsum((values - mean) ** 2 * runs) / (total * (total - 1))
    batches = len(np.unique(batch))
    if batches > 1:
        deviations = np.bincount(batch, (values - mean) * runs)
        variance = max(variance, math.fsum(deviations**2) * batches / (batches - 1) / total**2)
    return mean, math.sqrt(variance)
