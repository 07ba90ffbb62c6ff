"""Figures of the outcomes at one setting: how large the outbreaks get, or how many are ill."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from epifill.base.arrays import Floats
from epifill.epidemics.endemic import Endemic
from epifill.epidemics.outcome import AnyOutcome, Outcome
from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.figures.at_risk import group_figures
from epifill.report.figures.curves import curve_figures
from epifill.report.headlines import most_in_a_small_outbreak
from epifill.report.wording import share
from epifill.studies.tables import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_A_HANDFUL, _NEARLY_ALL = 10, 0.97


def outcome_figures(
    outcomes: Mapping[str, AnyOutcome],
    main: str,
    large_threshold: float,
    *,
    as_shares: bool = False,
) -> Iterator[Figure]:
    """`main` names the outcome that the headline is about."""
    if outbreaks := outbreaks_among(outcomes):
        yield sizes_figure(outbreaks, main, large_threshold, as_shares=as_shares)
        yield from curve_figures(outbreaks, main, as_shares=as_shares)
        yield from group_figures(outbreaks, main)
    endemics = {name: one for name, one in outcomes.items() if isinstance(one, Endemic)}
    if len(endemics) > 1:
        yield Figure(
            "prevalence",
            "Prevalence",
            "In the stationary state.",
            partial(_prevalence, outcomes=endemics),
            lambda: ({"series": n, "prevalence": one.prevalence} for n, one in endemics.items()),
            is_telling=False,  # the table has these few numbers
        )


def outbreaks_among(outcomes: Mapping[str, AnyOutcome | None]) -> dict[str, Outcome]:
    return {name: one for name, one in outcomes.items() if isinstance(one, Outcome)}


def sizes_figure(
    outcomes: Mapping[str, Outcome], main: str, large_threshold: float, *, as_shares: bool
) -> Figure:
    """The chance of exceeding each size: in a histogram, the runs that die out dwarf the rest."""
    return Figure(
        "sizes",
        "How large an outbreak gets",
        "The chance that more than so many are infected. The dot marks a large outbreak.",
        partial(_sizes, outcomes=outcomes, main=main, large=large_threshold, as_shares=as_shares),
        partial(_size_rows, outcomes),
        is_telling=any(map(_varies, outcomes.values())),
    )


def _varies(outcome: Outcome) -> bool:
    largest = np.flatnonzero(outcome.size_counts)[-1]
    is_always_small = largest < min(_A_HANDFUL, outcome.people / 4)
    return not is_always_small and max(outcome.size_counts) < _NEARLY_ALL * outcome.runs


def _chances_of_more(outcome: Outcome) -> Floats:
    return (outcome.runs - np.cumsum(outcome.size_counts)) / outcome.runs


def _size_rows(outcomes: Mapping[str, Outcome]) -> Iterator[Row]:
    for name, outcome in outcomes.items():
        more = _chances_of_more(outcome)
        for size in np.flatnonzero(outcome.size_counts).tolist():
            yield {
                "series": name,
                "people": outcome.people,
                "infected": size,
                "runs": outcome.size_counts[size],
                "chance_of_more": more[size],
            }


def _sizes(
    axes: Axes, outcomes: Mapping[str, Outcome], main: str, large: float, as_shares: bool
) -> None:
    styles = charts.looks(list(outcomes))
    differ = len({one.people for one in outcomes.values()}) > 1
    for name, outcome in outcomes.items():
        sizes = np.array([0, *np.flatnonzero(outcome.size_counts)])
        styles[name]["label"] += f" ({outcome.people:,} people)" * (differ and not as_shares)
        across = sizes / outcome.people if as_shares else sizes
        axes.step(across, _chances_of_more(outcome)[sizes], where="post", lw=2, **styles[name])
    marked = outcomes[main]
    most = most_in_a_small_outbreak(marked.people, large)
    spot = large if as_shares else most, marked.p_large
    axes.plot(*spot, "o", color=styles[main]["color"], markersize=7, clip_on=False)
    axes.set(xlim=(0, None), ylim=(0, 1.02))
    is_left, is_low = spot[0] < 0.55 * axes.get_xlim()[1], marked.p_large < 0.85
    axes.annotate(
        f"{share(marked.p_large)}: more than {share(large) if as_shares else f'{most:,}'}",
        spot,
        (6 if is_left else -6, 10 if is_low else -18),
        textcoords="offset points",
        ha="left" if is_left else "right",
        fontweight="bold",
        bbox={"color": "white", "alpha": 0.8, "pad": 1},
    )
    if not as_shares:
        axes.locator_params(axis="x", integer=True, nbins=7)
    x = "Share of the people infected" if as_shares else "People infected"
    charts.finish(axes, x, "Chance of more than that", percent="xy" if as_shares else "y")


def _prevalence(axes: Axes, outcomes: Mapping[str, Endemic]) -> None:
    charts.bars(axes, [""], {name: [one.prevalence] for name, one in outcomes.items()})
    charts.finish(axes, "Share of the people infectious", "", percent="x")
