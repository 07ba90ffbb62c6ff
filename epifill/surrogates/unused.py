"""Warnings that a method passes over something which the dataset knows."""

from epifill.contacts.dataset import Dataset
from epifill.contacts.knowledge import LOCATIONS, OUTAGES, SIDE, held_by
from epifill.surrogates.backbone.methods import BackboneMethod
from epifill.surrogates.base import Method
from epifill.surrogates.outages.ntf import JNTF
from epifill.surrogates.survey.methods import Survey


def unused_by(method: Method, data: Dataset) -> list[str]:
    """The methods for temporal records say themselves which outages they leave empty."""
    held, name, warnings = held_by(data), method.name, []
    if SIDE in held and not isinstance(method, BackboneMethod):
        warnings.append(
            f"{name} does not use the {SIDE}, so the dropped links stay lost; auto rebuilds them."
        )
    if OUTAGES in held and isinstance(method, Survey | BackboneMethod):
        warnings.append(f"{name} leaves the outages empty; transplant fills them.")
    if LOCATIONS in held and not isinstance(method, JNTF):
        warnings.append(f"{name} does not use the locations; only jntf does.")
    return warnings
