"""How numbers vary over the repeats of an experiment."""

from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np
from pydantic import BaseModel, Field

from epifill.epidemics.tally import Tally

_BINS = 20
_QUANTILES = {"low": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "high": 0.95}


class Spread(BaseModel):
    """The median over the repeats, the quartiles, and the range that holds 90% of them."""

    median: float
    low: float = Field(description="The 5% quantile.")
    high: float = Field(description="The 95% quantile.")
    # A result stored by 0.1.0 lacks these.
    q1: float | None = Field(default=None, description="The lower quartile.")
    q3: float | None = Field(default=None, description="The upper quartile.")
    mean: float | None = Field(default=None, description="Each repeat counts once.")

    @classmethod
    def of(cls, values: Sequence[float]) -> Self:
        found = np.quantile(values, list(_QUANTILES.values())).tolist()
        return cls(**dict(zip(_QUANTILES, found, strict=True)), mean=float(np.mean(values)))

    def cells(self, name: str) -> dict[str, float | None]:
        return {f"{name}_q1": self.q1, f"{name}_q2": self.median, f"{name}_q3": self.q3}


class SizeQuartiles(BaseModel):
    """Each repeat's histogram of sizes (for SIS, of prevalence), summed up bin by bin."""

    edges: list[float] = Field(description="Shares of the people. The last bin includes 1.")
    q1: list[float] = Field(description="Lower quartile of the share of runs in each bin.")
    median: list[float] = Field(description="These need not add up to 1.")
    q3: list[float] = Field(description="The upper quartile.")

    @classmethod
    def of(cls, repeats: Iterable[Tally]) -> Self:
        shares = []
        for repeat in repeats:
            _, reached, runs = repeat.columns("sizes")
            bins = np.minimum(reached * _BINS // repeat.people, _BINS - 1)
            shares.append(np.bincount(bins, runs, _BINS) / runs.sum())
        q1, median, q3 = np.quantile(shares, [0.25, 0.5, 0.75], axis=0).tolist()
        return cls(edges=[k / _BINS for k in range(_BINS + 1)], q1=q1, median=median, q3=q3)
