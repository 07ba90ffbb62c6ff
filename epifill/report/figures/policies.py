"""The cases under each policy, and those averted against the days at home."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from epifill.epidemics.outcome_measures import AVERTED, DAYS_AT_HOME, Ends
from epifill.report import charts
from epifill.report.charts import Figure, Range
from epifill.studies.policy_outcomes import BASELINE, PolicyOutcome
from epifill.studies.tables import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vP*X"
_MOST_IN_THE_LEGEND = 12
_LONGEST_NAME = 26


def policy_figures(policies: Mapping[str, PolicyOutcome]) -> Iterator[Figure]:
    baseline = policies[BASELINE]
    people, bars = baseline.corrected.people, " Bars are the intervals." * bool(baseline.intervals)
    ranked = sorted(policies, key=lambda name: (name != BASELINE, -policies[name].reduction))
    cases = [_cases(name, policies[name]) for name in ranked]
    cut = f" The best {_MOST_IN_THE_LEGEND - 1} are shown." * (len(cases) > _MOST_IN_THE_LEGEND)
    yield Figure(
        "policies",
        "Cases under each policy",
        f"On average, among {people:,} people. Further left is better.{bars}{cut}",
        partial(charts.ranges, shown=cases[:_MOST_IN_THE_LEGEND], meaning="People infected"),
        lambda: (one.row("policy", "cases") for one in cases),
    )
    yield Figure(
        "tradeoff",
        "Cases averted against days at home",
        "Higher is better, and further left is cheaper. Tests and planned remote days are in the "
        f"table.{bars}",
        partial(_tradeoff, policies=policies),
        partial(_tradeoff_rows, policies),
        is_telling=any(one.days_at_home for one in policies.values()),
    )


def _cases(name: str, policy: PolicyOutcome) -> Range:
    ends = policy.intervals.mean_size if policy.intervals else None
    return _in_all(name, policy.corrected.mean_size, ends, policy.corrected.people)


def _in_all(name: str, value: float, ends: Ends | None, people: int) -> Range:
    return Range(name, value * people, (ends[0] * people, ends[1] * people) if ends else None)


def _tradeoff_rows(policies: Mapping[str, PolicyOutcome]) -> Iterator[Row]:
    for name, one in policies.items():
        row: Row = {"policy": name}
        for measure in (AVERTED, DAYS_AT_HOME):
            ends = one.intervals.of(measure) if one.intervals else None
            total = _in_all(name, measure.of(one) or 0, ends, one.corrected.people)
            low, high = total.ends or (None, None)
            row |= {measure.name: total.value, f"{measure.name}_low": low}
            row[f"{measure.name}_high"] = high
        yield row


def _tradeoff(axes: Axes, policies: Mapping[str, PolicyOutcome]) -> None:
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
    axes.legend(
        handles[: len(names)],
        names,
        loc="lower left",
        bbox_to_anchor=(-0.1, 1),
        ncols=2,
        fontsize=9,
        columnspacing=0.8,
        handletextpad=0.2,
    )


def _arms(value: float, ends: Ends | None) -> np.ndarray:
    return np.abs(np.array(ends or (value, value)) - value)[:, None]
