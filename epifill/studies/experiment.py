"""Take a dataset as the truth, lose part of it, reconstruct it, and score each method."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from epifill.base.arrays import Tree
from epifill.base.errors import ReconstructionError
from epifill.contacts.population import observed_part
from epifill.contacts.temporal import Contacts
from epifill.epidemics.outcome import outcome_of
from epifill.studies.blocks import add_up, opens_its_networks, plan_blocks, run_block
from epifill.studies.results import ExperimentPoint, ExperimentResult, Scenario, Score
from epifill.studies.scores import score_of, structure_report
from epifill.studies.specs import ExperimentSpec
from epifill.studies.study import Finished, Study
from epifill.studies.thresholds import Found, thresholds_of
from epifill.surrogates.base import Method

_LEAST_TRUTH_RUNS = 20_000


class Experiment(Study[ExperimentSpec]):
    """A series is "truth", or a loss's number with "observed" or a method's label."""

    def __init__(self, spec: ExperimentSpec, data: Contacts) -> None:
        super().__init__(spec, data)
        self.points = spec.epidemic.points()
        self.methods: dict[str, Method | None] = {"observed": None, **labelled(spec.methods)}

    @cached_property
    def truth(self) -> Contacts:
        data = observed_part(self.data)
        for number, step in enumerate(self.spec.prepare):
            step.check(data)
            data = observed_part(step.apply(data, self.seed.at("prepare", number).generator()))
        return data

    def plan(self) -> list[list[Tree]]:
        spec = self.spec
        runs = spec.runs * spec.repeats
        truth_runs = runs if spec.epidemic.model == "sis" else max(runs, _LEAST_TRUTH_RUNS)
        blocks = plan_blocks("truth", self.truth, 1, self.points, truth_runs)
        for number, loss in enumerate(spec.losses):
            loss.check(self.truth)
            for label in self.methods:
                blocks += plan_blocks(
                    f"{number}/{label}", self.truth, spec.repeats, self.points, runs
                )
        return [blocks]

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        if work["series"] == "truth":
            return run_block(work, self.points, self.seed.at("truth"), lambda _: self.truth)
        number, _, label = work["series"].partition("/")
        loss, method = self.spec.losses[int(number)], self.methods[label]
        reports = []

        def network(repeat: int) -> Contacts | None:
            # The loss's stream ignores the method, so that all methods face the same samples.
            data = loss.apply(self.truth, self.seed.at("loss", number, repeat).generator())
            if method is not None:
                rng = self.seed.at("surrogate", number, label, repeat).generator()
                try:
                    data = method.fit(data).build(rng)
                except ReconstructionError as failure:
                    reports.append({"failure": getattr(failure, "name", "other")})
                    return None
            reports.append(structure_report(data, self.truth))
            return data

        output = run_block(work, self.points, self.seed.at("runs", number, label), network)
        return output | {"reports": reports if opens_its_networks(work) else []}

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        tallies, epidemic = add_up(outputs), self.spec.epidemic
        reports: dict[str, list[Tree]] = defaultdict(list)
        for output in outputs:
            reports[output["series"]] += output.get("reports", [])
        points, outcomes = [], list[Found]()
        for k, point in enumerate(self.points):
            truth = outcome_of(tallies["truth", k], epidemic)
            outcomes.append(("truth", point.parameters, truth))
            scenarios = []
            for number, loss in enumerate(self.spec.losses):
                scores: dict[str, Score] = {}
                for label in self.methods:
                    series = f"{number}/{label}"
                    tally = tallies.get((series, k))
                    scores[label] = score_of(tally, tallies["truth", k], epidemic, reports[series])
                    parameters = point.parameters | {"loss": number}
                    outcomes.append((label, parameters, scores[label].outcome))
                observed, described = scores.pop("observed"), loss.model_dump(mode="json")
                scenarios.append(Scenario(loss=described, observed=observed, methods=scores))
            points.append(
                ExperimentPoint(parameters=point.parameters, truth=truth, scenarios=scenarios)
            )
        thresholds, warnings = thresholds_of(outcomes)
        warnings += [w for step in (*self.spec.prepare, *self.spec.losses) for w in step.warnings()]
        result = ExperimentResult(
            points=points,
            thresholds=thresholds,
            warnings=list(dict.fromkeys(warnings)),
            provenance=self.provenance(),
        )
        return Finished(result)


def labelled(methods: Sequence[Method]) -> dict[str, Method]:
    """By name; where one name occurs with different options, those that are not default follow."""
    labels = {}
    for method in methods:
        options = method.model_dump(mode="json", exclude_defaults=True)
        shared = any(other.name == method.name and other != method for other in methods)
        suffix = ",".join(f"{name}={str(value).lower()}" for name, value in options.items())
        labels[f"{method.name}({suffix})" if shared and suffix else method.name] = method
    return labels
