"""Every reconstruction method. A new one needs only its line here."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from epifill.surrogates import auto
from epifill.surrogates.backbone import methods as backbone
from epifill.surrogates.genois import methods as genois
from epifill.surrogates.outages import ntf
from epifill.surrogates.survey import methods as survey
from epifill.surrogates.transplant import method as transplant

# fmt: off
_Methods = (
    auto.Auto
    | transplant.Transplant
    | genois.Zero
    | genois.W
    | genois.WS
    | genois.WT
    | genois.WST
    | survey.Survey
    | survey.RescaledSurvey
    | backbone.OriginalActivities
    | backbone.RecomputedActivities
    | backbone.RandomTies
    | ntf.NTF
    | ntf.JNTF
)
# fmt: on

METHOD_NAMES = tuple(method.model_fields["name"].default for method in get_args(_Methods))


def _by_name(given: Any) -> Any:
    is_name = isinstance(given, str) or (type(given) is int and given == 0)
    return {"name": str(given)} if is_name else given


_Tagged = Annotated[_Methods, Field(discriminator="name")]
_Name: Any = Literal[METHOD_NAMES]
AnyMethod = Annotated[_Tagged, BeforeValidator(_by_name, json_schema_input_type=_Name | _Tagged)]
