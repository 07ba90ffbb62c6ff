"""The base of every request model, and its errors in plain words."""

from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WrapValidator,
    model_validator,
)

from epifill.base.errors import InputError, kind_of, quoted, suggestion

T = TypeVar("T")


class HeldDataset(str):
    """Where the API takes a dataset's ID, the library takes the dataset. This carries it."""

    dataset: object


def _hold_a_dataset(given: Any, as_id: Callable[[Any], str]) -> str:
    if not hasattr(given, "roster"):
        return as_id(given)
    held = HeldDataset(repr(given))
    held.dataset = given
    return held


Fraction = Annotated[float, Field(ge=0, le=1)]
DatasetId = Annotated[str, Field(min_length=1, max_length=100), WrapValidator(_hold_a_dataset)]


class Spec(BaseModel):
    """Immutable, finite, and strict about field names. Takes numpy values and any letter case."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    if not TYPE_CHECKING:  # editors go on showing the fields as arguments

        def __init__(self, /, *unnamed: Any, **fields: Any) -> None:
            if unnamed:
                names = ", ".join(f"{name}=" for name in type(self).model_fields)
                raise InputError(f"{type(self).__name__} takes its arguments by name: {names}")
            try:
                super().__init__(**fields)
            except ValidationError as error:
                raise InputError(explain(error.errors())) from None

        # Or pydantic would call it for nested specs too, and lose the path to a wrong field.
        __init__.__pydantic_base_init__ = True

    @model_validator(mode="before")
    @classmethod
    def _tidy_and_refuse_unknown_fields(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        for name in given:
            if name not in cls.model_fields:
                hint = suggestion(str(name), cls.model_fields)
                raise ValueError(f"unknown field {quoted(name)}; {hint}")
        tidy = {name: plain(value) for name, value in given.items()}
        return cls.completed(
            tidy | {name: lowered(tidy[name]) for name in _choices(cls) if name in tidy}
        )

    @classmethod
    def completed(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The fields as given, with any whose default depends on the others."""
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


def plain(value: Any) -> Any:
    """Arrays, series, numpy scalars and time spans as the lists and numbers they stand for."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    if getattr(getattr(value, "dtype", None), "kind", "") == "m":  # whose unit a list would lose
        return plain(value.astype("timedelta64[us]").tolist())
    for method in ("to_list", "tolist"):
        if callable(getattr(type(value), method, None)):
            return plain(getattr(value, method)())
    if isinstance(value, Mapping):
        return {plain(key): plain(part) for key, part in value.items()}
    return [plain(part) for part in value] if isinstance(value, list | tuple) else value


def jsonable(value: Any) -> Any:
    """As `plain`, and specs as dicts of the fields that were given. Datasets stay as they are."""
    if isinstance(value, HeldDataset):
        return value.dataset
    if isinstance(value, type) and issubclass(value, Spec):
        raise InputError(f"Pass {value.__name__}() with the brackets, not the class itself.")
    if isinstance(value, Spec):
        wanted = value.model_fields_set | {"name", "op"}
        return {name: jsonable(part) for name, part in value if name in wanted}
    value = plain(value)
    if isinstance(value, dict):
        return {key: jsonable(part) for key, part in value.items()}
    return [jsonable(part) for part in value] if isinstance(value, list | range) else value


def lowered(value: Any) -> Any:
    if isinstance(value, list):
        return [lowered(part) for part in value]
    return value.lower() if isinstance(value, str) else value


def in_any_case(tag: str) -> BeforeValidator:
    """For a union of specs told apart by the field `tag`, which is read before any is built."""

    def lower_the_tag(given: Any) -> Any:
        if isinstance(given, Mapping) and tag in given:
            return {**given, tag: lowered(given[tag])}
        return given

    return BeforeValidator(lower_the_tag)


@cache
def _choices(spec: type[Spec]) -> list[str]:
    """The fields that take one of a few fixed words, or a list of them."""

    def is_choice(annotation: Any) -> bool:
        if get_origin(annotation) is Literal:
            return True
        parts = [part for part in get_args(annotation) if part is not type(None)]
        return bool(parts) and all(map(is_choice, parts))

    return [name for name, field in spec.model_fields.items() if is_choice(field.annotation)]


def complaints(errors: Iterable[Mapping[str, Any]]) -> list[tuple[str, str]]:
    """Pydantic's errors as (field, sentence), without its internal names for union members."""
    found = []
    for error in errors:
        path = [str(part) for part in error["loc"] if not str(part).startswith("<")]
        message, given = error["msg"].removeprefix("Value error, "), error.get("input")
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
        elif error["type"] == "model_type":
            message = f"pass a dict or epifill.{error['ctx']['class_name']}, not {kind_of(given)}"
        elif error["type"] != "value_error" and isinstance(given, int | float | str):
            message += f", not {quoted(given)}"
        elif error["type"].endswith("_type"):
            message += f", not {kind_of(given)}"
        found.append((quoted(".".join(path), width=120).strip('"'), message))
    return found


def explain(errors: Iterable[Mapping[str, Any]]) -> str:
    lines = (f"{field}: {text}" if field else text for field, text in complaints(errors)[:10])
    return "; ".join(lines)
