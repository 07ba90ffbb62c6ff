"""Every loss. Those in `__all__` are exported."""

from typing import Annotated

from pydantic import Field

from epifill.base.spec import in_any_case
from epifill.loss.aggregate import Aggregate
from epifill.loss.backbone import Backbone
from epifill.loss.egoref import EgoRef
from epifill.loss.people import RemovePeople
from epifill.loss.rebin import Rebin
from epifill.loss.shuffle import Shuffle
from epifill.loss.times import MaskTimes

__all__ = ["Aggregate", "Backbone", "EgoRef", "MaskTimes", "Rebin", "RemovePeople", "Shuffle"]

Losses = RemovePeople | EgoRef | Shuffle | MaskTimes | Backbone | Rebin | Aggregate
AnyLoss = Annotated[Losses, Field(discriminator="op"), in_any_case("op")]
