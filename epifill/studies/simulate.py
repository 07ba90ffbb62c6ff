"""An epidemic on the record as it is."""

from collections.abc import Sequence

from epifill.base.arrays import Tree
from epifill.epidemics.outcome import outcome_of
from epifill.studies.blocks import add_up, plan_blocks, run_block
from epifill.studies.results import SimulatePoint, SimulateResult
from epifill.studies.specs import SimulateSpec
from epifill.studies.study import Finished, Study
from epifill.studies.thresholds import thresholds_of


class Simulation(Study[SimulateSpec]):
    def plan(self) -> list[list[Tree]]:
        return [plan_blocks("observed", self.data, 1, self.spec.epidemic.points(), self.spec.runs)]

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        points = self.spec.epidemic.points()
        return run_block(work, points, self.seed.at("observed"), lambda _: self.data)

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        tallies, epidemic = add_up(outputs), self.spec.epidemic
        points = [
            SimulatePoint(
                parameters=point.parameters, outcome=outcome_of(tallies["observed", k], epidemic)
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
