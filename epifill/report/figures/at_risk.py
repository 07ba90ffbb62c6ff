"""Who is most likely to be infected: groups, and people."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from epifill.base.errors import listed
from epifill.epidemics.outcome import AnyOutcome, Outcome
from epifill.report import charts
from epifill.report.charts import Figure
from epifill.report.sections import Section
from epifill.report.wording import share, span
from epifill.studies.tables import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS, _MOST_NAMED = 15, 3
_LEAST_GAP = 0.01
_ERRORS_OF_CHANCE = 6  # the range that noise alone gives a few hundred people


def measured_in(observed: AnyOutcome) -> Collection[str]:
    return (observed.infection_chances or {}) if isinstance(observed, Outcome) else ()


def group_figures(outcomes: Mapping[str, Outcome], main: str) -> Iterator[Figure]:
    rates = {name: one.attack_rates or {} for name, one in outcomes.items()}
    if len(rates[main]) > 1:
        yield _ranking("groups", "group", rates, main, _stands_out(rates[main]))


def people_figures(outcome: Outcome, measured: Collection[str]) -> Iterator[Figure]:
    if chances := _chances(outcome, measured):
        yield _ranking("people", "person", {"": chances}, "", _stands_out(chances, outcome.runs))


def at_risk_in_words(outcome: Outcome, measured: Collection[str]) -> Iterator[str]:
    if (rates := outcome.attack_rates) is not None:
        if len(rates) < 2:
            yield "The data have no groups to compare."
        elif _stands_out(rates):
            ranked = [f"{name or '(no group)'} ({share(rates[name])})" for name in _ranked(rates)]
            top = ranked[: min(_MOST_NAMED, len(ranked) // 2)]
            yield f"The chance of infection is highest in {listed(top)}."
            yield f"It is lowest in {ranked[-1]}."
        else:
            yield f"No group stands out: the chance of infection is {span(rates.values())} in all."
    if chances := _chances(outcome, measured):
        if _stands_out(chances, outcome.runs):
            yield (
                f"Among the people who were measured it is {span(chances.values())}."
                if rates and len(rates) > 1
                else f"A measured person's chance of infection is {span(chances.values())}."
            )
        else:
            yield f"No person stands out in {outcome.runs:,} runs."


def _chances(outcome: Outcome, measured: Collection[str]) -> dict[str, float]:
    """The contacts of the others were made up, so their own chances say nothing of them."""
    return {who: one for who, one in (outcome.infection_chances or {}).items() if who in measured}


def _ranked(chances: Mapping[str, float]) -> list[str]:
    return sorted(chances, key=lambda name: -chances[name])


def _stands_out(chances: Mapping[str, float], runs: float = math.inf) -> bool:
    lowest, highest = min(chances.values()), max(chances.values())
    middle = (lowest + highest) / 2
    noise = _ERRORS_OF_CHANCE * math.sqrt(middle * (1 - middle) / runs)
    return highest - lowest > max(_LEAST_GAP, noise)


def _ranking(
    name: str, noun: str, chances: Mapping[str, Mapping[str, float]], main: str, is_telling: bool
) -> Figure:
    ranked = _ranked(chances[main])
    caption = "Over all runs, also those that died out."
    if len(ranked) > _MOST_BARS:
        caption += f" The {_MOST_BARS} highest of {len(ranked):,}."
    if noun == "person":
        caption += " Only those who were measured; the order of near ties is down to chance."

    def rows() -> Iterator[Row]:
        for series, each in chances.items():
            named = {"series": series} if series else {}
            yield from (named | {noun: who, "chance": each[who]} for who in ranked if who in each)

    draw = partial(_draw, shown=ranked[:_MOST_BARS], chances=chances)
    title = f"Chance of infection by {noun}"
    return Figure(name, title, caption, draw, rows, Section.AT_RISK, is_telling)


def _draw(axes: Axes, shown: list[str], chances: Mapping[str, Mapping[str, float]]) -> None:
    bars = {series: [each.get(who) for who in shown] for series, each in chances.items()}
    charts.bars(axes, [charts.label(who) for who in shown], bars)
    charts.finish(axes, "Chance of infection", "", percent="x")
