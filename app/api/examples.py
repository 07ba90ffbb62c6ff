"""A job of each kind, for /docs."""

from typing import Any

from fastapi.openapi.models import Example

_EPIDEMIC = {"model": "sir", "beta": 0.0004, "infectious_period": "3d"}
_LOSS = {"op": "remove_people", "fraction": 0.4}
_SPECS: dict[str, dict[str, Any]] = {
    "estimate": {"epidemic": _EPIDEMIC, "population": {"participation": 0.6}},
    "simulate": {"epidemic": _EPIDEMIC | {"beta": [0.0002, 0.0004], "details": ["curve"]}},
    "transform": {"steps": [_LOSS, {"op": "reconstruct"}]},
    "experiment": {
        "epidemic": _EPIDEMIC,
        "losses": [_LOSS],
        "methods": ["wst", "auto"],
        "repeats": 5,
    },
}
JOB_EXAMPLES = {
    kind: Example(
        summary=kind,
        description="Replace DATASET_ID by the `id` of an upload.",
        value={"kind": kind, "dataset": "DATASET_ID", **spec},
    )
    for kind, spec in _SPECS.items()
}
