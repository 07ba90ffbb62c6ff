"""The optional parts of an outcome, read from a tally."""

import math
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Floats
from epifill.contacts.roster import Roster
from epifill.epidemics.kernels.details import CURVE_POINTS, CURVES, level_grid
from epifill.epidemics.spec import Epidemic
from epifill.epidemics.tally import Tally

_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


class Bands(BaseModel):
    """Shares of the people at each time, over the runs of a curve."""

    mean: list[float]
    q05: list[float]
    q25: list[float]
    median: list[float]
    q75: list[float]
    q95: list[float]


class Curve(BaseModel):
    seconds: list[float] = Field(description="Since the first case was infected.")
    infectious: Bands
    cumulative: Bands = Field(description="Infected so far.")


def breakdown_of(tally: Tally, epidemic: Epidemic, roster: Roster) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    if not epidemic.details:
        return parts
    hits, chances = (tally.pooled(name, len(roster)) for name in ("hits", "chances"))
    if "people" in epidemic.details:
        taking_part = np.flatnonzero(chances)
        parts["infection_chances"] = {roster.ids[p]: hits[p] / chances[p] for p in taking_part}
    if "groups" in epidemic.details:
        by_group = (np.bincount(roster.group, sums * (chances > 0)) for sums in (hits, chances))
        rates = zip(roster.group_names, *by_group, strict=False)
        parts["attack_rates"] = {name: hit / chance for name, hit, chance in rates if chance}
    if "curve" in epidemic.details:
        parts |= _curves(tally)
    return parts


def _curves(tally: Tally) -> dict[str, Curve | None]:
    shape = 2, len(CURVES), CURVE_POINTS, level_grid(tally.people)[1]
    totals = tally.pooled("totals", math.prod(shape[:3])).reshape(shape[:3])
    counts = tally.pooled("levels", math.prod(shape)).reshape(shape)
    return {
        "curve": _curve(tally, totals.sum(axis=0), counts.sum(axis=0)),
        "large_curve": _curve(tally, totals[1], counts[1]) if counts[1].any() else None,
    }


def _curve(tally: Tally, totals: Floats, counts: Floats) -> Curve:
    runs, width = counts[0, 0].sum(), level_grid(tally.people)[0]
    means = totals / runs / tally.people
    bands = {}
    for name, mean, below in zip(CURVES, means, counts.cumsum(axis=2), strict=True):
        quantiles = {
            label: np.minimum((below < share * runs).sum(axis=1) * width / tally.people, 1).tolist()
            for label, share in _QUANTILES.items()
        }
        bands[name] = Bands(mean=mean.tolist(), **quantiles)
    spacing = float(f"{tally.pooled('spacing', 1)[0] / tally.size_counts.sum():.12g}")
    return Curve(seconds=(np.arange(CURVE_POINTS) * spacing).tolist(), **bands)
