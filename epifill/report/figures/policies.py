"""Cases averted against days at home, for each policy."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from epifill.epidemics.outcome_measures import Ends
from epifill.report import charts
from epifill.studies.policy_outcomes import BASELINE, PolicyOutcome

_MARKERS = "osD^vP*X"
_MOST_IN_THE_LEGEND = 12
_LONGEST_NAME = 30


def draw_tradeoff(axes: Axes, policies: Mapping[str, PolicyOutcome]) -> None:
    """Names go in the legend, since policies often lie too close to be labelled in place."""
    people = policies[BASELINE].corrected.people
    shown = sorted(policies.items(), key=lambda pair: -pair[1].reduction)
    handles = []
    for number, (name, one) in enumerate(shown):
        days, averted = (None, None)
        if one.intervals:
            days, averted = one.intervals.days_at_home, one.intervals.averted
        handles.append(
            axes.errorbar(
                one.days_at_home * people,
                one.averted * people,
                xerr=_arms(one.days_at_home, days) * people,
                yerr=_arms(one.averted, averted) * people,
                marker=_MARKERS[number % len(_MARKERS)],
                color="#000000" if name == BASELINE else charts.look("", number)["color"],
                linestyle="none",
                elinewidth=1,
            )[0]
        )
    axes.axhline(0, color="#999999", linewidth=0.8, zorder=0)
    axes.set(xlabel="Days at home, summed over everyone", ylabel="Cases averted")
    axes.set_xlim(left=0)
    axes.locator_params(axis="x", nbins=5)
    names = [charts.label(name, _LONGEST_NAME) for name, _ in shown[:_MOST_IN_THE_LEGEND]]
    axes.legend(handles[: len(names)], names, loc="lower left", bbox_to_anchor=(-0.1, 1), ncols=2)


def _arms(value: float, ends: Ends | None) -> np.ndarray:
    return np.abs(np.array(ends or (value, value)) - value)[:, None]
