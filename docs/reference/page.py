"""The reference page: every name in `epifill.__all__`, under the section that its kind implies."""

import inspect
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

import epifill
from docs.reference.docstrings import entries_of, sections_of
from docs.reference.type_names import models_in, type_name
from epifill.base.spec import Spec
from epifill.contacts.dataset import Dataset
from epifill.loss.base import Loss
from epifill.surrogates.base import Method

PAGE = Path(__file__).parents[1] / "python.md"

# The last line keeps the formatter from rewriting examples, which would put the page out of date.
_OPENING = """\
# Python reference

Everything that `import epifill` offers. The [tutorial](tutorial.md) shows it in use, and the
[glossary](glossary.md) explains the words. The examples assume `import epifill` and
`import numpy as np`. This page is made from the docstrings by `python -m docs.reference`.

<!-- fmt:off -->"""

_SECTIONS = {
    "Reading": "[Files](files.md) describes the formats and the reading options.",
    "Verbs": "Each runs a job in this process, on every core.",
    "Specs": (
        "A dict of the same fields works wherever a spec does; that of a method also has its "
        '`name`, and that of a loss its `op`. A duration is seconds, or text such as "4h" or "3d".'
    ),
    "Methods": "Ways to fill a gap in the data. [Methods](methods.md) says which suits which.",
    "Losses and other steps": "What an `experiment` takes away, and what a `transform` applies.",
    "Datasets": "What `read` and `transform` return. A dataset never changes.",
    "Results": "These are pydantic models: `model_dump()` gives the JSON of the [API](api.md).",
    "Using a server": "",
    "Errors": "",
}
# Datasets and results have further methods, which serve the library itself.
_METHODS_FOR_USERS = ("frame", "people_frame", "to_networkx", "statistics", "write", "report")
# The fields that say which class a dict stands for.
_TAGS = ("name", "op", "kind")


def page() -> str:
    public, methods_shown = public_objects(), set[object]()
    contents = " · ".join(f"[{title}](#{title.lower().replace(' ', '-')})" for title in _SECTIONS)
    blocks = [_OPENING, contents]
    for title, introduction in _SECTIONS.items():
        members = [thing for thing in public if _section_of(thing) == title]
        blocks += [f"## {title}", introduction]
        for thing in members:
            blocks += [f"### {thing.__name__}", *_entry(thing, methods_shown)]
        if parts := _parts_of(members, known=public):
            blocks += ["### Their parts" if len(members) > 1 else "### What it returns"]
            blocks += [block for part in parts for block in _part(part)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def public_objects() -> list[Any]:
    names = (name for name in dir(epifill) if not name.startswith("_"))
    return sorted((getattr(epifill, name) for name in names), key=_place)


def _place(thing: Any) -> tuple[bool, str, str]:
    """Results come before the outcomes that they hold, and a family of methods stays together."""
    family = thing.__module__ if _section_of(thing) == "Methods" else ""
    return not methods_for_users(thing), family, thing.__name__.lower()


def methods_for_users(kind: Any) -> list[Callable[..., Any]]:
    if not isinstance(kind, type) or issubclass(kind, Spec | Exception):
        return []
    names = [n for n in vars(kind) if n[0] != "_"] if kind is epifill.Client else _METHODS_FOR_USERS
    return [getattr(kind, name) for name in names if inspect.isfunction(getattr(kind, name, None))]


def _section_of(thing: Any) -> str:
    if not isinstance(thing, type):
        return "Verbs" if thing.__module__.startswith("epifill.studies") else "Reading"
    if issubclass(thing, Spec) and "op" in thing.model_fields:
        return "Losses and other steps"
    by_base: dict[Any, str] = {
        Method: "Methods",
        Spec: "Specs",
        Dataset: "Datasets",
        BaseModel: "Results",
        epifill.Client: "Using a server",
        Exception: "Errors",
    }
    for base, title in by_base.items():
        if issubclass(thing, base):
            return title
    raise TypeError(f"The reference has no section for {thing.__name__}.")


def _entry(thing: Any, methods_shown: set[object]) -> Iterator[str]:
    """A method that several classes share is described under the first."""
    if not isinstance(thing, type):
        yield from _function(thing, thing.__name__, thing.__doc__)
        return
    sections = sections_of(thing.__doc__)
    if issubclass(thing, BaseModel):
        yield f"{sections['Summary']} {_tag_note(thing)}".strip()
        yield from (_fields(thing), _example(sections))
    elif issubclass(thing, Exception):
        bases = " and ".join(f"`{base.__name__}`" for base in thing.__bases__)
        yield f"{sections['Summary']} It derives from {bases}."
    elif issubclass(thing, Dataset):
        yield from (sections["Summary"], _example(sections))
    else:
        yield from _function(thing, thing.__name__, thing.__doc__)
    methods = methods_for_users(thing)
    if shared := [f"`{method.__name__}`" for method in methods if method in methods_shown]:
        yield f"It also has {', '.join(shared)}, as above."
    for method in methods:
        if method not in methods_shown:
            methods_shown.add(method)
            yield f"#### {method.__name__}"
            yield from _function(method, f".{method.__name__}", inspect.getdoc(method))


def _function(function: Callable[..., Any], name: str, docstring: str | None) -> Iterator[str]:
    signature, sections = inspect.signature(function), sections_of(docstring)
    arguments = [one for one in signature.parameters.values() if one.name != "self"]
    bare = inspect.Signature([one.replace(annotation=one.empty) for one in arguments])
    returned = signature.return_annotation
    arrow = "" if returned in (None, signature.empty) else f" → {type_name(returned)}"
    yield f"`{name}{bare}`{arrow}".replace("'", '"')
    yield sections["Summary"]
    meanings = entries_of(sections.get("Args", ""))
    types = {one.name: type_name(one.annotation) for one in arguments}
    rows = [(f"`{name}`", types[name], meaning) for name, meaning in meanings.items()]
    yield _table(("Argument", "Type", "Meaning"), rows)
    if "Returns" in sections:
        yield f"**Returns:** {sections['Returns']}"
    for error, cause in entries_of(sections.get("Raises", "")).items():
        yield f"**Raises** `{error}`: {cause}"
    yield _example(sections)


def _tag_note(model: type[BaseModel]) -> str:
    if not issubclass(model, Spec) or not (tag := _tag_of(model)):
        return ""
    (value,) = get_args(model.model_fields[tag].annotation)
    is_said = f'"{value}"' in (model.__doc__ or "")
    return "" if is_said else f'Its `{tag}` is `"{value}"`.'


def _tag_of(model: type[BaseModel]) -> str | None:
    fields = model.model_fields
    return next((t for t in _TAGS if t in fields and get_args(fields[t].annotation)), None)


def _fields(model: type[BaseModel]) -> str:
    """Users make specs and only read the rest, so specs alone show defaults."""
    rows, is_spec = [], issubclass(model, Spec)
    for name, field in model.model_fields.items():
        if name != _tag_of(model):
            kind = type_name(field.rebuild_annotation(), with_none=not is_spec)
            default = _default(field) if is_spec else ""
            rows.append((f"`{name}`", kind, default, field.description or ""))
    return _table(("Field", "Type", "Default", "Meaning"), rows)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, Method | Loss):
        return f"`{type(value).__name__}()`"
    return f"`{json.dumps(value) if isinstance(value, str) else value}`"


def _parts_of(things: Iterable[Any], known: Sequence[Any]) -> list[type[BaseModel]]:
    """The models that these hold or return, which have no public name of their own."""
    found: list[type[BaseModel]] = []
    for thing in things:
        fields = getattr(thing, "model_fields", {}).values()
        returned = [inspect.signature(one).return_annotation for one in methods_for_users(thing)]
        for annotation in (*(field.annotation for field in fields), *returned):
            for model in models_in(annotation):
                if model not in (*known, *found):
                    found.append(model)
                    found += _parts_of([model], [*known, *found])
    return found


def _part(model: type[BaseModel]) -> Iterator[str]:
    yield f"**{model.__name__}.** {sections_of(model.__doc__)['Summary']}".strip()
    yield _fields(model)


def _example(sections: dict[str, str]) -> str:
    example = re.sub(r" *# doctest:.*", "", sections.get("Example", ""))
    return example and f"```pycon\n{example}\n```"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Without the columns that are empty."""
    kept = [column for column in range(len(header)) if any(row[column] for row in rows)]
    lines = (
        "| " + " | ".join(row[column].replace("|", r"\|") for column in kept) + " |"
        for row in (header, ["---"] * len(header), *rows)
    )
    return "\n".join(lines) if rows else ""
