"""A warning for a population so far beyond the observed that it is hardly the same place."""

from dataclasses import replace

from epifill.contacts.dataset import Dataset
from epifill.studies.planning.shape import Shape

_MOST_GROWTH = 5  # of a person's partners; as when one in five took part


def crowding_warnings(whole: Dataset) -> list[str]:
    """`whole` has the unobserved on its roster."""
    people, observed = len(whole.roster), len(whole.roster.present)
    if people == observed:
        return []
    seen = 2 * len(whole.links) / observed
    filled = 2 * Shape.filled(replace(whole, side=None), None).links / people
    if filled <= _MOST_GROWTH * seen:
        return []
    return [
        f"The population of {people:,} is {people / observed:,.1f} times the {observed:,} people "
        "observed. Pairs are taken to meet as often as the observed pairs did, so contacts per "
        f"person grow in step: each meets about {filled:,.0f} others, {filled / seen:,.0f} times "
        "as many as in the record. That holds only if the observed are a thin sample of one "
        "place. For a larger place of the same kind, the risk at a given beta comes out far too "
        "high."
    ]
