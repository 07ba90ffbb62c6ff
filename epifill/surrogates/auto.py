"""The best method that the data allow."""

from dataclasses import replace
from typing import Literal

from epifill.contacts.temporal import Contacts
from epifill.surrogates.base import Builder, Method
from epifill.surrogates.transplant import Transplant


class Auto(Method):
    """The result says which method was chosen, and why."""

    name: Literal["auto"] = "auto"

    def fit(self, data: Contacts) -> Builder:
        reason = (
            "People are missing from a temporal record. For that gap transplant has measured "
            "best, and it copes with any groups."
        )
        return replace(Transplant().fit(data), reason=reason)
