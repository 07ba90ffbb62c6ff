"""The answer in one sentence, in people and odds."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from epifill.base.errors import counted
from epifill.epidemics.endemic import Endemic
from epifill.epidemics.outcome import AnyOutcome, Outcome
from epifill.epidemics.outcome_measures import MEAN_SIZE, PREVALENCE, OutcomeMeasure
from epifill.epidemics.spec import Epidemic
from epifill.report.parameters import lasting
from epifill.report.wording import out_of

_SIMPLE_ODDS = sorted({Fraction(k, n) for n in (2, 3, 4, 5, 10) for k in range(1, n)})
_RARE = 0.225  # below this, "1 in n" is finer than the simple odds
_NEARLY_ALL = 0.97


class Answer(NamedTuple):
    """An outcome, and the setting of the sweep that gave it, in words."""

    outcome: AnyOutcome
    setting: str


def odds(chance: float) -> str:
    """A chance strictly between 0 and 1 as one would say it: "1 in 4", "7 in 10", "29 in 30"."""
    if min(chance, 1 - chance) >= _RARE:
        nearest = min(_SIMPLE_ODDS, key=lambda one: abs(one - chance))
        return f"{nearest.numerator} in {nearest.denominator}"
    among = int(float(f"{round(1 / min(chance, 1 - chance)):.2g}"))
    return f"{1 if chance < 0.5 else among - 1:,} in {among:,}"


def most_in_a_small_outbreak(people: int, large_threshold: float) -> int:
    """By the same comparison as `p_large`: 0.29 * 100 is not 29 in floating point."""
    return int(np.count_nonzero(np.arange(1, people + 1) / people <= large_threshold))


def risk_headline(answers: Sequence[Answer], epidemic: Epidemic, whose: str) -> str:
    """`whose` names the people, with a place for their number: "your {}people"."""
    lowest, highest = (end(answers, key=_order) for end in (min, max))
    low, high = lowest.outcome, highest.outcome
    is_one_population = len({one.outcome.people for one in answers}) == 1
    people = whose.format(f"{low.people:,} " * is_one_population)
    if isinstance(low, Endemic) or isinstance(high, Endemic):
        amount = _how_many(lowest, highest, PREVALENCE)
        return f"If the infection persists, {amount} of {people} are infectious at any one time."
    if is_one_population and _is_large_from_the_start(low, epidemic):
        amount = _how_many(lowest, highest, MEAN_SIZE)
        return f"On average, {_event(epidemic, f'{amount} of {people}')}."
    bar = f"{epidemic.large_threshold * 100:g}%"
    if is_one_population:
        bar = f"{most_in_a_small_outbreak(low.people, epidemic.large_threshold):,}"
    many = f"more than {bar} of {people}"
    if _chance(low) == _chance(high):
        everywhere = f", at each of {len(answers):,} settings" * (len(answers) > 1)
        return f"{_how_often(low, epidemic, many)}{everywhere}."
    return (
        f"The chance that {_event(epidemic, many)} goes from {_chance(low)} ({lowest.setting}) "
        f"to {_chance(high)} ({highest.setting})."
    )


def sizes_in_words(outcome: Outcome, epidemic: Epidemic) -> Iterator[str]:
    if _is_large_from_the_start(outcome, epidemic):
        yield "Here the first cases alone exceed the threshold, so every outbreak is large."
    elif outcome.mean_large_size is None:
        largest = int(np.flatnonzero(outcome.size_counts)[-1])
        yield f"The largest outbreak reached {counted(largest, 'person', 'people')}."
    else:
        reached = counted(round(outcome.mean_large_size * outcome.people), "person", "people")
        yield f"Such an outbreak reaches {reached} on average."


def _is_large_from_the_start(outcome: Outcome, epidemic: Epidemic) -> bool:
    most = most_in_a_small_outbreak(outcome.people, epidemic.large_threshold)
    return outcome.p_large == 1 and most < epidemic.cases_at_start


def _how_many(lowest: Answer, highest: Answer, measure: OutcomeMeasure) -> str:
    first, last = (
        out_of((measure.of(one.outcome) or 0) * one.outcome.people, one.outcome.people)
        for one in (lowest, highest)
    )
    if first == last:
        return f"about {first}"
    return f"between {first} ({lowest.setting}) and {last} ({highest.setting})"


def _order(answer: Answer) -> tuple[float, float]:
    """Among settings with no large outbreak, the mildest is the lowest."""
    return _risk(answer.outcome), MEAN_SIZE.of(answer.outcome) or 0.0


def _risk(outcome: AnyOutcome) -> float:
    return outcome.p_large if isinstance(outcome, Outcome) else outcome.prevalence


def _chance(outcome: Outcome) -> str:
    if outcome.p_large in (0, 1):
        return f"{round(outcome.p_large * outcome.runs):,} in {outcome.runs:,} simulated"
    return "near certainty" if outcome.p_large > _NEARLY_ALL else f"about {odds(outcome.p_large)}"


def _how_often(outcome: Outcome, epidemic: Epidemic, many: str) -> str:
    """With cases that keep coming from outside, a run is a period and not one introduction."""
    chance, runs, within = outcome.p_large, outcome.runs, _within(epidemic)
    noun, kind = "introduction", _of_several(epidemic)
    if epidemic.introductions_every and epidemic.horizon:
        noun, kind, within = "period", f" of {lasting(epidemic.horizon)}", ""
    if chance in (0, 1):
        some = f"{'All' if chance else 'None of'} {runs:,} simulated {noun}s{kind} led"
        if runs == 1:
            some = f"The one simulated {noun}{kind} {'led' if chance else 'did not lead'}"
    elif chance > _NEARLY_ALL:
        some = f"Nearly every {noun}{kind} leads"
    else:
        said = odds(chance)
        some = f"About {said} {noun}s{kind} lead{'s' * said.startswith('1 ')}"
    return f"{some} to {many} being infected{within}"


def _event(epidemic: Epidemic, many: str) -> str:
    if epidemic.introductions_every:
        return f"{many} are infected{_within(epidemic)}"
    cause = f"an introduction{_of_several(epidemic)}"
    return f"{cause} leads to {many} being infected{_within(epidemic)}"


def _of_several(epidemic: Epidemic) -> str:
    return f" of {epidemic.cases_at_start:,} cases" * (epidemic.cases_at_start > 1)


def _within(epidemic: Epidemic) -> str:
    if epidemic.horizon:
        return f" within {lasting(epidemic.horizon)}"
    return "" if epidemic.loop else " before the record ends"
