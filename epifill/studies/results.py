"""Job results."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, TypeAdapter

from epifill.epidemics.outcome import Outcome


class Provenance(BaseModel):
    """What is needed to make the result again."""

    spec: dict[str, Any]
    dataset_hash: str
    versions: dict[str, str]


class BaseResult(BaseModel):
    provenance: Provenance
    warnings: list[str]


class SimulatePoint(BaseModel):
    parameters: dict[str, float]
    outcome: Outcome


class SimulateResult(BaseResult):
    kind: Literal["simulate"] = "simulate"
    points: list[SimulatePoint]


class Reconstruction(BaseModel):
    """How much the surrogates added."""

    added_people: int
    added_links: float = Field(description="Mean over the surrogates.")
    added_contact_seconds: float = Field(description="Mean over the surrogates.")
    implied_contact_seconds: float = Field(description="What uniform sampling implies is missing.")


class EstimatePoint(BaseModel):
    parameters: dict[str, float]
    observed: Outcome
    corrected: Outcome
    reconstruction: Reconstruction


class EstimateResult(BaseResult):
    kind: Literal["estimate"] = "estimate"
    method: str = Field(description="The method that was used.")
    method_options: dict[str, Any]
    method_reason: str
    points: list[EstimatePoint]


class TransformResult(BaseResult):
    kind: Literal["transform"] = "transform"
    dataset: str = Field(description="The ID of the new dataset.")


Result = Annotated[EstimateResult | SimulateResult | TransformResult, Field(discriminator="kind")]
RESULT: TypeAdapter[Result] = TypeAdapter(Result)
