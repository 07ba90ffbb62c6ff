"""A static network has no nights, which matters once the disease is as quick as a day."""

from collections.abc import Sequence

from epifill.contacts.dataset import Dataset
from epifill.contacts.static import Network
from epifill.epidemics.spec import Point

_DAY = 86_400


def static_warnings(data: Dataset, points: Sequence[Point]) -> list[str]:
    if not isinstance(data, Network) or all(point.mu * _DAY <= 1 for point in points):
        return []
    return [
        "A static network has no daily rhythm, so with an infectious period under a day the risk "
        "can be far too high. Use temporal data, or a survey method with `timelines`."
    ]
