"""The reading options as Python values, turned into the text that a form field holds."""

import json
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

import numpy as np
from pydantic import ValidationError

from epifill.base.errors import InputError, quoted, suggestion
from epifill.base.spec import explain
from epifill.files.reading.dialect import NAMES
from epifill.files.reading.options import ReadOptions

P = ParamSpec("P")
R = TypeVar("R")

Span = float | str | timedelta | np.number[Any] | np.timedelta64
"""A length of time: seconds, text such as "20s", or a timedelta."""
Listed = str | int | Iterable[Any]
"""Several values: in a list or an array, or as text with commas between them."""

_LISTED = ("columns", "people_columns", "outages_columns", "locations_columns", "keep", "ignore")


def refusing_unknown_options(function: Callable[P, R]) -> Callable[P, R]:
    """Answer a misspelt keyword with an `InputError` that names the nearest one."""
    known = [name for name in signature(function).parameters if name != "self"]

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        for name in kwargs:
            if name not in known:
                raise InputError(f"unknown option {quoted(name)}; {suggestion(name, known)}")
        return function(*args, **kwargs)

    return checked


def options_among(arguments: Mapping[str, Any]) -> ReadOptions:
    """Check those of a function's arguments that are reading options. None means not given."""
    given = {
        name: _as_field(name, _plain(arguments[name]))
        for name in ReadOptions.model_fields
        if arguments[name] is not None
    }
    try:
        return ReadOptions(**given)
    except ValidationError as error:
        raise InputError(explain(error.errors())) from None


def _as_field(name: str, value: Any) -> Any:
    if name in _LISTED and not isinstance(value, dict):
        items = value if isinstance(value, list) else [value]
        return ",".join("empty" if item is None else str(item) for item in items)
    if name in ("weight_map", "people_columns") and isinstance(value, dict):
        return ",".join(f"{key}={item}" for key, item in value.items())
    if name == "activity" and not isinstance(value, str):
        return json.dumps(value, default=str)
    if name == "delimiter" and isinstance(value, str):
        return NAMES.get(value, value)
    return str(value) if name == "sheet" else value


def _plain(value: Any) -> Any:
    if isinstance(value, timedelta | np.timedelta64):
        return float(np.timedelta64(value) / np.timedelta64(1, "s"))
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
