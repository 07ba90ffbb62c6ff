"""The main job: the risk in the whole population, from the part that was observed."""

from collections.abc import Iterator, Sequence

from epifill.base.arrays import Tree
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.simulator import check
from epifill.studies.correction import Correction
from epifill.studies.reconstruct import rehearse
from epifill.studies.results import EstimatePoint, EstimateResult
from epifill.studies.series import Collected, Series, SeriesStudy
from epifill.studies.specs import EstimateSpec
from epifill.studies.study import Finished
from epifill.studies.thresholds import Found, thresholds_of


class Estimation(SeriesStudy[EstimateSpec]):
    def plan(self) -> list[list[Tree]]:
        check(self.spec.epidemic, self.data)
        for correction in self._corrections():
            rehearse(correction.builder, correction.whole, self.seed.at("surrogate", 0))
        return super().plan()

    def series(self) -> Iterator[Series]:
        yield Series.on("observed", self.data, self.spec.epidemic.points(), self.spec.runs)
        for correction in self._corrections():
            yield from correction.series()

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        collected, epidemic = Collected(outputs), self.spec.epidemic
        sweep = range(len(epidemic.points()))
        observed = [
            outcome_of(collected.tallies["observed", k], epidemic, self.data.roster) for k in sweep
        ]
        corrections = list(self._corrections())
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
            points=points,
            thresholds=thresholds,
            assumptions=largest.assumptions(),
            warnings=list(dict.fromkeys(warnings + noted)),
            provenance=self.provenance(),
        )
        return Finished(result)

    def _corrections(self) -> Iterator[Correction]:
        populations = self.spec.population.each() if self.spec.population else [None]
        for number, population in enumerate(populations):
            yield Correction(f"corrected/{number}", self.spec, self.data, population)
