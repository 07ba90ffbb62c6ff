"""Type annotations as a reader would say them."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from os import PathLike
from types import NoneType, UnionType
from typing import IO, Annotated, Any, ForwardRef, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from epifill.base.spec import DatasetId
from epifill.base.units import to_seconds
from epifill.loss.base import Loss
from epifill.surrogates.base import Method

_PLAIN_NAMES: dict[Any, str] = {
    NoneType: "None",
    PathLike: "path",
    Mapping: "dict",
    Sequence: "list",
    Iterable: "list",
    IO: "open file",
    Callable: "function",
}


def type_name(annotation: Any, *, with_none: bool = True) -> str:
    names = dict.fromkeys(_alternatives(annotation))
    *others, last = (name for name in names if with_none or name != "None")
    return f"{', '.join(others)} or {last}" if others else last


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from models_in(part)


def _alternatives(annotation: Any) -> list[str]:
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation == DatasetId:
        return ["dataset"]
    if origin is Annotated:
        is_duration = any(getattr(note, "func", None) is to_seconds for note in parts[1:])
        return ["duration"] if is_duration else _alternatives(parts[0])
    if origin is Literal:
        return [json.dumps(choice) for choice in parts]
    if origin in (Union, UnionType):
        if timedelta in parts:  # with the numbers and text that can stand for one
            return ["duration", "None"] if NoneType in parts else ["duration"]
        each = [_alternatives(part) for part in parts]
        names = [name for some in each for name in some]
        # A field that can be swept lists its types once.
        for one in each:
            if len(one) > 1 and (many := _list_of(one)) in names:
                names[names.index(many)] = "a list of them"
        return names
    if origin in (list, Sequence):
        return [_list_of(_alternatives(parts[0]))]
    if origin is tuple:
        return [f"({', '.join('…' if part is ... else type_name(part) for part in parts)})"]
    if origin in (dict, Mapping) and parts[1] is not Any:
        return [f"dict of {_bracketed(_alternatives(parts[1]))}"]
    return [_plain_name(origin or annotation)]


def _list_of(names: list[str]) -> str:
    return f"list of {_bracketed(names)}"


def _bracketed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return names[0] if len(names) == 1 else f"({' or '.join(names)})"


def _plain_name(kind: Any) -> str:
    if isinstance(kind, ForwardRef):
        return kind.__forward_arg__
    if isinstance(kind, str):
        return kind
    for family in (Method, Loss):
        if isinstance(kind, type) and issubclass(kind, family):
            return family.__name__.lower()
    return _PLAIN_NAMES.get(kind) or getattr(kind, "__name__", str(kind))
