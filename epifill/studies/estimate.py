"""The main job: the risk in the whole population, from the part that was observed."""

from collections.abc import Sequence

import numpy as np

from epifill.base.arrays import Tree
from epifill.contacts.population import with_population
from epifill.contacts.temporal import Contacts
from epifill.epidemics.outcome import outcome_of
from epifill.studies.blocks import add_up, opens_its_networks, plan_blocks, run_block
from epifill.studies.reconstruct import draw_surrogate, implied_missing_seconds
from epifill.studies.results import EstimatePoint, EstimateResult, Reconstruction
from epifill.studies.specs import EstimateSpec
from epifill.studies.study import Finished, Study
from epifill.studies.thresholds import Found, thresholds_of


class Estimation(Study[EstimateSpec]):
    def __init__(self, spec: EstimateSpec, data: Contacts) -> None:
        super().__init__(spec, data)
        self.points = spec.epidemic.points()
        self.populations = spec.population.each() if spec.population else [None]

    def plan(self) -> list[list[Tree]]:
        runs = self.spec.runs
        blocks = plan_blocks("observed", self.data, 1, self.points, runs)
        for number, population in enumerate(self.populations):
            whole, _ = with_population(self.data, population)
            self.spec.method.fit(whole)
            surrogates = min(self.spec.surrogates, runs)
            blocks += plan_blocks(f"corrected/{number}", whole, surrogates, self.points, runs)
        return [blocks]

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        series, _, number = work["series"].partition("/")
        if series == "observed":
            return run_block(work, self.points, self.seed.at(series), lambda _: self.data)
        builder = self.spec.method.fit(with_population(self.data, self.populations[int(number)])[0])
        added = []

        def surrogate(index: int) -> Contacts:
            drawn = draw_surrogate(builder, self.seed.at("surrogate", index))
            added.append([len(drawn.links) - len(self.data.links), len(drawn) - len(self.data)])
            return drawn

        output = run_block(work, self.points, self.seed.at(series), surrogate)
        return output | {"added": added if opens_its_networks(work) else []}

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        tallies, epidemic = add_up(outputs), self.spec.epidemic
        points, warnings = [], []
        for number, population in enumerate(self.populations):
            series = f"corrected/{number}"
            whole, assumed = with_population(self.data, population)
            builder = self.spec.method.fit(whole)
            warnings += assumed + builder.warnings
            added = [row for out in outputs if out["series"] == series for row in out["added"]]
            links, contacts = np.mean(added, axis=0)
            reconstruction = Reconstruction(
                added_people=len(whole.roster.missing),
                added_links=links,
                added_contact_seconds=contacts * self.data.clock.resolution,
                implied_contact_seconds=implied_missing_seconds(whole),
            )
            if not reconstruction.added_people:
                warnings.append(
                    "Nobody is missing, so nothing was corrected. Give `population`, "
                    "or upload a people file that lists everyone."
                )
            swept = {"population": len(whole.roster)} if len(self.populations) > 1 else {}
            points += [
                EstimatePoint(
                    parameters=point.parameters | swept,
                    observed=outcome_of(tallies["observed", k], epidemic),
                    corrected=outcome_of(tallies[series, k], epidemic),
                    reconstruction=reconstruction,
                )
                for k, point in enumerate(self.points)
            ]
        outcomes: list[Found] = [("observed", p.parameters, p.observed) for p in points]
        outcomes += [("corrected", p.parameters, p.corrected) for p in points]
        thresholds, noted = thresholds_of(outcomes)
        result = EstimateResult(
            method=builder.method.name,
            method_options=builder.method.model_dump(mode="json", exclude={"name"}),
            method_reason=builder.reason,
            points=points,
            thresholds=thresholds,
            warnings=list(dict.fromkeys(warnings + noted)),
            provenance=self.provenance(),
        )
        return Finished(result)
