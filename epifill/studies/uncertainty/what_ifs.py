"""How far an answer moves with what no interval covers: how active the missing are, and which days
happened to be recorded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from pydantic import BaseModel, Field

from epifill.base.arrays import Tree
from epifill.base.seeds import Seed
from epifill.contacts.dataset import Dataset
from epifill.epidemics.outcome import AnyOutcome, outcome_of
from epifill.epidemics.outcome_measures import WITH_INTERVALS
from epifill.epidemics.spec import Point, changed
from epifill.studies.planning.series import Collected, Draw, Series
from epifill.studies.planning.surrogate_draws import draw_surrogate
from epifill.surrogates.base import Builder
from epifill.surrogates.missing_activity import with_activity

ACTIVITIES = (0.7, 1.4)
_SURROGATES = 12

_MOST_DAYS, _MOST_POINTS = 10, 25
_RUNS_A_DAY, _SIS_RUNS_A_DAY = 1000, 8


class AtActivity(BaseModel):
    """The corrected outcome if the missing were more or less active than the observed."""

    missing_activity: float
    outcome: AnyOutcome


class BetweenDays(BaseModel):
    """The answer if one recorded day stood for all open days, for each of up to ten days."""

    days: list[int] = Field(description="Counted from 1.")
    values: dict[str, list[float | None]] = Field(description="By measure, one for each day.")


class ActivitySweep:
    def __init__(
        self, name: str, whole: Dataset, builder: Builder, points: Sequence[Point]
    ) -> None:
        """`builder` takes the missing to be as active as the observed."""
        self._name, self._whole, self._builder = name, whole, builder
        self._points = changed(points, details=[])

    def series(self, runs_each: int, seed: Seed) -> Iterator[Series]:
        for activity in ACTIVITIES:
            builder = with_activity(self._builder, self._whole.roster, activity)

            def draw(k: int, builder: Builder = builder) -> tuple[Dataset, Tree]:
                return draw_surrogate(builder, seed.at("surrogate", k)), {}

            runs = _SURROGATES * runs_each
            yield Series(
                f"{self._name}/{activity}", self._whole, self._points, runs, _SURROGATES, draw
            )

    def result(self, collected: Collected, k: int) -> list[AtActivity]:
        epidemic = self._points[k].epidemic
        tallies = {one: collected.tallies[f"{self._name}/{one}", k] for one in ACTIVITIES}
        return [
            AtActivity(missing_activity=activity, outcome=outcome_of(tally, epidemic))
            for activity, tally in tallies.items()
        ]


class DaySweep:
    """It has nothing to say without a calendar, of a single day, or of a long sweep."""

    def __init__(self, name: str, points: Sequence[Point]) -> None:
        self._name, self._count, schedule = name, len(points), points[0].schedule
        self._days: list[int] = []
        self._points: list[Point] = []
        if schedule and len(schedule.days) > 1 and len(points) <= _MOST_POINTS:
            places = np.linspace(0, len(schedule.days) - 1, min(len(schedule.days), _MOST_DAYS))
            self._days = schedule.days[places.round().astype(int)].tolist()
            alone = [replace(schedule, days=np.array([day])) for day in self._days]
            bare = changed(points, details=[])
            self._points = [replace(point, schedule=one) for one in alone for point in bare]

    def series(self, like: Dataset, runs: int, networks: int, draw: Draw) -> Iterator[Series]:
        if self._points:
            each = min(
                runs, _SIS_RUNS_A_DAY if self._points[0].epidemic.model == "sis" else _RUNS_A_DAY
            )
            yield Series(self._name, like, self._points, each, min(networks, each), draw)

    def result(self, collected: Collected, k: int) -> BetweenDays | None:
        places = range(k, len(self._points), self._count)
        if (self._name, k) not in collected.tallies:
            return None
        epidemic = self._points[k].epidemic
        outcomes = [outcome_of(collected.tallies[self._name, place], epidemic) for place in places]
        values = {one.name: [one.of(outcome) for outcome in outcomes] for one in WITH_INTERVALS}
        return BetweenDays(
            days=[day + 1 for day in self._days],
            values={name: each for name, each in values.items() if set(each) != {None}},
        )
