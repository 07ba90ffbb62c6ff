"""The main job: the risk in the whole population, from the part that was observed."""

from collections.abc import Sequence
from functools import cached_property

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
from epifill.surrogates.base import Builder


class Estimation(Study[EstimateSpec]):
    def __init__(self, spec: EstimateSpec, data: Contacts) -> None:
        super().__init__(spec, data)
        self.points = spec.epidemic.points()
        self.whole, self.warnings = with_population(data, spec.population)

    @cached_property
    def builder(self) -> Builder:
        return self.spec.method.fit(self.whole)

    def plan(self) -> list[list[Tree]]:
        self.builder  # noqa: B018 - fitting raises what can be known to fail
        runs = self.spec.runs
        surrogates = min(self.spec.surrogates, runs)
        observed = plan_blocks("observed", self.data, 1, self.points, runs)
        return [observed + plan_blocks("corrected", self.whole, surrogates, self.points, runs)]

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        seed = self.seed.at(work["series"])
        if work["series"] == "observed":
            return run_block(work, self.points, seed, lambda _: self.data)
        added = []

        def surrogate(index: int) -> Contacts:
            drawn = draw_surrogate(self.builder, self.seed.at("surrogate", index))
            added.append([len(drawn.links) - len(self.data.links), len(drawn) - len(self.data)])
            return drawn

        output = run_block(work, self.points, seed, surrogate)
        return output | {"added": added if opens_its_networks(work) else []}

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        tallies, epidemic = add_up(outputs), self.spec.epidemic
        links, contacts = np.mean([row for out in outputs for row in out.get("added", ())], axis=0)
        reconstruction = Reconstruction(
            added_people=len(self.whole.roster.missing),
            added_links=links,
            added_contact_seconds=contacts * self.data.clock.resolution,
            implied_contact_seconds=implied_missing_seconds(self.whole),
        )
        points = [
            EstimatePoint(
                parameters=point.parameters,
                observed=outcome_of(tallies["observed", k], epidemic),
                corrected=outcome_of(tallies["corrected", k], epidemic),
                reconstruction=reconstruction,
            )
            for k, point in enumerate(self.points)
        ]
        warnings = self.warnings + self.builder.warnings
        if not reconstruction.added_people:
            warnings.append(
                "Nobody is missing, so nothing was corrected. Give `population`, "
                "or upload a people file that lists everyone."
            )
        method = self.builder.method
        result = EstimateResult(
            method=method.name,
            method_options=method.model_dump(mode="json", exclude={"name"}),
            method_reason=self.builder.reason,
            points=points,
            warnings=warnings,
            provenance=self.provenance(),
        )
        return Finished(result)
