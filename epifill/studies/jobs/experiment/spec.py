"""What an experiment asks for."""

from typing import Any, ClassVar, Literal

from pydantic import Field

from epifill.loss.registry import AnyLoss
from epifill.studies.base_specs import EXAMPLE_EPIDEMIC, EpidemicJob, Level, Runs
from epifill.surrogates.auto import Auto
from epifill.surrogates.registry import AnyMethod


class ExperimentSpec(EpidemicJob):
    """Take the dataset as the truth, lose part of it, and score each method."""

    kind: Literal["experiment"]
    losses: list[AnyLoss] = Field(min_length=1, max_length=100)
    methods: list[AnyMethod] = Field([Auto()], max_length=100)
    repeats: int = Field(20, ge=1, le=1_000_000)
    runs: Runs = Field(500, description="Epidemics in each repeat.")
    intervals: bool | None = Field(
        None, description="Score them too, which is slow. By default for `auto` and `transplant`."
    )
    level: Level = 0.9
    prepare: list[AnyLoss] = Field([], max_length=50, description="Steps that make the truth.")
    example: ClassVar[dict[str, Any]] = {
        "epidemic": EXAMPLE_EPIDEMIC,
        "losses": [{"op": "remove_people", "fraction": 0.4}],
        "methods": ["wst", "auto"],
        "repeats": 5,
    }
