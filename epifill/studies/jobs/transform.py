"""A new dataset from an old one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self, cast

from pydantic import Field, model_validator

from epifill.base.arrays import Tree
from epifill.base.errors import InputError
from epifill.base.spec import Spec, in_any_case
from epifill.base.stopping import poll
from epifill.contacts.dataset import Dataset
from epifill.contacts.knowledge import LOCATIONS, dropped_by
from epifill.contacts.population import Population, with_population
from epifill.files.stored_form import content_hash
from epifill.loss.base import Loss
from epifill.loss.registry import Losses
from epifill.studies.base_specs import BaseJob
from epifill.studies.crowding import crowding_warnings
from epifill.studies.outage_account import GroupFilling, OutageAccount
from epifill.studies.planning.building_time import seconds_to_learn_and_fill, seconds_to_lose
from epifill.studies.planning.in_process import run_here, verb
from epifill.studies.planning.shape import Shape
from epifill.studies.planning.study import Finished, Study
from epifill.studies.planning.surrogate_draws import draw_surrogate
from epifill.studies.results import BaseResult
from epifill.studies.tables import LabelledOutcome
from epifill.surrogates.auto import Auto
from epifill.surrogates.missing_activity import NOBODY_TO_SCALE, activity_of, with_activity
from epifill.surrogates.outages.components import Factorisation
from epifill.surrogates.registry import AnyMethod
from epifill.surrogates.unused import unused_by

# Steps on up to this many contacts are rehearsed at submission, to refuse what would fail.
_QUICK_TO_REHEARSE = 1_000_000
_SECONDS_TO_STORE_A_CONTACT = 1e-7


class Reconstruct(Spec):
    """A step of `transform` that fills the gaps once, which gives one surrogate."""

    op: Literal["reconstruct"] = "reconstruct"
    method: AnyMethod = Field(Auto(), description="As in `estimate`.")
    population: Population | None = Field(None, description="By default, the people file.")

    @model_validator(mode="after")
    def _one_population(self) -> Self:
        if self.population and len(self.population.each()) > 1:
            raise ValueError("a surrogate has one population; only an estimate takes a list")
        return self


Step = Annotated[Losses | Reconstruct, Field(discriminator="op"), in_any_case("op")]


class TransformSpec(BaseJob):
    """Make a new dataset by applying steps in turn."""

    kind: Literal["transform"]
    steps: list[Step] = Field(min_length=1, max_length=50)
    example: ClassVar[dict[str, Any]] = {
        "steps": [{"op": "remove_people", "fraction": 0.4}, {"op": "reconstruct"}]
    }


class TransformResult(BaseResult):
    """What a server gives for a `transform`. The library gives the new dataset itself."""

    kind: Literal["transform"] = "transform"
    dataset: str = Field(description="The ID of the new dataset.")
    factorisation: Factorisation | None = Field(description="Of `ntf` and `jntf`.")
    outages: list[GroupFilling] | None = Field(
        default=None, description="If outages were filled: contacts added and expected, by group."
    )

    def outcomes(self) -> Iterator[LabelledOutcome]:
        yield LabelledOutcome({"dataset": self.dataset}, None)


@verb
def transform(
    data: Dataset,
    *,
    steps: Sequence[Loss | Reconstruct | Mapping[str, Any]],
    seed: int | None = None,
) -> Dataset:
    """Make a new dataset by applying steps in turn.

    Args:
        data: The contacts, from `read`. They are not changed.
        steps: Losses such as `RemovePeople`, and `Reconstruct`, which draws one surrogate.
        seed: The same seed gives the same numbers, here and on a server. Drawn if absent.

    Example:
        >>> steps = [epifill.RemovePeople(fraction=0.4)]
        >>> epifill.transform(epifill.synthetic_school(), steps=steps, seed=1)  # doctest: +ELLIPSIS
        <Contacts: 90 observed, 60 unobserved, ... contacts>
    """
    finished = run_here(Transformation, data, kind="transform", steps=steps, seed=seed)
    return cast(Dataset, finished.dataset)


class Transformation(Study[TransformSpec]):
    """Each step needs the one before, so no chunk can be split off: `finish` does it all."""

    spec_type = TransformSpec
    _factorisation: Factorisation | None = None
    _outages: list[GroupFilling] | None = None

    def populations(self) -> list[Population]:
        return [
            s.population for s in self.spec.steps if isinstance(s, Reconstruct) and s.population
        ]

    def shapes(self) -> Iterator[Shape]:
        """A loss leaves no more than it was given, and a reconstruction brings that back."""
        data, activity = self.data, 1.0
        yield Shape.of(data)
        for number, step in enumerate(self.spec.steps):
            if isinstance(step, Reconstruct):
                # After a loss, it is not known yet who is missing, so that it may be anyone.
                activity *= (own := max(activity_of(step.population), 1))
                shape = Shape.filled(data, step.population, 1 if number else own)
                shape = replace(shape, contacts=shape.contacts * (activity**2 if number else 1))
                shape = shape.rebuilt_after(self.spec.steps[:number])
                yield shape.built_by(step.method, data, self.aids)

    def seconds_for(self, work: Tree | None) -> float:
        shapes = self.shapes()
        shape, seconds = next(shapes), 0.0
        for step in self.spec.steps:
            if isinstance(step, Reconstruct):
                seconds += seconds_to_learn_and_fill(shape := next(shapes), step.method)
            else:
                seconds += seconds_to_lose(shape, step, self.data)
        return seconds + _SECONDS_TO_STORE_A_CONTACT * (shape.contacts or shape.links)

    def plan(self) -> list[list[Tree]]:
        data = self.data
        for number, step in enumerate(self.spec.steps):
            if isinstance(step, Reconstruct):
                step.method.fit(with_population(data, step.population)[0], self.aids)
                break
            _check(step, data)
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
        warnings = list(dict.fromkeys([*warnings, *self.data.warnings]))
        data = replace(data, warnings=tuple(warnings))
        result = TransformResult(
            dataset=content_hash(data),
            factorisation=self._factorisation,
            outages=self._outages,
            warnings=warnings,
            provenance=self.provenance(),
        )
        return Finished(result, data)

    def _apply(self, number: int, step: Step, data: Dataset) -> tuple[Dataset, list[str]]:
        poll()
        seed = self.seed.at("step", number)
        if not isinstance(step, Reconstruct):
            _check(step, data)
            left = step.apply(data, seed.generator())
            return left, step.warnings(data) + dropped_by(f'The step "{step.op}"', data, left)
        whole, warnings = with_population(data, step.population)
        warnings += crowding_warnings(whole)
        activity = activity_of(step.population)
        builder = with_activity(step.method.fit(whole, self.aids), whole.roster, activity)
        warnings += [NOBODY_TO_SCALE] * (activity != 1 and len(whole.roster.missing) == 0)
        surrogate = draw_surrogate(builder, seed)
        if builder.learning:
            self._factorisation = builder.learning.describe()
        if account := OutageAccount.of(whole):
            counts = [account.count(surrogate)]
            self._outages = account.by_group(counts)
            warnings += account.warnings(counts)
        warnings += builder.warnings + unused_by(builder.method, whole)
        return surrogate, warnings + dropped_by(
            'The step "reconstruct"', whole, surrogate, [LOCATIONS]
        )


def _check(step: Loss, data: Dataset) -> None:
    if data.side is not None and not step.can_follow_a_backbone:
        raise InputError(
            f'The step "{step.op}" cannot follow a backbone, whose side information would no '
            'longer fit. Put it before "backbone", or rebuild a record first with "reconstruct".'
        )
    step.check(data)
