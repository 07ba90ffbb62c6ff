"""An epidemic on the record as it is."""

from collections.abc import Iterator, Sequence

from epifill.base.arrays import Tree
from epifill.base.errors import InputError
from epifill.contacts.static import Network
from epifill.epidemics.outcome import outcome_of
from epifill.epidemics.simulator import check
from epifill.studies.planning.series import Collected, Series, SeriesStudy
from epifill.studies.planning.study import Finished
from epifill.studies.results import SimulatePoint, SimulateResult
from epifill.studies.specs import SimulateSpec
from epifill.studies.static_warnings import rhythm_warnings
from epifill.studies.thresholds import thresholds_of
from epifill.surrogates.survey.methods import Survey, Weigher


class Simulation(SeriesStudy[SimulateSpec]):
    def check(self) -> None:
        check(self.spec.epidemic, self.data)

    def series(self) -> Iterator[Series]:
        points, runs = self.spec.epidemic.points(), self.spec.runs
        if weigher := self._weigher():
            yield Series.drawn("observed", self.data, points, runs, weigher.observed, self.seed)
        else:
            yield Series.on("observed", self.data, points, runs)

    def _weigher(self) -> Weigher | None:
        source = self.spec.weights_from
        if source is None and self.data.duration is not None:
            return None
        if not isinstance(self.data, Network):
            raise InputError("`weights_from` is for surveys, and this dataset is temporal.")
        return Weigher(Survey(weights_from=source), self.data, self.aids)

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
        warnings += rhythm_warnings(self.data, epidemic.points())
        if weigher := self._weigher():
            warnings += weigher.warnings
        if missing := len(self.data.roster.missing):
            warnings.append(
                f"{missing} unobserved people were left out, so the risk is understated; "
                'a job of kind "estimate" corrects for them.'
            )
        result = SimulateResult(
            points=points, thresholds=thresholds, warnings=warnings, provenance=self.provenance()
        )
        return Finished(result)
