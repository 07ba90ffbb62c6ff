"""The numbers that sum up an outcome. Intervals, tables and reports all read these declarations."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, Field

Ends = tuple[float, float]


@dataclass(frozen=True)
class OutcomeMeasure:
    """`name` is its field in an outcome and, if it has a `scale`, in `Intervals`.

    An interval is worked out on its `scale`, which keeps the ends within the possible values.
    """

    name: str
    label: str
    unit: Literal["share of people", "share of runs", "share of cases", "people", "days", "tests"]
    scale: Literal["arcsine", "log", "log of the rest", "square root", "linear"] | None

    def of(self, outcome: BaseModel | None) -> float | None:
        """Its value in an outcome; None if that kind of outcome has no such measure."""
        return getattr(outcome, self.name, None)


MEAN_SIZE = OutcomeMeasure("mean_size", "Mean size", "share of people", "arcsine")
P_LARGE = OutcomeMeasure("p_large", "Chance of a large outbreak", "share of runs", "arcsine")
MEAN_LARGE_SIZE = OutcomeMeasure(
    "mean_large_size", "Mean size if large", "share of people", "arcsine"
)
R0 = OutcomeMeasure("r0", "Infected by the first case", "people", None)
BASIC_R0 = OutcomeMeasure("basic_r0", "R0", "people", "log")
PREVALENCE = OutcomeMeasure("prevalence", "Prevalence", "share of people", "arcsine")

# Of a policy, in a comparison.
REDUCTION = OutcomeMeasure("reduction", "Fewer cases", "share of cases", "log of the rest")
AVERTED = OutcomeMeasure("averted", "Cases averted", "share of people", "linear")
DAYS_AT_HOME = OutcomeMeasure("days_at_home", "Days at home", "days", "square root")
TESTS = OutcomeMeasure("tests", "Tests", "tests", "square root")
REMOTE_DAYS = OutcomeMeasure("remote_days", "Remote days", "days", "square root")
COSTS = (DAYS_AT_HOME, TESTS, REMOTE_DAYS)

MEASURES = {
    one.name: one for one in (MEAN_SIZE, P_LARGE, MEAN_LARGE_SIZE, R0, BASIC_R0, PREVALENCE)
}
WITH_INTERVALS = tuple(one for one in MEASURES.values() if one.scale)


class Intervals(BaseModel):
    """Low and high ends for the true values in the whole population. Null where none applies."""

    level: float = Field(description="How often such an interval should hold the true value.")
    mean_size: Ends | None = None
    p_large: Ends | None = None
    mean_large_size: Ends | None = None
    prevalence: Ends | None = None
    basic_r0: Ends | None = Field(default=None, description="If beta was given.")

    def of(self, measure: OutcomeMeasure) -> Ends | None:
        return getattr(self, measure.name, None)


class PolicyIntervals(Intervals):
    """Also for what a policy averts, against the baseline on the same runs, and what it costs."""

    reduction: Ends | None = None
    averted: Ends | None = None
    days_at_home: Ends | None = None
    tests: Ends | None = None
    remote_days: Ends | None = None
