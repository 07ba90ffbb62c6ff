"""The series that an experiment runs, and their scores."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from pydantic_core import to_json

from epifill.base.arrays import Tree
from epifill.base.errors import InputError, ReconstructionError
from epifill.base.stopping import poll
from epifill.contacts.dataset import Dataset, aggregated
from epifill.contacts.outages import Outages
from epifill.contacts.population import observed_part
from epifill.contacts.static import Network
from epifill.contacts.temporal import Contacts
from epifill.epidemics.checks import check, check_sample
from epifill.epidemics.outcome import outcome_of
from epifill.loss.base import Loss
from epifill.loss.egoref import EgoRef
from epifill.loss.people import RemovePeople
from epifill.studies.jobs.experiment.result import ExperimentPoint, ExperimentResult, Scenario
from epifill.studies.jobs.experiment.spec import ExperimentSpec
from epifill.studies.planning.building_time import seconds_to_fill, seconds_to_lose
from epifill.studies.planning.footprint import Content
from epifill.studies.planning.series import Collected, Series
from epifill.studies.planning.series_study import SeriesStudy
from epifill.studies.planning.shape import Shape
from epifill.studies.planning.study import Finished
from epifill.studies.thresholds import Found, thresholds_of
from epifill.studies.uncertainty import structure
from epifill.studies.uncertainty.coverage import Coverage, add_coverage
from epifill.studies.uncertainty.intervals import stretched_to
from epifill.studies.uncertainty.scores import sample_of, score_of, trial
from epifill.studies.uncertainty.structure import MeanMatrices, Structure
from epifill.surrogates.auto import Auto
from epifill.surrogates.base import Aids, Method
from epifill.surrogates.survey.methods import Survey
from epifill.surrogates.transplant.method import Transplant

_LEAST_TRUTH_RUNS = 20_000
# In a long list, methods are tried at submission on one of the losses that differ only in amount.
_LOSSES_ALWAYS_TRIED = 10
_AMOUNTS = {"fraction", "people_fraction", "time_fraction", "egos", "p"}
_VALUES_A_SCORE = 160  # roughly, beside its outcome
_CENTRED = (Auto(), Transplant())
_HOLES_ARE_TRUE = (
    "The data already had outages. The truth keeps those holes, so they count as time without "
    "contact, and no method was told of them. Only the outages that a loss adds were filled."
)
_FIRST_CASES_SPARED = (
    "Whoever the epidemic must start from was never hidden; others were hidden in their place, as "
    "long as there were any."
)


class Experiment(SeriesStudy[ExperimentSpec]):
    spec_type = ExperimentSpec

    def __init__(self, spec: ExperimentSpec, data: Dataset, aids: Aids) -> None:
        super().__init__(spec, data, aids)
        self.methods = labelled(spec.methods)
        self.losses = [loss.sparing(spec.epidemic) for loss in spec.losses]
        self._fit_seconds: dict[tuple[int, str], float] = {}  # known only while planning
        self.with_intervals = [
            label
            for label, method in self.methods.items()
            if spec.intervals or (spec.intervals is None and method in _CENTRED)
        ]

    @cached_property
    def _prepared(self) -> Dataset:
        data = observed_part(self.data)
        for number, step in enumerate(self.spec.prepare):
            poll()
            step.check(data)
            rng = self.seed.at("prepare", number).generator()
            data = observed_part(step.sparing(self.spec.epidemic).apply(data, rng))
        return data

    @cached_property
    def truth(self) -> Dataset:
        """Its own outages are forgotten: a method that filled them would be marked down for it."""
        data, none = replace(self._prepared, side=None), np.zeros(0, np.int64)
        if isinstance(data, Contacts) and _has_holes(data):
            return replace(data, outages=Outages(none, none))
        return data

    @cached_property
    def record(self) -> Dataset:
        return self.truth

    @cached_property
    def _seconds_to_describe(self) -> float:
        return structure.seconds_to_describe(self.truth)

    def check(self) -> None:
        if self.truth.duration is None:
            raise InputError("The truth needs contact times; upload a static list with `duration`.")
        check(self.points, self.truth, self.data.roster)
        tried: dict[str, int] = {}
        for number, loss in enumerate(self.losses):
            loss.check(self.truth)
            sample = sample_of(self.truth, loss, self.seed.at(number), 0)
            check_sample(self.points, sample)
            alike = tried.setdefault(loss.model_dump_json(exclude=_AMOUNTS), number)
            for label, method in self.methods.items():
                if alike < number and number >= _LOSSES_ALWAYS_TRIED:
                    self._fit_seconds[number, label] = self._fit_seconds.get((alike, label), 0.0)
                    continue
                informed, aids = self._informed(method, loss)
                with suppress(ReconstructionError):  # that is scored; any other fault is the spec's
                    if learning := informed.fit(sample, aids).learning:
                        self._fit_seconds[number, label] = learning.seconds

    def series(self) -> Iterator[Series]:
        spec, truth = self.spec, self.truth
        runs = spec.runs * spec.repeats
        truth_runs = runs if spec.epidemic.model == "sis" else max(runs, _LEAST_TRUTH_RUNS)
        describe = partial(structure.describe, duration=truth.duration or 1)
        yield replace(Series.on("truth", truth, self.points, truth_runs), describe=describe)
        for number in range(len(self.losses)):
            yield from self._series_of(number)

    def series_around(self, name: str) -> Iterator[Series]:
        return self.series() if name == "truth" else self._series_of(int(name.split("/")[0]))

    def _series_of(self, number: int) -> Iterator[Series]:
        spec, truth, loss, shape = self.spec, self.truth, self.losses[number], Shape.of(self.truth)
        runs = spec.runs * spec.repeats
        describe = partial(structure.describe, duration=truth.duration or 1)
        for label, method in {"observed": None, **self.methods}.items():
            informed, aids = self._informed(method, loss) if method else (None, self.aids)
            draw = trial(truth, loss, informed, self.seed.at(number), label, aids)
            name = f"{number}/{label}"
            seconds = self._fit_seconds.get((number, label), 0.0) + self._seconds_to_describe
            seconds += seconds_to_lose(shape, loss, truth)
            seconds += seconds_to_fill(shape, method) if method else 0
            yield Series(
                name, truth, self.points, runs, spec.repeats, draw, seconds, describe=describe
            )
        if coverage := self._coverage(number):
            yield from coverage.series(spec.repeats)

    def shapes(self) -> Iterator[Shape]:
        yield Shape.of(self.data)
        shape = Shape.of(self.data).rebuilt_after(self.losses)
        yield from (shape.built_by(one, self.data, self.aids) for one in self.methods.values())

    def content(self) -> Content:
        roster, scores = self.truth.roster, len(self.losses) * (1 + len(self.methods))
        losses = Content.of(0, sum(len(loss.model_dump_json()) for loss in self.spec.losses))
        a_point = Content.of(_VALUES_A_SCORE) * scores + losses
        cells = structure.matrix_values(roster)
        matrices = Content.of(cells, len(to_json(roster.group_names)) if cells else 0)
        return super().content() + a_point * len(self.points) + matrices * (1 + scores)

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        output = super().run_chunk(work, earlier)
        structure.add_up_matrices(output.get("reports", ()))
        return output

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        collected, spec = Collected(outputs), self.spec
        structures = {name: Structure.of(reports) for name, reports in collected.reports.items()}
        points = [
            ExperimentPoint(
                parameters=point.parameters,
                truth=outcome_of(collected.tallies["truth", k], spec.epidemic, self.truth.roster),
                scenarios=[
                    self._scenario(collected, structures, n, k) for n in range(len(spec.losses))
                ],
            )
            for k, point in enumerate(self.points)
        ]
        outcomes = [found for point in points for found in _outcomes(point)]
        thresholds, warnings = thresholds_of(outcomes)
        warnings += self._warnings()
        result = ExperimentResult(
            points=points,
            truth_structure=structures["truth"],
            matrices=list(filter(None, self._matrices(collected))),
            thresholds=thresholds,
            warnings=self.with_common_warnings(warnings, outcomes),
            setting=self.setting(),
            provenance=self.provenance(),
        )
        return Finished(result)

    def _matrices(self, collected: Collected) -> Iterator[MeanMatrices | None]:
        reports, roster = collected.reports, self.truth.roster
        yield structure.mean_matrices(reports["truth"], roster, None, "truth")
        for number in range(len(self.losses)):
            for label in ("observed", *self.methods):
                yield structure.mean_matrices(reports[f"{number}/{label}"], roster, number, label)

    def _informed(self, method: Method, loss: Loss) -> tuple[Method, Aids]:
        """After a survey with drawn weights, a method draws from the true ones, as in the paper.

        Left to itself, it would take the reported links for heavy ones, and add lighter ones.
        """
        is_drawn = isinstance(loss, EgoRef) and loss.weights == "drawn"
        if not (is_drawn and isinstance(method, Survey | Auto)):
            return method, self.aids
        if method.weights_from or (isinstance(method, Survey) and method.timelines):
            return method, self.aids
        aids = replace(self.aids, datasets={**self.aids.datasets, "truth": aggregated(self.truth)})
        return method.model_copy(update={"weights_from": "truth"}), aids

    def _warnings(self) -> Iterator[str]:
        spec = self.spec
        yield from (text for step in spec.prepare for text in step.warnings())
        yield from (text for loss in spec.losses for text in loss.warnings(self.truth))
        if _has_holes(self._prepared):
            yield _HOLES_ARE_TRUE
        hides = any(isinstance(s, RemovePeople | EgoRef) for s in (*spec.prepare, *spec.losses))
        if hides and (spec.epidemic.first_case or spec.epidemic.first_group is not None):
            yield _FIRST_CASES_SPARED

    def _coverage(self, number: int) -> Coverage | None:
        loss = self.losses[number]
        if not (self.with_intervals and isinstance(loss, RemovePeople)):
            return None
        if isinstance(self.truth, Network) and Auto() in self.methods.values():
            return None  # there, auto is a survey method
        coverage = Coverage(str(number), self.truth, loss, self.points, self.seed.at(number))
        return coverage if coverage.possible else None

    def _scenario(
        self, collected: Collected, structures: Mapping[str, Structure | None], number: int, k: int
    ) -> Scenario:
        truth, epidemic = collected.tallies["truth", k], self.spec.epidemic
        scores, roster = {}, self.truth.roster
        for label in ("observed", *self.methods):
            name = f"{number}/{label}"
            scores[label] = score_of(collected, name, k, truth, epidemic, roster, with_spread=True)
            scores[label].structure = structures[name]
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


def _has_holes(data: Dataset) -> bool:
    outages = data.outages if isinstance(data, Contacts) else None
    return outages is not None and not outages.filled and len(outages.people) > 0


def _outcomes(point: ExperimentPoint) -> Iterator[Found]:
    yield "truth", point.parameters, point.truth
    for number, scenario in enumerate(point.scenarios):
        for label, score in scenario.scores().items():
            yield label, point.parameters | {"loss": number}, score.outcome
