"""A new dataset from an old one."""

from collections.abc import Sequence

from epifill.base.arrays import Tree
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import Population, with_population
from epifill.files.stored_form import content_hash
from epifill.studies.planning.study import Finished, Study
from epifill.studies.planning.surrogate_draws import draw_surrogate
from epifill.studies.results import TransformResult
from epifill.studies.specs import Reconstruct, Step, TransformSpec
from epifill.surrogates.outages.components import Factorisation

# Steps on up to this many contacts are rehearsed at submission, to refuse what would fail.
_QUICK_TO_REHEARSE = 1_000_000


class Transformation(Study[TransformSpec]):
    """Each step needs the one before, so the whole job is its merge."""

    _factorisation: Factorisation | None = None

    def populations(self) -> list[Population]:
        return [
            s.population for s in self.spec.steps if isinstance(s, Reconstruct) and s.population
        ]

    def plan(self) -> list[list[Tree]]:
        data = self.data
        for number, step in enumerate(self.spec.steps):
            if isinstance(step, Reconstruct):
                step.method.fit(with_population(data, step.population)[0], self.aids)
                break
            step.check(data)
            if len(data) > _QUICK_TO_REHEARSE or number + 1 == len(self.spec.steps):
                break
            data, _ = self._apply(number, step, data)
        return []

    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        raise AssertionError("a transformation plans no chunks")

    def finish(self, outputs: Sequence[Tree]) -> Finished:
        data, warnings = self.data, []
        for number, step in enumerate(self.spec.steps):
            data, noted = self._apply(number, step, data)
            warnings += noted
        provenance = self.provenance()
        result = TransformResult(
            dataset=content_hash(data),
            factorisation=self._factorisation,
            warnings=warnings,
            provenance=provenance,
        )
        return Finished(result, data)

    def _apply(self, number: int, step: Step, data: Dataset) -> tuple[Dataset, list[str]]:
        seed = self.seed.at("step", number)
        if not isinstance(step, Reconstruct):
            step.check(data)
            return step.apply(data, seed.generator()), step.warnings()
        whole, warnings = with_population(data, step.population)
        builder = step.method.fit(whole, self.aids)
        surrogate = draw_surrogate(builder, seed)
        if builder.learning:
            self._factorisation = builder.learning.describe()
        return surrogate, warnings + builder.warnings
