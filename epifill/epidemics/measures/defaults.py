"""The policies that are compared when a user names none."""

from collections.abc import Sequence

from epifill.base.errors import InputError
from epifill.epidemics.measures.base import Measure, Site
from epifill.epidemics.measures.registry import (
    Close,
    Isolate,
    Remote,
    Screen,
    TestGroup,
    Trace,
    Vaccinate,
)

_BASELINE = Isolate(share=0.5)
DEFAULT_POLICIES = {
    "weekly tests": Screen(adherence=0.75),
    "test the group of a case": TestGroup(adherence=0.75),
    "close the group of a case": Close(),
    "trace contacts": Trace(share=0.75),
    "one remote day a week": Remote(days_a_week=1),
    "vaccinate half": Vaccinate(coverage=0.5),
}


def default_baseline(site: Site) -> list[Measure]:
    return [_BASELINE] if _can_work(_BASELINE, site, []) else []


def default_policies(site: Site, baseline: Sequence[Measure]) -> dict[str, list[Measure]]:
    """Those of the usual ones that can work with this disease and these data."""
    return {name: [one] for name, one in DEFAULT_POLICIES.items() if _can_work(one, site, baseline)}


def _can_work(measure: Measure, site: Site, baseline: Sequence[Measure]) -> bool:
    try:
        measure.check(site, [*baseline, measure])
    except InputError:
        return False
    return True
