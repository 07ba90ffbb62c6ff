"""The best method that the data allow."""

from dataclasses import replace
from typing import Literal

from numpy.random import default_rng

from epifill.base.errors import ReconstructionError
from epifill.contacts.temporal import Contacts
from epifill.surrogates.base import Builder, Method
from epifill.surrogates.genois import WST, WT


class Auto(Method):
    """The result says which method was chosen, and why."""

    name: Literal["auto"] = "auto"

    def fit(self, data: Contacts) -> Builder:
        try:
            builder = WST().fit(data)
            builder.build(default_rng(0))
            return replace(builder, reason="People are missing from a temporal record.")
        except ReconstructionError as failure:
            reason = f"wst cannot be used ({failure}), so groups were ignored."
            return replace(WT().fit(data), reason=reason, warnings=[reason])
