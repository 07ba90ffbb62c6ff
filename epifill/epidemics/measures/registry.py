"""Every measure. Those in `__all__` are accepted in policies, and exported."""

from typing import TYPE_CHECKING, Annotated, Union

from pydantic import Field

from epifill.base.spec import in_any_case
from epifill.epidemics.measures.base import Measure
from epifill.epidemics.measures.close import Close
from epifill.epidemics.measures.group_testing import TestGroup
from epifill.epidemics.measures.isolate import Isolate
from epifill.epidemics.measures.reduce import Reduce
from epifill.epidemics.measures.remote import Remote
from epifill.epidemics.measures.screen import Screen
from epifill.epidemics.measures.trace import Trace
from epifill.epidemics.measures.vaccinate import Vaccinate

__all__ = ["Close", "Isolate", "Reduce", "Remote", "Screen", "TestGroup", "Trace", "Vaccinate"]

if TYPE_CHECKING:
    AnyMeasure = Measure
else:
    _Measures = Union[tuple(globals()[name] for name in __all__)]  # noqa: UP007
    AnyMeasure = Annotated[_Measures, Field(discriminator="op"), in_any_case("op")]
