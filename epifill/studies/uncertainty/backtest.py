"""Hide some of the observed, reconstruct them, and compare with the answer that is known."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from pydantic import BaseModel, Field

from epifill.base.arrays import positions_within
from epifill.base.seeds import Seed
from epifill.base.spec import as_list
from epifill.contacts.dataset import Dataset
from epifill.contacts.participation import implied_missing_seconds
from epifill.contacts.population import observed_part
from epifill.contacts.temporal import Contacts
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.spec import Point, changed
from epifill.loss.base import Loss
from epifill.loss.people import hide
from epifill.studies.planning.series import Collected, Series
from epifill.studies.uncertainty.sampling import missing_shares
from epifill.studies.uncertainty.scores import Score, score_of, trial
from epifill.surrogates.base import NO_AIDS, Method

REPEATS = 30
TOLERANCE = 0.05  # the error that passes, as a share of the people
_MOST_FAILURES = 0.5
_MOST_HIDDEN = 0.5


class Backtest(BaseModel):
    """The observed taken as the truth, some of them hidden, and reconstructed."""

    passed: bool = Field(description="Whether the error was within the tolerance.")
    hidden_fraction: float = Field(description="Of the observed.")
    repeats: int = Field(description="How often people were hidden.")
    parameters: dict[str, float] = Field(description="With beta raised to suit the fewer people.")
    truth: AnyOutcome = Field(description="Among all the observed.")
    observed: Score = Field(description="With the hidden left out.")
    method: Score = Field(description="With the hidden reconstructed.")


class _HideAlike(Loss):
    """Hides of each group the share that is missing there; and whole groups, if some are.

    It always hides `count` people, since the repeats' sizes can only be pooled if they agree.
    """

    op: str = "hide_alike"
    shares: dict[str, float]
    count: int
    in_whole_groups: int
    named: list[str]

    def apply(self, data: Dataset, rng: Generator) -> Dataset:
        roster, groups = data.roster, len(data.roster.group_names)
        members, starts = roster.members(rng.permuted(roster.present))
        group, sizes = roster.group[members], np.diff(starts)
        quota = sizes * np.array([self.shares[name] for name in roster.group_names])
        # Those within their group's quota come below 1, and go first.
        place = positions_within(sizes) + rng.random(groups)[group]
        turn = place / np.maximum(quota, 1e-9)[group]
        turn[np.argsort(rng.permutation(groups)[group], kind="stable")[: self.in_whole_groups]] = -1
        turn[np.isin(members, roster.find(self.named))] = np.inf
        return hide(data, members[np.argsort(turn, kind="stable")[: self.count]])


class Backtesting:
    def __init__(
        self, name: str, whole: Dataset, method: Method, points: Sequence[Point], seed: Seed
    ) -> None:
        self._name, self._whole, self._method, self._seed = name, whole, method, seed.at(name)
        roster = whole.roster
        seen, shares = roster.group_sizes(roster.present), missing_shares(roster)
        in_unseen_groups = roster.group_sizes()[seen == 0].sum() / len(roster)
        shares, observed = np.minimum(shares, _MOST_HIDDEN), len(roster.present)
        in_whole_groups = round(min(in_unseen_groups, _MOST_HIDDEN) * observed)
        wanted = in_whole_groups + (observed - in_whole_groups) * np.average(shares, weights=seen)
        named = as_list(points[0].epidemic.first_case or [])
        most = min(int(_MOST_HIDDEN * observed), observed - points[0].epidemic.cases_at_start)
        self._loss = _HideAlike(
            shares=dict(zip(roster.group_names, shares, strict=True)),
            count=min(max(round(wanted), 1), most),
            in_whole_groups=in_whole_groups,
            named=named,
        )
        # Among the observed alone the epidemic may fizzle out, which any method would recover.
        known = max(float(whole.seconds.sum()), 1e-300)
        factor = (1 + implied_missing_seconds(whole) / known) * len(roster.present) / len(roster)
        self._points = changed([point.scaled(max(factor, 1)) for point in points], details=[])

    @cached_property
    def _known(self) -> Dataset:
        """Holes left by outages are part of this truth, so no method may fill them."""
        known = observed_part(self._whole)
        return replace(known, outages=None) if isinstance(known, Contacts) else known

    def series(self, runs_each: int) -> Iterator[Series]:
        runs = REPEATS * runs_each
        yield Series.on(f"{self._name}/truth", self._known, self._points, runs)
        for label, method in (("observed", None), ("method", self._method)):
            draw = trial(self._known, self._loss, method, self._seed, label, NO_AIDS)
            yield Series(f"{self._name}/{label}", self._known, self._points, runs, REPEATS, draw)

    def result(self, collected: Collected, k: int) -> Backtest:
        point, truth = self._points[k], collected.tallies[f"{self._name}/truth", k]
        observed, method = (
            score_of(collected, f"{self._name}/{label}", k, truth, point.epidemic)
            for label in ("observed", "method")
        )
        passed = False
        if method.outcome is not None and method.error_pooled is not None:
            noise = next(iter(method.outcome.standard_errors.values())) or 0
            is_close = method.error_pooled <= TOLERANCE + 2 * noise
            passed = is_close and method.failure_rate <= _MOST_FAILURES
        return Backtest(
            hidden_fraction=self._loss.count / len(self._whole.roster.present),
            repeats=REPEATS,
            parameters=point.parameters,
            truth=outcome_of(truth, point.epidemic),
            observed=observed,
            method=method,
            passed=passed,
        )
