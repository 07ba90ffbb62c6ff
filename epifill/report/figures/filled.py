"""What was measured, and what was filled in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.wording import about

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_LEAST_SHARE = 1e-6  # less is the rounding of a sum


class Amount(NamedTuple):
    what: str
    measured: float
    filled_in: float


def filled_figures(amounts: Iterable[Amount], caption: str) -> Iterator[Figure]:
    known = [one for one in amounts if one.measured + one.filled_in > 0]
    # A method that reweighs what was measured may end with less, which is no filling.
    shown = [
        one._replace(filled_in=max(one.filled_in, 0))
        for one in known
        if one.filled_in >= -_LEAST_SHARE * one.measured
    ]
    if any(one.filled_in > _LEAST_SHARE * one.measured for one in shown):
        yield Figure(
            "filled",
            "What was measured, and what was filled in",
            caption,
            partial(_draw, amounts=shown),
            lambda: (one._asdict() for one in shown),
        )


def _draw(axes: Axes, amounts: Sequence[Amount]) -> None:
    measured, filled = (charts.look(name, 0)["color"] for name in ("observed", "corrected"))
    for place, one in enumerate(amounts):
        part = one.measured / (one.measured + one.filled_in)
        axes.barh(place, part, 0.3, color=measured)
        axes.barh(place, 1 - part, 0.3, left=part, color=filled)
        axes.text(0, place - 0.2, one.what, fontweight="bold")
        axes.text(0, place + 0.2, f"{_said(one.measured)} measured", va="top")
        axes.text(1, place + 0.2, f"{_said(one.filled_in)} filled in", va="top", ha="right")
    axes.set(xlim=(0, 1), ylim=(len(amounts) - 0.55, -0.45))
    cast("Canvas", axes.figure).set_figheight(1.2 * len(amounts))
    axes.set_axis_off()


def _said(count: float) -> str:
    return about(count) if count < 10 else f"{count:,.0f}"
