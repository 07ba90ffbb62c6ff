"""How far the answer moves with each assumption."""

from collections.abc import Iterator
from functools import partial

from epifill.epidemics.outcome_measures import OutcomeMeasure
from epifill.report import charts
from epifill.report.charts import Figure, Range
from epifill.report.figures.sweeps import ShownPoint
from epifill.report.sections import Section

_LEAST_GAP = 0.01


def assumption_figures(point: ShownPoint, main: str, measure: OutcomeMeasure) -> Iterator[Figure]:
    others = [
        Range(
            f"the missing meet {one.missing_activity:g} times as much", measure.of(one.outcome) or 0
        )
        for one in point.sensitivity or ()
    ]
    if days := point.between_days:
        values = zip(days.days, days.values.get(measure.name, ()), strict=False)
        others += [Range(f"every day is like day {day}", one or 0) for day, one in values]
    if not others:
        return
    intervals = point.intervals.get(main)
    ends = intervals.of(measure) if intervals else None
    ranges = [Range("as assumed", measure.of(point.outcomes[main]) or 0, ends), *others]
    found = [one.value for one in ranges]
    yield Figure(
        "assumptions",
        "If the assumptions were otherwise",
        "One is changed at a time, with fewer runs." + " The bar is the interval." * bool(ends),
        partial(charts.ranges, shown=ranges, meaning=measure.label, are_shares=True),
        lambda: (one.row("if", measure.name) for one in ranges),
        Section.ASSUMPTIONS,
        is_telling=max(found) - min(found) >= _LEAST_GAP,
    )
