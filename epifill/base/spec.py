"""The base of every request model."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, model_validator

from epifill.base.errors import quoted, suggestion

T = TypeVar("T")

_JOB_KINDS = ("estimate", "experiment", "simulate", "transform")

Fraction = Annotated[float, Field(ge=0, le=1)]
DatasetId = Annotated[str, Field(min_length=1, max_length=100)]


class Spec(BaseModel):
    """Immutable, finite, and strict about field names."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, given: Any) -> Any:
        if isinstance(given, dict):
            for name in given:
                if name not in cls.model_fields:
                    hint = suggestion(str(name), cls.model_fields)
                    raise ValueError(f"unknown field {quoted(name)}; {hint}")
        return given

    def other_datasets(self) -> set[str]:
        """The IDs in every field whose name ends in `_from`, at any depth."""
        found = {value for name, value in self if name.endswith("_from") and value}
        for _, value in self:
            for part in as_list(value):
                found |= part.other_datasets() if isinstance(part, Spec) else set()
        return found


def as_list(value: T | list[T]) -> list[T]:
    return value if isinstance(value, list) else [value]


def complaints(errors: Iterable[Mapping[str, Any]]) -> list[tuple[str, str]]:
    """Pydantic's errors as (field, sentence), without its internal names for union members."""
    found = []
    for error in errors:
        path = [str(part) for part in error["loc"] if not str(part).startswith("<")]
        if path[:1] and path[0] in _JOB_KINDS:
            del path[0]
        message = error["msg"].removeprefix("Value error, ")
        if error["type"] == "union_tag_invalid":
            context = error["ctx"]
            valid = [tag.strip("' ") for tag in context["expected_tags"].split(",")]
            what = context["discriminator"].strip("'")
            message = f"unknown {what} {quoted(context['tag'])}; "
            message += suggestion(context["tag"], valid)
        elif error["type"] == "union_tag_not_found":
            message = f"the field {error['ctx']['discriminator']} is required"
        elif error["type"] == "json_invalid":
            path, message = [], f"the body is not valid JSON ({error['ctx']['error']})"
        elif error["type"] != "value_error" and isinstance(error.get("input"), int | float | str):
            message += f", not {quoted(error['input'])}"
        found.append((quoted(".".join(path), width=120).strip('"'), message))
    return found


def explain(errors: Iterable[Mapping[str, Any]]) -> str:
    lines = (f"{field}: {text}" if field else text for field, text in complaints(errors)[:10])
    return "; ".join(lines)
