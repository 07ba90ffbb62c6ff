"""The code that makes a result again, to be run as it is printed."""

import json
import pprint
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from epifill.files.origins import Origin
from epifill.studies.results import Background, BaseResult
from epifill.studies.specs import JOB_SPEC

_NEW_REPORT = "again.html"


class Recipe(NamedTuple):
    lead: str
    code: str


class _Variable(str):
    def __repr__(self) -> str:
        return str(self)


def recipe_for(result: BaseResult, background: Background) -> Recipe:
    spec, origin = _shortened(result.provenance.spec), background.origin
    if origin.flags:
        del spec["dataset"]
        lead = "Run this in a terminal, in the folder where the first command was run:"
        return Recipe(lead, _command(spec, *origin.flags))
    if spec["dataset"] == "local":
        return _python(spec, result.provenance.other_datasets, origin)
    if background.job_id and "input" not in background.summaries:
        lead = "Its dataset was deleted. Upload that again, and put its new ID in this command:"
    else:
        lead = (
            "Run this in a terminal, with `EPIFILL_API_KEY` set if the server asks for a key; or "
            "send the JSON to `POST /v1/jobs`:"
        )
    return Recipe(lead, _command(spec, *(["--server", origin.server] if origin.server else [])))


def _command(spec: Mapping[str, Any], *flags: str) -> str:
    """The shell expands nothing after a quoted marker, and one line of JSON cannot end it."""
    words = ["epifill", "submit", "-", *flags, "--report", _NEW_REPORT]
    return f"{shlex.join(words)} <<'END'\n{json.dumps(spec)}\nEND"


def _python(spec: dict[str, Any], others: Mapping[str, str], origin: Origin) -> Recipe:
    names = {spec.pop("dataset"): "data"}
    names |= {one: f"data_{k}" for k, one in enumerate(sorted(others.keys() - names), 2)}

    def with_variables(value: Any, field: str = "") -> Any:
        if isinstance(value, dict):
            return {name: with_variables(part, name) for name, part in value.items()}
        if isinstance(value, list):
            return [with_variables(part) for part in value]
        is_a_dataset = field.endswith("_from") and value in names
        return _Variable(names[value]) if is_a_dataset else value

    kind = spec.pop("kind")
    fields = pprint.pformat(with_variables(spec), width=92, compact=True, sort_dicts=False)
    lines = [
        "import epifill\n",
        *(f"{name} = {origin.calls[one]}" for one, name in names.items() if one in origin.calls),
        "spec = " + fields.replace("\n", "\n       "),
        f"result = epifill.{kind}(data, **spec)",
        *([f"result.report({_NEW_REPORT!r})"] if kind != "transform" else []),
    ]
    lead = "Run this in Python, in the same folder"
    if unknown := [f"`{name}`" for one, name in names.items() if one not in origin.calls]:
        lead = f"Run this in Python, with {' and '.join(unknown)} set to what you passed before"
    return Recipe(f"{lead}:", "\n".join(lines))


def _shortened(spec: dict[str, Any]) -> dict[str, Any]:
    """Without its nulls, unless a default would then take the place of one."""
    short = _without_nulls(spec)
    meanings = [JOB_SPEC.validate_python(one).model_dump() for one in (spec, short)]
    return short if meanings[0] == meanings[1] else dict(spec)


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _without_nulls(each) for name, each in value.items() if each is not None}
    return [_without_nulls(each) for each in value] if isinstance(value, list) else value
