"""Values that are the same for everyone, or differ by group, where "*" stands for the others."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag

from epifill.base.arrays import Floats
from epifill.base.errors import InputError, quoted, suggestion
from epifill.contacts.roster import Roster

T = TypeVar("T")

OTHERS = "*"
GroupName = Annotated[str, Field(max_length=1000, coerce_numbers_to_str=True)]


def _form(given: Any) -> str:
    return "<by group>" if isinstance(given, Mapping) else "<everyone>"


def by_group(item: Any) -> Any:
    """Annotation for `item | dict[str, item]` that complains only about the form given."""
    each = Annotated[dict[GroupName, item], Field(min_length=1), Tag("<by group>")]
    return Annotated[Annotated[item, Tag("<everyone>")] | each, Discriminator(_form)]


def _from_percent(given: Any) -> Any:
    if isinstance(given, str) and given.strip().endswith("%"):
        return float(given.strip().removesuffix("%")) / 100
    if isinstance(given, int | float) and 1 < given <= 100:
        raise ValueError(f"a share lies between 0 and 1; did you mean {given / 100:g}?")
    return given


Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_from_percent)]
Factor = Annotated[float, Field(ge=0, le=1000)]


def value_for(group: str, given: T | Mapping[str, T] | None, default: T) -> T:
    if isinstance(given, Mapping):
        return given.get(group, given.get(OTHERS, default))
    return default if given is None else given


def of_each_group(
    given: float | Mapping[str, float] | None, roster: Roster, default: float
) -> Floats:
    return np.array([value_for(name, given, default) for name in roster.group_names], float)


def check_group(field: str, name: str, roster: Roster) -> None:
    if name not in roster.group_names:
        hint = suggestion(name, roster.group_names) if roster.has_groups else "it has no groups."
        raise InputError(f"{field}: the dataset has no group {quoted(name)}; {hint}")


def check_groups(field: str, given: object, roster: Roster) -> None:
    """Raise `InputError` if a value by group names a group that is not on the roster."""
    for name in given if isinstance(given, Mapping) else ():
        if name != OTHERS:
            check_group(field, name, roster)


def in_words(given: object, default: object) -> str:
    def one(value: object) -> str:
        return f"{value:g}" if isinstance(value, float) else str(value)

    if not isinstance(given, Mapping):
        return one(default if given is None else given)
    named = [f"{one(value)} in {name}" for name, value in given.items() if name != OTHERS]
    return ", ".join([*named, f"{'otherwise ' * bool(named)}{one(given.get(OTHERS, default))}"])


def percentages(given: float | Mapping[str, float], default: float) -> str:
    def one(share: float) -> str:
        return f"{share * 100:.3g}%"

    shown = {n: one(v) for n, v in given.items()} if isinstance(given, Mapping) else one(given)
    return in_words(shown, one(default))
