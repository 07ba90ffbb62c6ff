"""The report of a simulation."""

from collections.abc import Iterator

from epifill.report.figures.at_risk import measured_in
from epifill.report.figures.sweeps import ShownPoint
from epifill.report.views.epidemic import EpidemicView
from epifill.studies.jobs.simulate import SimulateResult, SimulateSpec


class View(EpidemicView[SimulateResult, SimulateSpec]):
    def shown_points(self) -> list[ShownPoint]:
        return [
            ShownPoint(
                p.parameters,
                {"observed": p.outcome},
                {},
                p.between_days,
                measured=measured_in(p.outcome),
            )
            for p in self.result.points
        ]

    def headline(self) -> str:
        return self.risk("the {}people in the data")

    def lead(self) -> Iterator[str]:
        return self.in_figures()
