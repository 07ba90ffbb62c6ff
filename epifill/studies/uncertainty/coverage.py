"""How often the intervals of an experiment's repeats contain the truth."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np

from epifill.base.arrays import Tree
from epifill.base.seeds import Seed
from epifill.contacts.dataset import Dataset
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import WITH_INTERVALS, Intervals
from epifill.epidemics.spec import Point, changed
from epifill.epidemics.tally import Tally
from epifill.loss.base import Loss
from epifill.studies.planning.series import Collected, Series
from epifill.studies.uncertainty import intervals, sampling
from epifill.studies.uncertainty.scores import Score, sample_of
from epifill.surrogates.transplant.method import Transplant

# Every repeat pays for these, so they are fewer than in an estimate.
_RESAMPLES, _SURROGATES = 24, 12
_RUNS, _SIS_RUNS = 200, 2


class Coverage:
    def __init__(
        self, name: str, truth: Dataset, loss: Loss, points: Sequence[Point], seed: Seed
    ) -> None:
        self._name, self._truth, self._seed = name, truth, seed
        self._points = changed(points, details=[])
        self._sample = lru_cache(1)(lambda repeat: sample_of(truth, loss, seed, repeat))
        self._sampling = cache(lambda repeat: sampling.Sampling.of(self._sample(repeat)))

    @property
    def possible(self) -> bool:
        return sampling.can_resample(self._sample(0))

    def series(self, repeats: int) -> Iterator[Series]:
        fitted = lru_cache(1)(lambda repeat: Transplant().fit(self._sample(repeat)))

        def surrogate(k: int) -> tuple[Dataset, Tree]:
            return fitted(k // _SURROGATES).build(self._seed.at("centre", k).generator()), {}

        def resample(k: int) -> tuple[Dataset, Tree]:
            sample = self._sample(k // _RESAMPLES)
            rng = self._seed.at("resample", k).generator()
            return sampling.resample(sample, self._points[0].epidemic, rng), {}

        each = _SIS_RUNS if self._points[0].epidemic.model == "sis" else _RUNS
        for name, draw, count in (
            ("centres", surrogate, _SURROGATES),
            ("resamples", resample, _RESAMPLES),
        ):
            networks = repeats * count
            yield Series(
                f"{self._name}/{name}", self._truth, self._points, networks * each, networks, draw
            )

    def of_each_repeat(
        self, collected: Collected, k: int, level: float
    ) -> list[tuple[AnyOutcome, Intervals]]:
        """The transplant estimate and its intervals."""
        epidemic = self._points[k].epidemic
        centres, resamples = (
            list(collected.tallies[f"{self._name}/{name}", k].batches().values())
            for name in ("centres", "resamples")
        )
        found = []
        for repeat in range(len(centres) // _SURROGATES):
            centre = outcome_of(
                Tally.total(centres[repeat * _SURROGATES :][:_SURROGATES]), epidemic
            )
            own = resamples[repeat * _RESAMPLES :][:_RESAMPLES]
            design = self._sampling(repeat)
            found.append((centre, intervals.intervals_of(centre, own, design, epidemic, level)))
        return found


def add_coverage(
    score: Score, estimates: Sequence[tuple[AnyOutcome, Intervals]], truth: AnyOutcome
) -> None:
    score.coverage, score.interval_width, score.absolute_error = {}, {}, {}
    for measure in WITH_INTERVALS:
        true = measure.of(truth)
        rows = [
            (value, *ends)
            for outcome, found in estimates
            if (ends := found.of(measure)) and (value := measure.of(outcome)) is not None
        ]
        if rows and true is not None:
            value, low, high = np.array(rows).T
            score.coverage[measure.name] = float(np.mean((low <= true) & (true <= high)))
            score.interval_width[measure.name] = float(np.mean(high - low))
            score.absolute_error[measure.name] = float(np.mean(np.abs(value - true)))
