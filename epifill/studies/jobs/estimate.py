"""The main job: the risk in the whole population, from the part that was observed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from epifill.base.arrays import Tree
from epifill.contacts.population import Population
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.simulator import check
from epifill.studies.correction import Correction
from epifill.studies.planning.series import Collected, Series, SeriesStudy
from epifill.studies.planning.study import Finished
from epifill.studies.planning.surrogate_draws import rehearse
from epifill.studies.results import EstimatePoint, EstimateResult
from epifill.studies.specs import EstimateSpec
from epifill.studies.thresholds import Found, thresholds_of


class Estimation(SeriesStudy[EstimateSpec]):
    _learned: Mapping[int, Tree] = MappingProxyType({})

    def populations(self) -> list[Population]:
        return self.spec.population.each() if self.spec.population else []

    def check(self) -> None:
        observed = next(self._corrections()).builder.observed
        check(self.spec.epidemic, observed(self.seed.generator()) if observed else self.data)

    def plan(self) -> list[list[Tree]]:
        fits = []
        for number, correction in enumerate(self._corrections()):
            fits += [{"learn": number}] if correction.builder.learning else []
            rehearse(correction.builder, correction.whole, self.seed.at("surrogate", 0))
        return [fits, *super().plan()]

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        if "learn" not in work:
            self._remember(earlier)
            return super().run_chunk(work, earlier)
        learning = list(self._corrections())[work["learn"]].builder.learning
        assert learning is not None
        return work | {"learned": learning.run(self.seed.at("learn").generator())}

    def _remember(self, outputs: Sequence[Tree]) -> None:
        self._learned = {
            output["learn"]: output["learned"] for output in outputs if "learn" in output
        }

    def series(self) -> Iterator[Series]:
        points, runs = self.spec.epidemic.points(), self.spec.runs
        for number, correction in enumerate(self._corrections()):
            if number == 0 and (draw := correction.builder.observed):
                yield Series.drawn("observed", self.data, points, runs, draw, self.seed)
            elif number == 0:
                yield Series.on("observed", correction.whole, points, runs)
            yield from correction.series()

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        self._remember(outputs)
        collected, epidemic = Collected(outputs[len(self._learned) :]), self.spec.epidemic
        corrections = list(self._corrections())
        roster = corrections[0].whole.roster
        sweep = range(len(epidemic.points()))
        observed = [outcome_of(collected.tallies["observed", k], epidemic, roster) for k in sweep]
        points: list[EstimatePoint] = []
        warnings: list[str] = []
        for correction in corrections:
            found = [correction.point(collected, k, observed[k]) for k in sweep]
            if len(corrections) > 1:
                for point in found:
                    point.parameters["population"] = len(correction.whole.roster)
            points += found
            warnings += correction.warnings(found)
        outcomes: list[Found] = [("observed", p.parameters, p.observed) for p in points]
        outcomes += [("corrected", p.parameters, p.corrected) for p in points]
        thresholds, noted = thresholds_of(outcomes)
        largest = max(corrections, key=lambda correction: len(correction.whole.roster))
        builder = largest.builder
        result = EstimateResult(
            method=builder.method.name,
            method_options=builder.method.model_dump(mode="json", exclude={"name"}),
            method_reason=builder.reason,
            factorisation=builder.learning.describe() if builder.learning else None,
            points=points,
            thresholds=thresholds,
            assumptions=largest.assumptions(),
            warnings=list(dict.fromkeys(warnings + noted)),
            provenance=self.provenance(),
        )
        return Finished(result)

    def _corrections(self) -> Iterator[Correction]:
        for number, population in enumerate(self.populations() or [None]):
            aids = replace(self.aids, learned=self._learned.get(number))
            yield Correction(f"corrected/{number}", self.spec, self.data, population, aids)
