"""An epidemic on the record as it is."""

from collections.abc import Iterator, Sequence

from epifill.base.arrays import Tree
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.simulator import check
from epifill.studies.results import SimulatePoint, SimulateResult
from epifill.studies.series import Collected, Series, SeriesStudy
from epifill.studies.specs import SimulateSpec
from epifill.studies.study import Finished
from epifill.studies.thresholds import thresholds_of


class Simulation(SeriesStudy[SimulateSpec]):
    def plan(self) -> list[list[Tree]]:
        check(self.spec.epidemic, self.data)
        return super().plan()

    def series(self) -> Iterator[Series]:
        yield Series.on("observed", self.data, self.spec.epidemic.points(), self.spec.runs)

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        tallies, epidemic = Collected(outputs).tallies, self.spec.epidemic
        points = [
            SimulatePoint(
                parameters=point.parameters,
                outcome=outcome_of(tallies["observed", k], epidemic, self.data.roster),
            )
            for k, point in enumerate(epidemic.points())
        ]
        thresholds, warnings = thresholds_of(("outcome", p.parameters, p.outcome) for p in points)
        if missing := len(self.data.roster.missing):
            warnings.append(
                f"{missing} unobserved people were left out, so the risk is understated; "
                'a job of kind "estimate" corrects for them.'
            )
        result = SimulateResult(
            points=points, thresholds=thresholds, warnings=warnings, provenance=self.provenance()
        )
        return Finished(result)
