"""A job as independent chunks of work and a merge. Whoever runs them gets the same numbers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from epifill.base.arrays import Tree
from epifill.base.seeds import Seed
from epifill.base.units import HOUR
from epifill.base.version import versions
from epifill.contacts.dataset import Dataset
from epifill.contacts.population import Population
from epifill.files.stored_form import content_hash
from epifill.studies.base_specs import BaseJob
from epifill.studies.planning.footprint import Footprint, network_bytes
from epifill.studies.planning.shape import Shape
from epifill.studies.planning.size import JobSize
from epifill.studies.results import BaseResult, Provenance
from epifill.surrogates.base import Aids

S = TypeVar("S", bound=BaseJob)


@dataclass(frozen=True)
class Finished:
    result: BaseResult
    dataset: Dataset | None = None


class Study(ABC, Generic[S]):
    spec_type: ClassVar[type[BaseJob]]

    def __init__(self, spec: S, data: Dataset, aids: Aids) -> None:
        self.spec, self.data, self.aids = spec, data, aids
        self.seed = Seed(spec.seed)

    def populations(self) -> list[Population]:
        return []

    def shapes(self) -> Iterator[Shape]:
        """Of the largest networks that the job builds or runs on."""
        yield Shape.of(self.data)

    def size_of_networks(self) -> JobSize:
        """What can be said at once, before anything is fitted or built."""
        shapes = list(self.shapes())
        return JobSize(
            people=max(shape.people for shape in shapes),
            contacts=round(max(shape.contacts or shape.links for shape in shapes)),
            memory_bytes=round(max(map(network_bytes, shapes))),
            core_hours=0,
        )

    def size(self) -> JobSize:
        size = self.size_of_networks()
        hours = self.seconds_for(None) / HOUR
        return size.model_copy(update={"networks": 1, "core_hours": hours})

    def footprint(self) -> Footprint:
        network = max(map(network_bytes, self.shapes()))
        return Footprint(chunk=network, merge=network)

    @abstractmethod
    def seconds_for(self, work: Tree | None) -> float:
        """The estimate for one chunk of the plan, or with None for the merge."""

    def check(self) -> None:
        """Raise `InputError` for an epidemic that cannot run, before its cost is weighed."""

    @abstractmethod
    def plan(self) -> list[list[Tree]]:
        """The chunks, as JSON, stage by stage. Raises `InputError` for a job sure to fail."""

    @abstractmethod
    def run_chunk(self, work: Tree, earlier: Sequence[Tree]) -> Tree:
        """Do one chunk, given the outputs of all earlier stages in the order of the plan."""

    @abstractmethod
    def finish(self, outputs: Sequence[Tree]) -> Finished:
        """Merge every chunk's output, given in the order of the plan."""

    def provenance(self) -> Provenance:
        return Provenance(
            spec=self.spec.model_dump(mode="json"),
            dataset_hash=content_hash(self.data),
            other_datasets={
                name: content_hash(d) for name, d in sorted(self.aids.datasets.items())
            },
            versions=versions(),
        )
