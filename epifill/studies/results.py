"""Job results."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, Field, TypeAdapter

from epifill.epidemics.outcome import AnyOutcome
from epifill.studies.tables import rows_of
from epifill.surrogates.outages.components import Factorisation

if TYPE_CHECKING:
    from polars import DataFrame


class Provenance(BaseModel):
    """What is needed to make the result again."""

    spec: dict[str, Any]
    dataset_hash: str
    other_datasets: dict[str, str] = Field(description="The hash of each that the spec names.")
    versions: dict[str, str]


class BaseResult(BaseModel):
    provenance: Provenance
    warnings: list[str]

    def frame(self) -> "DataFrame":
        """A polars table with one row for each outcome, as in the CSV result."""
        from polars import DataFrame  # importing it starts threads, which a worker must not fork

        return DataFrame(rows_of(self.model_dump(mode="json")), infer_schema_length=None)


class Threshold(BaseModel):
    series: str
    parameters: dict[str, float] = Field(description="Those of its points, less beta.")
    beta: float | None = Field(description="Null when the sweep does not bracket it.")


class EpidemicResult(BaseResult):
    thresholds: list[Threshold] = Field(description="For SIS swept over beta.")


class SimulatePoint(BaseModel):
    parameters: dict[str, float]
    outcome: AnyOutcome


class SimulateResult(EpidemicResult):
    kind: Literal["simulate"] = "simulate"
    points: list[SimulatePoint]


class Spread(BaseModel):
    """The median over the repeats, and the range that holds 90% of them."""

    median: float
    low: float
    high: float


class Score(BaseModel):
    """Of the repeats that did not fail; null if all did."""

    outcome: AnyOutcome | None = Field(default=None, description="All repeats pooled.")
    error_pooled: float | None = Field(default=None, description="Distance from the truth.")
    error_each: float | None = Field(default=None, description="Mean distance of one repeat.")
    relative_errors: dict[str, float] = Field(default={}, description="Signed, of each mean.")
    failure_rate: float
    failures: dict[str, int] = Field(description="Repeats that failed, by cause.")
    contact_time_ratio: float | None = Field(default=None, description="To the true total.")
    similarity: dict[str, Spread] = Field(default={}, description="Of the contact matrices.")
    coverage: dict[str, float] | None = Field(default=None, description="Intervals that held it.")
    interval_width: dict[str, float] | None = Field(default=None, description="Mean, end to end.")
    absolute_error: dict[str, float] | None = Field(default=None, description="Of one estimate.")


class Intervals(BaseModel):
    """For the true value in the whole population. Null where a measure does not apply."""

    level: float
    mean_size: tuple[float, float] | None = None
    p_large: tuple[float, float] | None = None
    mean_large_size: tuple[float, float] | None = None
    prevalence: tuple[float, float] | None = None


class Backtest(BaseModel):
    """The observed taken as the truth, some of them hidden, and reconstructed."""

    passed: bool
    hidden_fraction: float
    repeats: int
    parameters: dict[str, float] = Field(description="With beta raised to suit the fewer people.")
    truth: AnyOutcome
    observed: Score
    method: Score


class Reconstruction(BaseModel):
    """How much the surrogates added."""

    added_people: int
    added_links: float = Field(description="Mean over the surrogates.")
    added_contact_seconds: float = Field(description="Mean over the surrogates.")
    implied_contact_seconds: float | None = Field(description="If only people are missing.")


class EstimatePoint(BaseModel):
    parameters: dict[str, float]
    observed: AnyOutcome
    corrected: AnyOutcome
    intervals: Intervals | None
    backtest: Backtest | None
    reconstruction: Reconstruction


class EstimateResult(EpidemicResult):
    kind: Literal["estimate"] = "estimate"
    method: str = Field(description="The method that was used.")
    method_options: dict[str, Any]
    method_reason: str
    factorisation: Factorisation | None = Field(description="Of `ntf` and `jntf`.")
    assumptions: list[str]
    points: list[EstimatePoint]


class Scenario(BaseModel):
    loss: dict[str, Any]
    observed: Score
    methods: dict[str, Score]


class ExperimentPoint(BaseModel):
    parameters: dict[str, float]
    truth: AnyOutcome
    scenarios: list[Scenario]


class ExperimentResult(EpidemicResult):
    kind: Literal["experiment"] = "experiment"
    points: list[ExperimentPoint]


class TransformResult(BaseResult):
    kind: Literal["transform"] = "transform"
    dataset: str = Field(description="The ID of the new dataset.")
    factorisation: Factorisation | None = Field(description="Of `ntf` and `jntf`.")


Result = Annotated[
    EstimateResult | ExperimentResult | SimulateResult | TransformResult,
    Field(discriminator="kind"),
]
RESULT: TypeAdapter[Result] = TypeAdapter(Result)
