"""Every reconstruction method. Those in `__all__` are accepted in specs, and exported."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Union

from pydantic import BeforeValidator, Field

from epifill.base.spec import in_any_case
from epifill.surrogates.auto import Auto
from epifill.surrogates.backbone.methods import OriginalActivities, RandomTies, RecomputedActivities
from epifill.surrogates.base import Method
from epifill.surrogates.genois.methods import WS, WST, WT, W, Zero
from epifill.surrogates.outages.ntf import JNTF, NTF
from epifill.surrogates.survey.methods import RescaledSurvey, Survey
from epifill.surrogates.transplant.method import Transplant

__all__ = [  # noqa: RUF022 (by family, as the manual lists them)
    "Auto",
    "Transplant",
    "Zero",
    "W",
    "WS",
    "WT",
    "WST",
    "Survey",
    "RescaledSurvey",
    "OriginalActivities",
    "RecomputedActivities",
    "RandomTies",
    "NTF",
    "JNTF",
]

_METHODS = tuple(globals()[name] for name in __all__)
METHODS: dict[str, type[Method]] = {one.model_fields["name"].default: one for one in _METHODS}


def _by_name(given: Any) -> Any:
    is_name = isinstance(given, str) or (type(given) is int and given == 0)
    return {"name": str(given)} if is_name else given


if TYPE_CHECKING:
    AnyMethod = Method
else:
    _Tagged = Annotated[Union[_METHODS], Field(discriminator="name")]  # noqa: UP007
    AnyMethod = Annotated[
        _Tagged,
        in_any_case("name"),
        BeforeValidator(_by_name, json_schema_input_type=Literal[tuple(METHODS)] | _Tagged),
    ]
