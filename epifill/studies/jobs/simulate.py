"""An epidemic on the record as it is."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal, cast

from pydantic import BaseModel, Field

from epifill.base.arrays import Tree
from epifill.base.errors import InputError, counted
from epifill.base.spec import DatasetId
from epifill.contacts.dataset import Dataset
from epifill.contacts.knowledge import people_with_holes
from epifill.contacts.static import Network
from epifill.epidemics.calendar_warnings import static_warnings
from epifill.epidemics.checks import check
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.spec import Epidemic
from epifill.studies.base_specs import EXAMPLE_EPIDEMIC, EpidemicJob
from epifill.studies.planning.in_process import run_here, verb
from epifill.studies.planning.series import Collected, Series
from epifill.studies.planning.series_study import SeriesStudy
from epifill.studies.planning.study import Finished
from epifill.studies.results import EpidemicResult
from epifill.studies.tables import LabelledOutcome
from epifill.studies.thresholds import thresholds_of
from epifill.studies.uncertainty.what_ifs import BetweenDays, DaySweep
from epifill.surrogates.survey.methods import Survey, Weigher


class SimulateSpec(EpidemicJob):
    """Run an epidemic on the observed people, correcting nothing."""

    kind: Literal["simulate"]
    weights_from: DatasetId | None = Field(None, description="For a survey: whose contact times.")
    example: ClassVar[dict[str, Any]] = {"epidemic": EXAMPLE_EPIDEMIC | {"details": ["curve"]}}


class SimulatePoint(BaseModel):
    """The outcome at one setting of a sweep."""

    parameters: dict[str, float] = Field(description="The values of this setting.")
    outcome: AnyOutcome = Field(description="Among the observed.")
    between_days: BetweenDays | None = Field(default=None, description="On a calendar.")


class SimulateResult(EpidemicResult):
    """What `simulate` gives."""

    kind: Literal["simulate"] = "simulate"
    points: list[SimulatePoint] = Field(description="One for each setting of the sweep.")

    def outcomes(self) -> Iterator[LabelledOutcome]:
        return (LabelledOutcome(point.parameters, point.outcome) for point in self.points)


@verb
def simulate(
    data: Dataset,
    *,
    epidemic: Epidemic | Mapping[str, Any],
    runs: int | None = None,
    seed: int | None = None,
    weights_from: Dataset | None = None,
) -> SimulateResult:
    """Run an epidemic on the observed people, correcting nothing.

    If people or contacts are missing, the risk comes out wrong; `estimate` corrects for that.

    Args:
        data: The contacts, from `read`.
        epidemic: An `Epidemic`, or a dict of its fields.
        runs: Epidemics at each setting. By default 10,000, or 200 for SIS.
        seed: The same seed gives the same numbers, here and on a server. Drawn if absent.
        weights_from: For a survey, a sensor dataset to draw contact times from.

    Example:
        >>> epidemic = epifill.Epidemic(beta=np.logspace(-4, -3, 3), infectious_period="3d")
        >>> result = epifill.simulate(epifill.synthetic_school(), epidemic=epidemic, runs=200)
        >>> [point.outcome.runs for point in result.points]
        [200, 200, 200]
    """
    fields = {"epidemic": epidemic, "runs": runs, "seed": seed, "weights_from": weights_from}
    return cast(SimulateResult, run_here(Simulation, data, kind="simulate", **fields).result)


class Simulation(SeriesStudy[SimulateSpec]):
    spec_type = SimulateSpec

    @cached_property
    def record(self) -> Dataset:
        weigher = self._weigher()
        return weigher.observed(self.seed.generator()) if weigher else self.data

    def check(self) -> None:
        check(self.points, self.record)

    def series(self) -> Iterator[Series]:
        points, runs = self.points, self.spec.runs
        if weigher := self._weigher():
            yield Series.drawn("observed", self.data, points, runs, weigher.observed, self.seed)
        else:
            yield Series.on("observed", self.data, points, runs)
            yield from DaySweep("days", points).series(
                self.data, runs, 1, lambda _: (self.data, {})
            )

    def _weigher(self) -> Weigher | None:
        source = self.spec.weights_from
        if source is None and self.data.duration is not None:
            return None
        if not isinstance(self.data, Network):
            raise InputError("`weights_from` is for surveys, and this dataset is temporal.")
        return Weigher(Survey(weights_from=source), self.data, self.aids)

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        collected, epidemic = Collected(outputs), self.spec.epidemic
        days = DaySweep("days", self.points)
        points = [
            SimulatePoint(
                parameters=point.parameters,
                outcome=outcome_of(collected.tallies["observed", k], epidemic, self.data.roster),
                between_days=days.result(collected, k),
            )
            for k, point in enumerate(self.points)
        ]
        outcomes = [("outcome", point.parameters, point.outcome) for point in points]
        thresholds, warnings = thresholds_of(outcomes)
        warnings += static_warnings(self.data, self.points)
        if weigher := self._weigher():
            warnings += weigher.warnings
        if missing := len(self.data.roster.missing):
            # With an r0, beta rises to make up for them.
            effect = "is understated" if epidemic.r0 is None else "may be too high or too low"
            warnings.append(
                f"{missing} unobserved people were left out, so the risk {effect}; "
                'a job of kind "estimate" corrects for them.'
            )
        if off := people_with_holes(self.data):
            warnings.append(
                f"The outages of {counted(off, 'person', 'people')} were left empty, as time "
                'without contact; a job of kind "estimate" fills them.'
            )
        if self.data.side is not None:
            warnings.append(
                'Only the links that the backbone kept were used; a job of kind "estimate" '
                "rebuilds the rest from its side information."
            )
        result = SimulateResult(
            points=points,
            thresholds=thresholds,
            warnings=self.with_common_warnings(warnings, outcomes),
            setting=self.setting(),
            provenance=self.provenance(),
        )
        return Finished(result)
