"""Take a dataset as the truth, lose part of it, reconstruct it, and score each method."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from epifill.base.arrays import Tree
from epifill.base.errors import InputError, ReconstructionError
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import observed_part
from epifill.contacts.static import Network
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.simulator import check
from epifill.loss.people import RemovePeople
from epifill.studies.planning.series import Collected, Series, SeriesStudy
from epifill.studies.planning.study import Finished
from epifill.studies.results import ExperimentPoint, ExperimentResult, Scenario
from epifill.studies.specs import ExperimentSpec
from epifill.studies.thresholds import Found, thresholds_of
from epifill.studies.uncertainty.coverage import Coverage, add_coverage
from epifill.studies.uncertainty.intervals import stretched_to
from epifill.studies.uncertainty.scores import sample_of, score_of, trial
from epifill.surrogates.auto import Auto
from epifill.surrogates.base import Aids, Method
from epifill.surrogates.transplant.method import Transplant

_LEAST_TRUTH_RUNS = 20_000
_ANYONE = {"first_case": None, "first_group": None}
_CENTRED = (Auto(), Transplant())


class Experiment(SeriesStudy[ExperimentSpec]):
    def __init__(self, spec: ExperimentSpec, data: Dataset, aids: Aids) -> None:
        super().__init__(spec, data, aids)
        self.points = spec.epidemic.points()
        self.methods = labelled(spec.methods)
        self._fit_seconds: dict[tuple[int, str], float] = {}  # known only while planning
        self.with_intervals = [
            label
            for label, method in self.methods.items()
            if spec.intervals or (spec.intervals is None and method in _CENTRED)
        ]

    @cached_property
    def truth(self) -> Dataset:
        data = observed_part(self.data)
        for number, step in enumerate(self.spec.prepare):
            step.check(data)
            data = observed_part(step.apply(data, self.seed.at("prepare", number).generator()))
        return data

    def check(self) -> None:
        if self.truth.duration is None:
            raise InputError("The truth needs contact times; upload a static list with `duration`.")
        check(self.spec.epidemic, self.truth)
        for number, loss in enumerate(self.spec.losses):
            loss.check(self.truth)
            sample = sample_of(self.truth, loss, self.seed.at(number), 0)
            check(self.spec.epidemic.model_copy(update=_ANYONE), sample)
            for label, method in self.methods.items():
                with suppress(ReconstructionError):  # that is scored; any other fault is the spec's
                    if learning := method.fit(sample, self.aids).learning:
                        self._fit_seconds[number, label] = learning.seconds

    def series(self) -> Iterator[Series]:
        spec, truth = self.spec, self.truth
        runs = spec.runs * spec.repeats
        truth_runs = runs if spec.epidemic.model == "sis" else max(runs, _LEAST_TRUTH_RUNS)
        yield Series.on("truth", truth, self.points, truth_runs)
        for number, loss in enumerate(spec.losses):
            for label, method in {"observed": None, **self.methods}.items():
                draw = trial(truth, loss, method, self.seed.at(number), label, self.aids)
                fit = self._fit_seconds.get((number, label), 0.0)
                yield Series(f"{number}/{label}", truth, self.points, runs, spec.repeats, draw, fit)
            if coverage := self._coverage(number):
                yield from coverage.series(spec.repeats)

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        collected, spec = Collected(outputs), self.spec
        points = [
            ExperimentPoint(
                parameters=point.parameters,
                truth=outcome_of(collected.tallies["truth", k], spec.epidemic, self.truth.roster),
                scenarios=[self._scenario(collected, n, k) for n in range(len(spec.losses))],
            )
            for k, point in enumerate(self.points)
        ]
        thresholds, warnings = thresholds_of(found for p in points for found in _outcomes(p))
        warnings += [text for step in (*spec.prepare, *spec.losses) for text in step.warnings()]
        result = ExperimentResult(
            points=points,
            thresholds=thresholds,
            warnings=list(dict.fromkeys(warnings)),
            provenance=self.provenance(),
        )
        return Finished(result)

    def _coverage(self, number: int) -> Coverage | None:
        loss = self.spec.losses[number]
        if not (self.with_intervals and isinstance(loss, RemovePeople)):
            return None
        if isinstance(self.truth, Network) and Auto() in self.methods.values():
            return None  # there, auto is a survey method
        coverage = Coverage(str(number), self.truth, loss, self.points, self.seed.at(number))
        return coverage if coverage.possible else None

    def _scenario(self, collected: Collected, number: int, k: int) -> Scenario:
        truth, epidemic = collected.tallies["truth", k], self.spec.epidemic
        scores = {
            label: score_of(collected, f"{number}/{label}", k, truth, epidemic, self.truth.roster)
            for label in ("observed", *self.methods)
        }
        if coverage := self._coverage(number):
            centred = coverage.of_each_repeat(collected, k, self.spec.level)
            for label in self.with_intervals:
                estimates = centred
                if self.methods[label] not in _CENTRED:
                    tally = collected.tallies.get((f"{number}/{label}", k))
                    repeats = tally.batches().items() if tally else ()
                    own = {repeat: outcome_of(runs, epidemic) for repeat, runs in repeats}
                    estimates = [(o, stretched_to(centred[r][1], o)) for r, o in own.items()]
                add_coverage(scores[label], estimates, outcome_of(truth, epidemic))
        loss = self.spec.losses[number].model_dump(mode="json")
        return Scenario(loss=loss, observed=scores.pop("observed"), methods=scores)


def labelled(methods: Sequence[Method]) -> dict[str, Method]:
    """By name; where one name occurs with different options, those that are not default follow."""
    labels = {}
    for method in methods:
        options = method.model_dump(mode="json", exclude_defaults=True)
        shared = any(other.name == method.name and other != method for other in methods)
        suffix = ",".join(f"{name}={str(value).lower()}" for name, value in options.items())
        labels[f"{method.name}({suffix})" if shared and suffix else method.name] = method
    return labels


def _outcomes(point: ExperimentPoint) -> Iterator[Found]:
    yield "truth", point.parameters, point.truth
    for number, scenario in enumerate(point.scenarios):
        for label, score in {"observed": scenario.observed, **scenario.methods}.items():
            yield label, point.parameters | {"loss": number}, score.outcome
