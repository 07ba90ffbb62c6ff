"""Hide some of the observed, reconstruct them, and compare with the answer that is known."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from pydantic import BaseModel, Field

from epifill.base.seeds import Seed
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import observed_part
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.spec import Point, changed
from epifill.loss.people import RemovePeople
from epifill.studies.planning.series import Collected, Series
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


class Backtesting:
    def __init__(
        self, name: str, whole: Dataset, method: Method, points: Sequence[Point], seed: Seed
    ) -> None:
        self._name, self._whole, self._method, self._seed = name, whole, method, seed.at(name)
        everyone, observed = len(whole.roster), len(whole.roster.present)
        hidden = min(max(1 - observed / everyone, 1 / observed), _MOST_HIDDEN)
        self._loss = RemovePeople(fraction=hidden)
        # Among the observed alone the epidemic may fizzle out, which any method would recover.
        factor = (everyone - 1) / max(observed - 1, 1)
        self._points = changed([p.scaled(factor) for p in points], details=[], first_case=None)

    @cached_property
    def _known(self) -> Dataset:
        return observed_part(self._whole)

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
            hidden_fraction=self._loss.fraction,
            repeats=REPEATS,
            parameters=point.parameters,
            truth=outcome_of(truth, point.epidemic),
            observed=observed,
            method=method,
            passed=passed,
        )
