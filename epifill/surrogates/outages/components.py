"""Reading a factorisation as groups of links that are active together."""

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Bools, Floats, Ints

# A component's links are the strongest that make up this share of its squared memberships.
_MEMBERSHIP = 0.95
# A floor for divisors, so that 0 / 0 gives 0.
NEAR_ZERO = 1e-300


class Component(BaseModel):
    people: dict[str, float] = Field(description="The membership of each person with a link in it.")
    links: int
    strongest_links: list[tuple[str, str]] = Field(description="Up to 1,000, strongest first.")
    activity: list[float]
    active: list[bool] = Field(
        description="Whether each step's activity is above Otsu's threshold."
    )


class Factorisation(BaseModel):
    rank: int
    fit: float = Field(description="1 minus the relative error on what was observed.")
    core_consistency: float
    resolution_seconds: float
    times: list[float] = Field(description="The time of each step of a component's `activity`.")
    components: list[Component]


def towards_group_means(memberships: Floats, seen: Floats, groups: Ints) -> Floats:
    """Mix each membership with its group's mean, by the share of the component that was `seen`."""
    sums, weights = np.zeros((2, groups.max() + 1, memberships.shape[1]))
    np.add.at(sums, groups, seen * memberships)
    np.add.at(weights, groups, seen)
    return seen * memberships + (1 - seen) * (sums / np.maximum(weights, NEAR_ZERO))[groups]


def member_links(a: Floats, b: Floats) -> Ints:
    """The strongest pairs that make up 95% of the squared memberships, strongest first."""
    support = np.flatnonzero(a + b)
    one, other = (support[side] for side in np.triu_indices(len(support), 1))
    squares = (a[one] * b[other] + b[one] * a[other]) ** 2
    if not squares.any():
        return np.zeros((0, 2), np.int64)
    order = np.argsort(-squares, kind="stable")
    kept = order[: np.searchsorted(squares[order].cumsum(), _MEMBERSHIP * squares.sum()) + 1]
    return np.column_stack([one[kept], other[kept]])


def above_otsu(values: Floats) -> Bools:
    """Which values are high, by Otsu's method: the split with most variance between its sides."""
    ordered, count = np.sort(values), len(values)
    if ordered[0] == ordered[-1]:
        return values > 0
    below, sums = np.arange(1, count), ordered.cumsum()[:-1]
    apart = (ordered.sum() - sums) / (count - below) - sums / below
    return values > ordered[np.argmax(below * (count - below) * apart**2 * (np.diff(ordered) > 0))]
